package schema

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"example.com/ambit/directory/ldif"
	"example.com/ambit/internal/textfile"
)

// Files collects the definitions of schema files. A file may use the OID
// macros of those before it. The zero value is empty.
type Files struct {
	attributes, classes []located
	macros              map[string]string // by name in lower case
	substitutes         map[string]string // for syntaxes that a file declares, by OID
}

type located struct {
	*definition
	file string
	line int
}

var (
	looksLikeLDIF = regexp.MustCompile(`(?im)^dn:`)
	orderPrefix   = regexp.MustCompile(`^\{\d+\}`) // of values in cn=config
)

// Read adds a file in the form of OpenLDAP's .schema, or as LDIF from cn=config or a subschema entry.
func (f *Files) Read(file, text string) error {
	before := len(f.attributes) + len(f.classes) + len(f.macros)
	read := f.readDirectives
	if looksLikeLDIF.MatchString(text) {
		read = f.readLDIF
	}
	if err := read(file, text); err != nil {
		return err
	}
	if len(f.attributes)+len(f.classes)+len(f.macros) == before {
		return &textfile.Error{File: file, Line: 1, Cause: "the file defines no attribute type and no object class"}
	}
	return nil
}

func (f *Files) readLDIF(file, text string) error {
	for r := ldif.NewReader(strings.NewReader(text), file); ; {
		rec, err := r.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = f.AddRecord(file, rec)
		}
		if err != nil {
			return err
		}
	}
}

// AddRecord adds the definitions that an LDIF record holds, or adds by a change.
func (f *Files) AddRecord(file string, rec *ldif.Record) error {
	attributes := slices.Clone(rec.Attributes)
	for _, change := range rec.Changes {
		if change.Op != ldif.OpDelete {
			attributes = append(attributes, change.Attribute)
		}
	}
	// Macros and syntaxes come first, wherever the record has them.
	for _, kind := range [][2]string{
		{"objectidentifier", "objectidentifier"}, {"ldapsyntaxes", "ldapsyntax"},
		{"attributetypes", "attributetype"}, {"objectclasses", "objectclass"},
	} {
		for _, a := range attributes {
			if strings.TrimPrefix(strings.ToLower(a.Name), "olc") != kind[0] {
				continue
			}
			for _, value := range a.Values {
				if err := f.add(file, rec.Line, kind[1], orderPrefix.ReplaceAllString(value, "")); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// readDirectives reads keywords at the left margin, each with the indented lines after it.
func (f *Files) readDirectives(file, text string) error {
	var words []string
	start, depth := 0, 0
	for i, line := range append(strings.Split(text, "\n"), "end") {
		fields := strings.Fields(line)
		if len(fields) == 0 || fields[0][0] == '#' {
			continue
		}
		closes := depth > 0 && fields[0] == ")"
		if line[0] != ' ' && line[0] != '\t' && !closes && len(words) > 0 {
			if err := f.add(file, start, strings.ToLower(words[0]), strings.Join(words[1:], " ")); err != nil {
				return err
			}
			words, depth = nil, 0
		}
		if len(words) == 0 {
			start = i + 1
			fields = strings.Fields(strings.Replace(line, "(", " (", 1))
		}
		words, depth = append(words, fields...), depth+strings.Count(line, "(")-strings.Count(line, ")")
	}
	return nil
}

func (f *Files) add(file string, line int, keyword, text string) (err error) {
	var d *definition
	switch keyword {
	case "objectidentifier":
		err = f.addMacro(strings.Fields(text))
	case "ldapsyntax":
		err = f.addSyntax(text)
	case "attributetype", "attributetypes", "attribute":
		if d, err = f.parse(text, attributeGrammar); err == nil {
			f.attributes = append(f.attributes, located{d, file, line})
		}
	case "objectclass", "objectclasses":
		if d, err = f.parse(text, classGrammar); err == nil {
			f.classes = append(f.classes, located{d, file, line})
		}
	case "ditcontentrule": // Ambit enforces none
	default:
		err = errors.New("expected attributetype, objectclass or objectidentifier; the later lines of a definition are indented")
	}
	if err != nil {
		return &textfile.Error{File: file, Line: line, Cause: fmt.Sprintf("%.32s %.60s: %v", keyword, text, err)}
	}
	return nil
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

// Beyond returns the definitions that s lacks, as texts for [Schema.Extend].
// One that s has under the same name stays as it is in s.
func (f *Files) Beyond(s *Schema) (attributeTypes, objectClasses []string, err error) {
	next, err := s.Extend(texts(f.attributes), texts(f.classes))
	if err != nil {
		return nil, nil, f.locate(err)
	}
	if err := errors.Join(checkKept(&next.attributes, f.attributes), checkKept(&next.classes, f.classes)); err != nil {
		return nil, nil, err
	}
	for _, t := range next.attributes.all[len(s.attributes.all):] {
		attributeTypes = append(attributeTypes, t.definition.text())
	}
	for _, c := range next.classes.all[len(s.classes.all):] {
		objectClasses = append(objectClasses, c.definition.text())
	}
	return attributeTypes, objectClasses, nil
}

func texts(definitions []located) (all []string) {
	for _, d := range definitions {
		all = append(all, d.text())
	}
	return all
}

// checkKept finds a definition that Extend left out although none of its names is known.
func checkKept[T any](r *registry[T], definitions []located) error {
	for _, d := range definitions {
		if names := d.fields["NAME"]; len(names) > 0 && !r.holdsAny(names) {
			return &textfile.Error{File: d.file, Line: d.line, Cause: fmt.Sprintf("%s: its OID %s belongs to another definition", names[0], d.oid)}
		}
	}
	return nil
}

// locate adds the file and line to an error of Extend, which starts with the definition's name.
func (f *Files) locate(err error) error {
	for kind, definitions := range map[string][]located{"attribute type ": f.attributes, "object class ": f.classes} {
		for _, d := range definitions {
			if strings.HasPrefix(err.Error(), kind+d.identifiers()[0]+":") {
				return &textfile.Error{File: d.file, Line: d.line, Cause: err.Error()}
			}
		}
	}
	return err
}
