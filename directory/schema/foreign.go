package schema

import (
	"maps"
	"regexp"
	"slices"
	"strings"
)

// This file knows other servers: which definitions are their own, and what they take beyond RFC 4512.

// origin is the kind of text that a definition comes from.
type origin uint8

const (
	fromSchemaFile  origin = iota
	fromEntry              // LDIF, which a server may have written
	fromWholeSchema        // an entry with all that a server defines
)

// serverArcs are those of the standards and of the servers' makers, under which nobody else defines anything.
var serverArcs = strings.Fields(`2.5. 0.9.2342. 1.3.6.1.1. 1.3.6.1.4.1.1466. 1.3.6.1.4.1.4203. 2.16.840.1.113730. 1.3.6.1.4.1.42.2.27.
	1.3.6.1.4.1.26027. 1.3.6.1.4.1.36733. 1.3.6.1.4.1.30221. 1.3.6.1.4.1.18060. 1.2.840.113556. 1.3.6.1.4.1.453.16. 1.3.6.1.4.1.7165.`)

func inServerArc(oid string) bool {
	return slices.ContainsFunc(serverArcs, func(arc string) bool { return strings.HasPrefix(oid, arc) })
}

func (d located) isOperational() bool {
	return d.has("NO-USER-MODIFICATION") || d.has("USAGE") && !strings.EqualFold(d.value("USAGE"), "userApplications")
}

// isServersOwn reports whether a definition came with the server, so that nobody who dumps it could mend it.
func (d located) isServersOwn() bool {
	shipped := d.has("X-ORIGIN") && !slices.Contains(d.fields["X-ORIGIN"], "user defined")
	return d.origin >= fromEntry && (inServerArc(d.oid) || d.isOperational() || strings.HasPrefix(d.oid, "2.25.") && serversName.MatchString(d.value("NAME"))) ||
		d.origin == fromWholeSchema && shipped
}

var configurationName = regexp.MustCompile(`(?i)^(olc|nsslapd|ds-cfg-|ads-)`)

// isServerState reports whether a definition is of no use here, even if it could be taken.
func (d located) isServerState() bool {
	return d.origin == fromWholeSchema && (d.isOperational() && !slices.Contains(d.fields["X-ORIGIN"], "user defined") ||
		configurationName.MatchString(d.value("NAME")))
}

// serversName matches the attributes that a server defines for itself, and that a class of its users may list.
var serversName = regexp.MustCompile(`^((?i:aci)$|(ns|pwd|password|olc)[A-Z0-9]|(?i:nsslapd|ds-|nsaccountlock|nsroledn))`)

// foreignSyntaxes gives a syntax for those of other servers that Ambit lacks.
var foreignSyntaxes = map[string]int{
	"1.2.840.113556.1.4.903": 15, "1.2.840.113556.1.4.904": 15, "1.2.840.113556.1.4.905": 15, "1.2.840.113556.1.4.906": 27,
	"1.2.840.113556.1.4.907": 40, "1.2.840.113556.1.4.1221": 15, "1.2.840.113556.1.4.1362": 15,
	"1.3.6.1.4.1.4401.1.1.1": 15, "2.16.840.1.113730.3.7.1": 15, "1.3.6.1.4.1.4203.1.1.2": 15,
	standardOID(1): 15, standardOID(2): 15, standardOID(32): 15, standardOID(33): 15, standardOID(53): 15,
}

const noteMended = "definition mended, since other servers take it as it is"

func (d *definition) clone() *definition {
	return &definition{oid: d.oid, fields: maps.Clone(d.fields), grammar: d.grammar}
}

func (r *resolver) mendAttribute(d located) {
	oid, _, _ := strings.Cut(d.value("SYNTAX"), "{")
	if number, foreign := foreignSyntaxes[oid]; foreign {
		d.fields["SYNTAX"] = []string{standardOID(number)}
		r.note(d, noteMended, "syntax "+oid+" becomes "+syntaxes.find(standardOID(number)).Name)
	}
	for _, slot := range []struct {
		keyword string
		kind    ruleKind
	}{{"EQUALITY", equality}, {"ORDERING", ordering}, {"SUBSTR", substrings}} {
		name := d.value(slot.keyword)
		given := rules.find(name)
		if name == "" || given != nil && given.kind == slot.kind || given == nil && slot.kind == equality {
			continue
		}
		at := slices.IndexFunc(rules.all, func(rule *MatchingRule) bool {
			return given != nil && rule.form == given.form && rule.kind == slot.kind
		})
		if at >= 0 {
			d.fields[slot.keyword] = []string{rules.all[at].Name}
			r.note(d, noteMended, slot.keyword+" "+name+" becomes "+rules.all[at].Name)
		} else {
			delete(d.fields, slot.keyword)
			r.note(d, noteMended, slot.keyword+" "+name+" is left out")
		}
	}
}

// mendSuperiors puts Ambit's container in the place of that of 389 DS.
func (r *resolver) mendSuperiors(d located, defined func(name string) bool) {
	supers := d.fields["SUP"]
	if i := slices.IndexFunc(supers, func(name string) bool { return strings.EqualFold(name, "nsContainer") && !defined(name) }); i >= 0 {
		d.fields["SUP"] = slices.Replace(slices.Clone(supers), i, i+1, "container")
		r.note(d, noteMended, "its superior nsContainer becomes container")
	}
}

func (r *resolver) mendClass(d located) {
	for _, keyword := range []string{"MUST", "MAY"} {
		d.setList(keyword, slices.DeleteFunc(slices.Clone(d.fields[keyword]), func(name string) bool {
			own := r.Schema.Attribute(name) == nil && (r.leftOut[strings.ToLower(name)] || serversName.MatchString(name))
			if own {
				r.note(d, noteMended, "the other server's own attribute "+name+" is left out")
			}
			return own
		}))
	}
	// 389 DS lets a class inherit from one of another kind, which gives it just the attributes.
	d.setList("SUP", slices.DeleteFunc(slices.Clone(d.fields["SUP"]), func(name string) bool {
		sup := r.Schema.Class(name)
		if d.origin == fromSchemaFile || d.has("ABSTRACT") || sup.kind == abstract || (sup.kind == auxiliary) == d.has("AUXILIARY") {
			return false
		}
		var inherited []string
		for t := range sup.allowed {
			inherited = append(inherited, t.Name)
		}
		slices.Sort(inherited)
		d.setList("MAY", appendNew(slices.Clone(d.fields["MAY"]), inherited...))
		r.note(d, noteMended, "it allows the attributes of "+sup.Name+", which is of another kind, and is no subclass of it")
		return true
	}))
}

func (d *definition) setList(keyword string, values []string) {
	d.fields[keyword] = values
	if len(values) == 0 {
		delete(d.fields, keyword)
	}
}

// looseDescription matches a description up to the next keyword, since people write apostrophes in it.
var looseDescription = regexp.MustCompile(`\sDESC\s+'(.*?)'(\s+(?:OBSOLETE|SUP|EQUALITY|ORDERING|SUBSTR|SYNTAX|SINGLE-VALUE|ABSTRACT|STRUCTURAL|AUXILIARY|MUST|MAY|X-[A-Z-]+)\b|\s*\)\s*$)`)

func escapeDescription(text string) string {
	at := looseDescription.FindStringSubmatchIndex(text)
	if at == nil {
		return text
	}
	return text[:at[2]] + strings.ReplaceAll(text[at[2]:at[3]], "'", `\27`) + text[at[3]:]
}
