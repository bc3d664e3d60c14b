package schema

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"example.com/ambit/directory/ldif"
)

// Files collects the definitions of schema files. A file may use the OID
// macros of those before it. The zero value is empty.
type Files struct {
	attributes, classes []located
	macros              map[string]string // by name in lower case
	substitutes         map[string]string // for syntaxes that a file declares, by OID
	faults, notes       []Remark          // of what could not be parsed
}

type located struct {
	*definition
	file   string
	line   int
	origin origin
}

var (
	looksLikeLDIF = regexp.MustCompile(`(?im)^dn:`)
	orderPrefix   = regexp.MustCompile(`^\{\d+\}`) // of values in cn=config
	leadingOID    = regexp.MustCompile(`^\s*\(\s*'?([^\s']*)`)
)

// Read is [Files.Collect], and returns the faults of that file.
func (f *Files) Read(file, text string) error {
	before := len(f.faults)
	f.Collect(file, text)
	return joinFaults(f.faults[before:])
}

// Collect adds a file in the form of OpenLDAP's .schema, or as LDIF from cn=config
// or a subschema entry. Its faults are among those of [Files.Resolve].
func (f *Files) Collect(file, text string) {
	count := func() int { return len(f.attributes) + len(f.classes) + len(f.macros) + len(f.faults) + len(f.notes) }
	before := count()
	if looksLikeLDIF.MatchString(text) {
		f.readLDIF(file, text)
	} else {
		f.readDirectives(file, text)
	}
	if count() == before {
		f.fail(file, 1, "the file defines no attribute type and no object class")
	}
}

func (f *Files) fail(file string, line int, text string) {
	f.faults = append(f.faults, Remark{File: file, Line: line, Text: text})
}

func (f *Files) readLDIF(file, text string) {
	r := ldif.NewReader(strings.NewReader(text), file)
	r.SkipLarge = true
	// Text in memory gives no error but its end.
	for p, err := r.Read(); err == nil; p, err = r.Read() {
		f.CollectRecord(file, p)
	}
}

// AddRecord is [Files.CollectRecord], and returns the faults of that record.
func (f *Files) AddRecord(file string, rec *ldif.Record) error {
	before := len(f.faults)
	f.CollectRecord(file, ldif.Parsed{Record: rec})
	return joinFaults(f.faults[before:])
}

// CollectRecord adds the definitions that an LDIF record holds, or adds by a change.
func (f *Files) CollectRecord(file string, p ldif.Parsed) {
	for _, fault := range p.Faults {
		f.fail(file, fault.Line, fault.Text)
	}
	attributes := slices.Clone(p.Attributes)
	for _, change := range p.Changes {
		if change.Op == ldif.OpDelete {
			change.Values = make([]string, len(change.Values)) // they only count for their lines
		}
		attributes = append(attributes, change.Attribute)
	}
	at := located{file: file, origin: originOf(p.Record)}
	// Macros and syntaxes come first, wherever the record has them.
	for _, kind := range [][2]string{
		{"objectidentifier", "objectidentifier"}, {"ldapsyntaxes", "ldapsyntax"},
		{"attributetypes", "attributetype"}, {"objectclasses", "objectclass"},
	} {
		for _, name := range []string{kind[0], "olc" + kind[0]} {
			lines := p.LinesOf(name)
			for i, value := range valuesOf(attributes, name) {
				at.line = p.Line
				if i < len(lines) {
					at.line = lines[i]
				}
				if value != "" {
					f.add(at, kind[1], orderPrefix.ReplaceAllString(value, ""))
				}
			}
		}
	}
}

func valuesOf(attributes []ldif.Attribute, name string) (values []string) {
	for _, a := range attributes {
		if strings.EqualFold(a.Name, name) {
			values = append(values, a.Values...)
		}
	}
	return values
}

// originOf knows a server's whole schema by the definition of objectClass, or by where OpenLDAP keeps its own.
func originOf(rec *ldif.Record) origin {
	definesClass := func(text string) bool { return oidOf(text) == oidObjectClass }
	if rec.Kind == ldif.Content && strings.EqualFold(rec.DN, "cn=schema,cn=config") || slices.ContainsFunc(valuesOf(rec.Attributes, "attributeTypes"), definesClass) {
		return fromWholeSchema
	}
	return fromEntry
}

// oidOf returns the word that a definition starts with, even if the rest is at fault.
func oidOf(text string) string {
	if match := leadingOID.FindStringSubmatch(text); match != nil {
		return match[1]
	}
	return ""
}

// readDirectives reads keywords at the left margin, each with the indented lines after it.
func (f *Files) readDirectives(file, text string) {
	var words []string
	start, depth := 0, 0
	for i, line := range append(strings.Split(text, "\n"), "end") {
		fields := strings.Fields(line)
		if len(fields) == 0 || fields[0][0] == '#' {
			continue
		}
		closes := depth > 0 && fields[0] == ")"
		if line[0] != ' ' && line[0] != '\t' && !closes && len(words) > 0 {
			f.add(located{file: file, line: start}, strings.ToLower(words[0]), strings.Join(words[1:], " "))
			words, depth = nil, 0
		}
		if len(words) == 0 {
			start = i + 1
			fields = strings.Fields(strings.Replace(line, "(", " (", 1))
		}
		words, depth = append(words, fields...), depth+strings.Count(line, "(")-strings.Count(line, ")")
	}
}

func (f *Files) add(d located, keyword, text string) {
	var err error
	switch keyword {
	case "objectidentifier":
		err = f.addMacro(strings.Fields(text))
	case "ldapsyntax":
		err = f.addSyntax(text)
	case "attributetype", "attributetypes", "attribute":
		if d.definition, err = f.parse(text, attributeGrammar); err == nil {
			f.attributes = append(f.attributes, d)
		}
	case "objectclass", "objectclasses":
		if d.definition, err = f.parse(text, classGrammar); err == nil {
			f.classes = append(f.classes, d)
		}
	case "ditcontentrule": // Ambit enforces none
	default:
		err = errors.New("expected attributetype, objectclass or objectidentifier; the later lines of a definition are indented")
	}
	if err == nil {
		return
	}
	why := fmt.Sprintf("%.32s %.60s: %v", keyword, text, err)
	if oid := oidOf(text); d.origin >= fromEntry && inServerArc(f.expand(oid)) || d.origin == fromWholeSchema && strings.HasSuffix(oid, "-oid") {
		f.notes = append(f.notes, Remark{d.file, d.line, noteOwn, why})
	} else {
		f.fail(d.file, d.line, why)
	}
}

func (f *Files) addMacro(words []string) error {
	if len(words) != 2 || !validOID(f.expand(words[1])) {
		return errors.New("a macro is a name, and then an OID or an earlier macro")
	}
	if f.macros == nil {
		f.macros = map[string]string{}
	}
	f.macros[strings.ToLower(words[0])] = f.expand(words[1])
	return nil
}

// addSyntax notes the known syntax that stands in for a declared one, if it names any.
func (f *Files) addSyntax(text string) error {
	tokens, err := tokenize(text)
	if i := slices.Index(tokens, "X-SUBST"); i > 1 && i+1 < len(tokens) {
		if f.substitutes == nil {
			f.substitutes = map[string]string{}
		}
		f.substitutes[f.expand(tokens[1])] = f.expand(unquote(tokens[i+1]))
	}
	return err
}

// expand turns "macro" or "macro:1.2" into an OID, and leaves anything else alone.
func (f *Files) expand(word string) string {
	name, rest, hasRest := strings.Cut(word, ":")
	oid, isMacro := f.macros[strings.ToLower(name)]
	switch {
	case isMacro && hasRest:
		return oid + "." + rest
	case isMacro:
		return oid
	case strings.HasSuffix(strings.ToLower(word), "-oid"):
		// 389 DS takes NAME-oid for an OID. The number is the same in every run.
		sum := sha256.Sum256([]byte(strings.ToLower(word)))
		return "2.25." + new(big.Int).SetBytes(sum[:16]).String()
	}
	return word
}

func (f *Files) parse(text string, g grammar) (*definition, error) {
	d, err := f.parseStrictly(text, g)
	if err != nil {
		if mended, errMended := f.parseStrictly(escapeDescription(text), g); errMended == nil {
			return mended, nil
		}
	}
	return d, err
}

func (f *Files) parseStrictly(text string, g grammar) (*definition, error) {
	tokens, err := tokenize(text)
	if err != nil {
		return nil, err
	}
	for i := 1; i < len(tokens); i++ {
		if i == 1 || strings.EqualFold(tokens[i-1], "SYNTAX") {
			word, bound, _ := strings.Cut(unquote(tokens[i]), "{")
			tokens[i] = f.expand(word)
			if f.substitutes[tokens[i]] != "" {
				tokens[i] = f.substitutes[tokens[i]]
			}
			if bound != "" {
				tokens[i] += "{" + bound
			}
		}
	}
	d, err := parseDefinition(strings.Join(tokens, " "), g)
	// OpenLDAP's own files use its experimental syntaxes, whose values can at least be kept.
	if err == nil && strings.HasPrefix(d.value("SYNTAX"), "1.3.6.1.4.1.4203.666.") {
		d.fields["SYNTAX"], d.fields["EQUALITY"] = []string{syntaxOctets.OID}, []string{"octetStringMatch"}
		delete(d.fields, "ORDERING")
		delete(d.fields, "SUBSTR")
	}
	return d, err
}
