package httpserver

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/ambit/directory"
	"example.com/ambit/internal/budget"
)

const (
	maxAnonymousBody = 64 << 10
	maxBody          = 16 << 20
)

// largeBodies is the memory of the process for bodies above maxAnonymousBody, each from its first byte to its reply.
var largeBodies = budget.Budget{Size: 64 << 20}

// makeRoom takes room for a large body. One of unknown length counts as the largest.
func (c *call) makeRoom(limit int64) error {
	size := c.r.ContentLength
	if size < 0 || size > limit {
		size = limit
	}
	if size > maxAnonymousBody && !c.large.Take(&largeBodies, size) {
		return refuse(faultKinds[directory.Busy], "the server is holding too many large requests: try again shortly")
	}
	return nil
}

// readBody reads the body, unless that is done.
func (c *call) readBody(limit int64) (err error) {
	if c.body != nil {
		return nil
	}
	if err := c.makeRoom(limit); err != nil {
		return err
	}
	if c.caller == nil { // a stranger who sends slowly keeps no place
		connectionOf(c.r).setWaiting(true)
		defer connectionOf(c.r).setWaiting(false)
	}
	c.body, err = io.ReadAll(http.MaxBytesReader(c.w.ResponseWriter, c.r.Body, limit))
	switch _, large := errors.AsType[*http.MaxBytesError](err); {
	case large && c.caller == nil:
		return refuse(tooLarge, "the body is larger than %d bytes, the limit without an Authorization header", limit)
	case err != nil && !large:
		return refuse(badRequest, "the body did not arrive whole")
	}
	return err
}

// withBody makes a route's handler of one that takes the decoded body.
func withBody[Request any](handle func(*call, Request) error) func(*call) error {
	return func(c *call) error {
		var request Request
		if err := decode(c.body, &request); err != nil {
			return err
		}
		return handle(c, request)
	}
}

// decode is strict: encoding/json alone would drop an unknown or repeated field
// and mend bad UTF-8, and so do something else than was asked.
func decode(body []byte, into any) error {
	switch {
	case !bytes.HasPrefix(bytes.TrimSpace(body), []byte("{")):
		return refuse(badRequest, "the body must be a JSON object")
	case !utf8.Valid(body):
		return refuse(badRequest, "the body is not UTF-8")
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return badJSON(err)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return refuse(badRequest, "the body goes on after its JSON object")
	}
	return checkRepeats(json.NewDecoder(bytes.NewReader(body)))
}

// checkRepeats reads one value, which has been decoded before and so is not deep.
func checkRepeats(decoder *json.Decoder) error {
	opening, err := decoder.Token()
	if _, nested := opening.(json.Delim); err != nil || !nested {
		return err
	}
	seen := map[string]bool{}
	for decoder.More() {
		if opening == json.Delim('{') {
			token, _ := decoder.Token()
			name, _ := token.(string)
			if seen[strings.ToLower(name)] {
				return refuse(badRequest, "the field %.64q is given twice", name)
			}
			seen[strings.ToLower(name)] = true
		}
		if err := checkRepeats(decoder); err != nil {
			return err
		}
	}
	_, err = decoder.Token()
	return err
}

var jsonTypes = map[reflect.Kind]string{
	reflect.String: "a string", reflect.Int: "a whole number", reflect.Bool: "true or false",
	reflect.Slice: "a list", reflect.Map: "an object", reflect.Struct: "an object",
}

// badJSON quotes no value, which might be a password.
func badJSON(err error) error {
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && e.Field != "" {
		found, _, _ := strings.Cut(e.Value, " ")
		field := e.Field[strings.LastIndexByte(e.Field, '.')+1:]
		return refuse(badRequest, "in %q: found %s, expected %s", field, found, jsonTypes[e.Type.Kind()])
	}
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		return refuse(badRequest, "the body is not JSON: look at byte %d", e.Offset)
	}
	if _, ok := errors.AsType[base64.CorruptInputError](err); ok {
		return refuse(badRequest, `a value in "binary" is not base64`)
	}
	if name, ok := strings.CutPrefix(err.Error(), "json: unknown field "); ok {
		return refuse(badRequest, "unknown field %.64s", name)
	}
	return refuse(badRequest, "the body must be a whole JSON object")
}

// query returns the URL's parameters, and refuses any but those named.
func (c *call) query(known ...string) (url.Values, error) {
	values, err := url.ParseQuery(c.r.URL.RawQuery)
	if err != nil {
		return nil, refuse(badRequest, "the query is not URL-encoded")
	}
	for name, given := range values {
		switch {
		case !slices.Contains(known, name):
			return nil, refuse(badRequest, "unknown parameter %.64q; this route takes %s", name, strings.Join(known, ", "))
		case len(given) > 1:
			return nil, refuse(badRequest, "the parameter %q is given twice", name)
		}
	}
	return values, nil
}

// flag reads a parameter that is true when it stands alone.
func flag(query url.Values, name string) (bool, error) {
	switch query.Get(name) {
	case "", "true", "1":
		return query.Has(name), nil
	case "false", "0":
		return false, nil
	}
	return false, refuse(badRequest, "%s must be true or false", name)
}

func missing(field string) error {
	return refuse(badRequest, "the field %q is missing or empty", field)
}
