package schema

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Published holds the values of the subschema entry, as RFC 4512 texts. They
// refer only to one another, and a superior comes before what inherits from it.
type Published struct {
	Syntaxes, MatchingRules, MatchingRuleUses, AttributeTypes, ObjectClasses []string
}

// Published builds the texts afresh; callers that serve them often should keep them.
func (s *Schema) Published() Published {
	var p Published
	attributes := s.attributes.inForce(len(Builtin().attributes.all), func(t *AttributeType) *definition { return t.definition })
	classes := s.classes.inForce(len(Builtin().classes.all), func(c *ObjectClass) *definition { return c.definition })
	for _, x := range syntaxes.all {
		p.Syntaxes = append(p.Syntaxes, x.text())
	}
	for _, r := range rules.all {
		p.MatchingRules = append(p.MatchingRules, fmt.Sprintf("( %s NAME '%s' SYNTAX %s )", r.OID, r.Name, r.syntax.OID))
		var applies []string
		for _, t := range attributes {
			if r.Fits(t) {
				applies = append(applies, t.Name)
			}
		}
		if len(applies) > 0 {
			p.MatchingRuleUses = append(p.MatchingRuleUses, fmt.Sprintf("( %s NAME '%s' APPLIES %s )", r.OID, r.Name, list(applies, " $ ")))
		}
	}
	for _, t := range attributes {
		p.AttributeTypes = append(p.AttributeTypes, t.definition.text())
	}
	for _, c := range classes {
		p.ObjectClasses = append(p.ObjectClasses, c.definition.text())
	}
	return p
}

func (x *Syntax) text() string {
	text := fmt.Sprintf("( %s DESC '%s'", x.OID, x.Name)
	if x.binary {
		text += " X-BINARY-TRANSFER-REQUIRED 'TRUE'"
	}
	if x.opaque {
		text += " X-NOT-HUMAN-READABLE 'TRUE'"
	}
	return text + " )"
}

// text writes the definition strictly, however loosely it was given.
func (d *definition) text() string {
	fields := slices.Clone(d.grammar)
	for _, keyword := range slices.Sorted(maps.Keys(d.fields)) {
		if strings.HasPrefix(keyword, "X-") {
			fields = append(fields, field{keyword, textList})
		}
	}
	words := []string{"(", d.oid}
	for _, f := range fields {
		values, present := d.fields[f.keyword]
		switch {
		case !present, f.shape == oneText && values[0] == "":
		case f.shape == flag:
			words = append(words, f.keyword)
		case f.shape == oneWord, f.shape == wordList:
			words = append(words, f.keyword, list(values, " $ "))
		default:
			words = append(words, f.keyword, list(quoted(values), " "))
		}
	}
	return strings.Join(words, " ") + " )"
}

func quoted(values []string) []string {
	out := make([]string, len(values))
	for i, value := range values {
		out[i] = "'" + value + "'"
	}
	return out
}

func list(items []string, separator string) string {
	if len(items) == 1 {
		return items[0]
	}
	return "( " + strings.Join(items, separator) + " )"
}
