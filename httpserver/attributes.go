package httpserver

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/ambit/directory"
	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/api"
)

// binarySyntaxes are Audio, Binary, Fax, JPEG and Octet String. Certificates and their like have ";binary".
var binarySyntaxes = []string{"4", "5", "23", "28", "40"}

// isBinary goes by the syntax where it can, so that a GUID that happens to be UTF-8 is base64 as the others are.
func isBinary(a directory.Attribute) bool {
	name, options, _ := strings.Cut(a.Name, ";")
	if t := schema.Builtin().Attribute(name); t != nil &&
		slices.Contains(binarySyntaxes, strings.TrimPrefix(t.Syntax.OID, "1.3.6.1.4.1.1466.115.121.1.")) {
		return true
	}
	return strings.Contains(options, "binary") || slices.ContainsFunc(a.Values, func(v string) bool { return !utf8.ValidString(v) })
}

func entryToJSON(e *directory.Entry) api.Entry {
	out := api.Entry{DN: e.DN, Attributes: make(map[string][]string, len(e.Attributes))}
	for _, a := range e.Attributes {
		if !isBinary(a) {
			out.Attributes[a.Name] = list(a.Values)
			continue
		}
		if out.Binary == nil {
			out.Binary = map[string][][]byte{}
		}
		for _, value := range a.Values {
			out.Binary[a.Name] = append(out.Binary[a.Name], []byte(value))
		}
	}
	return out
}

// attributesFromJSON sorts by name, so that of two faults the same one is always reported.
func attributesFromJSON(e api.Entry) (attributes []directory.Attribute) {
	for _, name := range slices.Sorted(maps.Keys(e.Attributes)) {
		attributes = append(attributes, attribute(name, e.Attributes[name], e.Binary[name]))
	}
	for _, name := range slices.Sorted(maps.Keys(e.Binary)) {
		if _, done := e.Attributes[name]; !done {
			attributes = append(attributes, attribute(name, nil, e.Binary[name]))
		}
	}
	return attributes
}

func attribute(name string, text []string, binary [][]byte) directory.Attribute {
	for _, value := range binary {
		text = append(text, string(value))
	}
	return directory.Attribute{Name: name, Values: text}
}
