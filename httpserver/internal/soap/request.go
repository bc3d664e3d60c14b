package soap

import (
	"cmp"
	"encoding/base64"
	"encoding/xml"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	envelopeSpace  = "http://schemas.xmlsoap.org/soap/envelope/"
	operationSpace = "http://www.vasco.com/IdentikeyServer/IdentikeyTypes/Administration"
	typeSpace      = "http://www.vasco.com/IdentikeyServer/IdentikeyTypes/BasicTypes.xsd"
)

// Request is what an envelope asks for.
type Request struct {
	Operation string
	SessionID string // a session, or "Apikey NAME:KEY"

	command    string
	attributes []attribute
	fieldSet   []string
	options    queryOptions
}

// attribute is a member of an attributeSet. A null value is the empty one.
type attribute struct {
	id, value string
	typ       valueType // in a reply
	negative  bool
}

type queryOptions struct {
	distinct, count bool
	offset, rows    int // no rows means all
}

// IsLogon reports whether the request holds a password, and so needs no other credential.
func (r *Request) IsLogon() bool { return r.Operation == "logon" }

// operationName keeps out names that could not stand in the reply's element.
var operationName = regexp.MustCompile(`^[A-Za-z]\w{0,63}$`)

// Decode reads an envelope. With an error, the request has its Operation if it got that far.
func Decode(body []byte) (Request, error) {
	envelope, err := parse(body)
	if err != nil {
		return Request{}, err
	}
	call, err := openEnvelope(envelope)
	if err != nil {
		return Request{}, err
	}
	r := Request{Operation: call.Name.Local}
	op := operationCalled(r.Operation)
	if op == nil {
		return r, refuse(notSupported, "there is no operation %s; the WSDL lists them", r.Operation)
	}
	err = r.read(call, op.Shape)
	return r, err
}

// openEnvelope returns the one element of the Body.
func openEnvelope(envelope *element) (*element, error) {
	switch {
	case envelope.Name.Local != "Envelope":
		return nil, malformed("the body must be a SOAP Envelope")
	case envelope.Name.Space != envelopeSpace:
		return nil, &faultError{"VersionMismatch", "only SOAP 1.1 is served, whose namespace is " + envelopeSpace}
	}
	parts := envelope.children
	if len(parts) > 0 && parts[0].Name == (xml.Name{Space: envelopeSpace, Local: "Header"}) {
		for _, header := range parts[0].children {
			if must, _ := parseBoolean(header.attribute("mustUnderstand")); must {
				return nil, &faultError{"MustUnderstand", "no SOAP header is understood"}
			}
		}
		parts = parts[1:]
	}
	if len(parts) != 1 || parts[0].Name != (xml.Name{Space: envelopeSpace, Local: "Body"}) || len(parts[0].children) != 1 {
		return nil, malformed("the Envelope must hold one Body, with one operation in it")
	}
	call := parts[0].children[0]
	if call.Name.Space != operationSpace || !operationName.MatchString(call.Name.Local) {
		return nil, malformed("the Body must hold an operation of the namespace %s", operationSpace)
	}
	return call, nil
}

// shapeChildren are the children of an operation's element, by its shape.
var shapeChildren = map[shape][]string{
	sessionShape: {"attributeSet"},
	executeShape: {"sessionID", "cmd", "attributeSet"},
	queryShape:   {"sessionID", "attributeSet", "fieldSet", "queryOptions"},
}

func (r *Request) read(call *element, s shape) error {
	var in reader
	children := in.children(call, shapeChildren[s]...)
	r.SessionID, r.command = in.word(children["sessionID"]), in.word(children["cmd"])
	for _, e := range in.list(children["attributeSet"], "attributes") {
		a := in.attribute(e)
		if s == sessionShape && a.id == sessionField {
			r.SessionID = strings.TrimSpace(a.value)
		}
		r.attributes = append(r.attributes, a)
	}
	for _, e := range in.list(children["fieldSet"], "attributeID") {
		r.fieldSet = append(r.fieldSet, in.word(e))
	}
	options := in.children(children["queryOptions"], "distinct", "rowoffset", "rowcount", "count")
	r.options = queryOptions{
		distinct: in.boolean(options["distinct"]), count: in.boolean(options["count"]),
		offset: in.number(options["rowoffset"]), rows: in.number(options["rowcount"]),
	}
	return in.err
}

// reader takes elements apart, and keeps the first error. A nil element is an
// absent one. It goes by local names and takes any order, as clients need, but
// drops nothing: that would do something else than was asked.
type reader struct{ err error }

func (in *reader) fail(format string, args ...any) {
	if in.err == nil {
		in.err = refuse(invalidData, format, args...)
	}
}

// list returns the children, which must have one of the names.
func (in *reader) list(e *element, names ...string) []*element {
	if e == nil {
		return nil
	}
	unknown := func(child *element) bool { return !slices.Contains(names, child.Name.Local) }
	if slices.ContainsFunc(e.children, unknown) || strings.TrimSpace(string(e.text)) != "" {
		in.fail("%s holds only %s", e.Name.Local, strings.Join(names, ", "))
		return nil
	}
	return e.children
}

// children is list for names that stand at most once.
func (in *reader) children(e *element, names ...string) map[string]*element {
	byName := map[string]*element{}
	for _, child := range in.list(e, names...) {
		if byName[child.Name.Local] != nil {
			in.fail("%s is given twice", child.Name.Local)
		}
		byName[child.Name.Local] = child
	}
	return byName
}

func (in *reader) text(e *element) string {
	if e == nil {
		return ""
	}
	if len(e.children) > 0 {
		in.fail("%s holds text, not elements", e.Name.Local)
	}
	return string(e.text)
}

func (in *reader) word(e *element) string { return strings.TrimSpace(in.text(e)) }

func (in *reader) boolean(e *element) bool {
	value, ok := parseBoolean(cmp.Or(in.word(e), "false"))
	if !ok {
		in.fail("%s must be true or false", e.Name.Local)
	}
	return value
}

func (in *reader) number(e *element) int {
	n, err := strconv.ParseUint(cmp.Or(in.word(e), "0"), 10, 31)
	if err != nil {
		in.fail("%s must be a whole number from 0", e.Name.Local)
	}
	return int(n)
}

func (in *reader) attribute(e *element) attribute {
	parts := in.children(e, "attributeOptions", "value", "attributeID")
	options := in.children(parts["attributeOptions"], "negative", "masked", "null")
	a := attribute{id: in.word(parts["attributeID"]), negative: in.boolean(options["negative"])}
	switch value := parts["value"]; {
	case a.id == "":
		in.fail("each attributes element needs an attributeID")
	case in.boolean(options["null"]):
	case value == nil:
		in.fail("%.64q needs a value, or the option null", a.id)
	default:
		a.value = in.value(value)
	}
	return a
}

// value looks at xsi:type only for base64: each field knows its own type.
func (in *reader) value(e *element) string {
	typ := e.attribute("type")
	if valueType(typ[strings.LastIndexByte(typ, ':')+1:]) != binaryType {
		return in.text(e)
	}
	raw, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(in.text(e)), ""))
	if err != nil {
		in.fail("a value of the type %s is not base64", binaryType)
	}
	return string(raw)
}
