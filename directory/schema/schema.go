// Package schema says what may be stored and when two values are the same.
//
// [Builtin] is the schema that Ambit ships, read from the files in
// definitions/, and [Schema.Extend] derives a larger one. A Schema and all that
// it hands out is immutable and safe for concurrent use; types, classes and
// rules are compared by pointer.
//
// Text from a client comes in through [Schema.Describe] (attribute
// descriptions), [Schema.ParseName] (names) and [Schema.Validate] (values), and
// [Schema.Check] judges a whole entry. [Schema.Normalize] gives the form under
// which a value is indexed, and an [Assertion] matches stored values against a
// filter item. Refusals are of type *[Violation] and never quote a value.
//
// Where the RFCs and OpenLDAP differ, this package mostly answers as OpenLDAP
// does; docs/schema.md lists the exceptions.
package schema

import (
	"embed"
	"fmt"
	"io/fs"
	"strings"
	"sync"
)

// Schema is a set of attribute types and object classes.
type Schema struct {
	attributes registry[AttributeType]
	classes    registry[ObjectClass]
}

//go:embed definitions/*.schema
var definitionFiles embed.FS

// Builtin returns the schema that Ambit ships: one value for the whole process.
func Builtin() *Schema { return builtin() }

var builtin = sync.OnceValue(func() *Schema {
	s, err := loadBuiltin()
	if err != nil {
		panic("schema: the built-in definitions are faulty: " + err.Error())
	}
	return s
})

func loadBuiltin() (*Schema, error) {
	attributes, classes, err := builtinTexts("definitions/*.schema")
	if err != nil {
		return nil, err
	}
	s, err := new(Schema).Extend(attributes, classes)
	if err != nil {
		return nil, err
	}
	if lost := len(attributes) + len(classes) - len(s.attributes.all) - len(s.classes.all); lost > 0 {
		return nil, fmt.Errorf("%d of them repeat an OID or a name", lost)
	}
	return s, s.setAsideSupplement()
}

// builtinTexts splits the embedded files, in which a definition starts with its
// keyword at the left margin and goes on over indented lines.
func builtinTexts(pattern string) (attributes, classes []string, err error) {
	paths, err := fs.Glob(definitionFiles, pattern)
	if err != nil {
		return nil, nil, err
	}
	for _, path := range paths {
		data, err := definitionFiles.ReadFile(path)
		if err != nil {
			return nil, nil, err
		}
		unfolded := strings.ReplaceAll(string(data), "\n ", " ")
		for line := range strings.Lines(unfolded) {
			switch keyword, text, _ := strings.Cut(strings.TrimSpace(line), " "); keyword {
			case "attributetype":
				attributes = append(attributes, text)
			case "objectclass":
				classes = append(classes, text)
			case "", "#":
			default:
				return nil, nil, fmt.Errorf("%s: unknown keyword %q", path, keyword)
			}
		}
	}
	return attributes, classes, nil
}

// Attribute finds a type by its OID or any of its names, in any case, or returns nil.
func (s *Schema) Attribute(nameOrOID string) *AttributeType { return s.attributes.lookup(nameOrOID) }

// Class finds a class by its OID or any of its names, in any case, or returns nil.
func (s *Schema) Class(nameOrOID string) *ObjectClass { return s.classes.lookup(nameOrOID) }

// Rule finds a matching rule by its OID or name, in any case, or returns nil.
func (s *Schema) Rule(nameOrOID string) *MatchingRule { return rules.find(nameOrOID) }
