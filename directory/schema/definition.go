package schema

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/ambit/directory/dn"
)

// definition is an RFC 4512 description whose references are not yet resolved.
type definition struct {
	oid string
	// fields has the values of each keyword; a flag has none. Quoted text keeps its escapes.
	fields  map[string][]string
	grammar grammar
}

// shape is what follows a keyword.
type shape uint8

const (
	flag shape = iota
	oneWord
	wordList
	oneText
	textList
)

type field struct {
	keyword string
	shape   shape
}

// grammar lists the fields of one kind of definition, in the order of RFC 4512.
type grammar []field

var attributeGrammar = grammar{
	{"NAME", textList}, {"DESC", oneText}, {"OBSOLETE", flag}, {"SUP", oneWord},
	{"EQUALITY", oneWord}, {"ORDERING", oneWord}, {"SUBSTR", oneWord}, {"SYNTAX", oneWord},
	{"SINGLE-VALUE", flag}, {"COLLECTIVE", flag}, {"NO-USER-MODIFICATION", flag}, {"USAGE", oneWord},
}

var classGrammar = grammar{
	{"NAME", textList}, {"DESC", oneText}, {"OBSOLETE", flag}, {"SUP", wordList},
	{"ABSTRACT", flag}, {"STRUCTURAL", flag}, {"AUXILIARY", flag}, {"MUST", wordList}, {"MAY", wordList},
}

func (g grammar) shapeOf(keyword string) (shape, bool) {
	for _, f := range g {
		if f.keyword == keyword {
			return f.shape, true
		}
	}
	return textList, strings.HasPrefix(keyword, "X-") && onlyOf(keyword, letters+digits+"-_")
}

func (d *definition) has(keyword string) bool {
	_, ok := d.fields[keyword]
	return ok
}

// value returns the first value of a field, or "".
func (d *definition) value(keyword string) string {
	if values := d.fields[keyword]; len(values) > 0 {
		return values[0]
	}
	return ""
}

// identifiers returns the names and then the OID, so the first is the primary name.
func (d *definition) identifiers() []string {
	return append(slices.Clone(d.fields["NAME"]), d.oid)
}

// parseDefinition is lenient where schema files in the wild are: fields in any
// order and case, quotes round OIDs, lists without "$".
func parseDefinition(text string, g grammar) (*definition, error) {
	tokens, err := tokenize(text)
	if err != nil {
		return nil, err
	}
	if len(tokens) < 3 || tokens[0] != "(" || tokens[len(tokens)-1] != ")" {
		return nil, errors.New("a definition is an OID and its fields, in parentheses")
	}
	d := &definition{oid: unquote(tokens[1]), fields: map[string][]string{}, grammar: g}
	if !validOID(d.oid) || len(d.oid) > maxNameLength {
		return nil, fmt.Errorf("%.128q is not a numeric OID of at most %d characters", d.oid, maxNameLength)
	}
	for tokens = tokens[2 : len(tokens)-1]; len(tokens) > 0; {
		if tokens, err = d.readField(tokens); err != nil {
			return nil, err
		}
	}
	for _, name := range d.fields["NAME"] {
		if !dn.ValidType(name) || validOID(name) || len(name) > maxNameLength {
			return nil, fmt.Errorf("the name %.128q is not a letter and up to %d letters, digits or hyphens", name, maxNameLength-1)
		}
	}
	return d, nil
}

func (d *definition) readField(tokens []string) (rest []string, err error) {
	keyword, rest := strings.ToUpper(tokens[0]), tokens[1:]
	shape, known := d.grammar.shapeOf(keyword)
	if !known {
		return nil, fmt.Errorf("unknown keyword %.64q", tokens[0])
	}
	if d.has(keyword) {
		return nil, fmt.Errorf("%s is given twice", keyword)
	}
	var values []string
	if shape != flag {
		values, rest = cutValues(rest)
		if len(values) == 0 {
			return nil, fmt.Errorf("%s needs a value, or a list in parentheses", keyword)
		}
		if len(values) > 1 && (shape == oneWord || shape == oneText) {
			return nil, fmt.Errorf("%s takes one value", keyword)
		}
	}
	if shape == oneWord || shape == wordList {
		for _, word := range values {
			if word == "" || !onlyOf(word, letters+digits+"-.{}") {
				return nil, fmt.Errorf("%s: %.128q is not a name or an OID", keyword, word)
			}
		}
	}
	d.fields[keyword] = values
	return rest, nil
}

// cutValues reads one value or a list of them, and returns none if there is neither.
func cutValues(tokens []string) (values, rest []string) {
	if len(tokens) == 0 || tokens[0] == ")" {
		return nil, nil
	}
	if tokens[0] != "(" {
		return []string{unquote(tokens[0])}, tokens[1:]
	}
	end := slices.Index(tokens, ")")
	if end < 0 || slices.Contains(tokens[1:end], "(") {
		return nil, nil
	}
	for _, token := range tokens[1:end] {
		values = append(values, unquote(token))
	}
	return values, tokens[end+1:]
}

// tokenize splits text into parentheses, words and quoted strings, which keep their quotes.
func tokenize(text string) ([]string, error) {
	const separators = " \t\r\n$"
	if !validDirectoryString(text) {
		return nil, errors.New("the definition is empty or not valid UTF-8")
	}
	var tokens []string
	for {
		text = strings.TrimLeft(text, separators)
		if text == "" {
			return tokens, nil
		}
		end := strings.IndexAny(text, separators+"()'")
		switch {
		case text[0] == '\'':
			end = strings.IndexByte(text[1:], '\'') + 2
			if end < 2 {
				return nil, errors.New("a quote is not closed")
			}
		case end == 0:
			end = 1
		case end < 0:
			end = len(text)
		}
		tokens, text = append(tokens, text[:end]), text[end:]
	}
}

func unquote(token string) string { return strings.Trim(token, "'") }
