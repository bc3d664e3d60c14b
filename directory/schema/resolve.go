package schema

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/ambit/internal/textfile"
)

// Resolution is what schema files add to a schema.
type Resolution struct {
	Schema                        *Schema  // with the additions
	AttributeTypes, ObjectClasses []string // the additions, as texts for [Schema.Extend]
	Faults                        []Remark // each is a definition that cannot be taken
	Notes                         []Remark // how the additions differ from the files
}

// Remark is about one definition of a file.
type Remark struct {
	File   string
	Line   int
	Text   string
	Detail string // of a note
}

func joinFaults(faults []Remark) error {
	var all []error
	for _, fault := range faults {
		all = append(all, &textfile.Error{File: fault.File, Line: fault.Line, Cause: fault.Text})
	}
	return errors.Join(all...)
}

// Beyond returns the definitions that s lacks, as texts for [Schema.Extend], or all the faults of [Files.Resolve].
func (f *Files) Beyond(s *Schema) (attributeTypes, objectClasses []string, err error) {
	r := f.Resolve(s)
	if len(r.Faults) > 0 {
		return nil, nil, joinFaults(r.Faults)
	}
	return r.AttributeTypes, r.ObjectClasses, nil
}

// Resolve adds to s each definition that can be taken. One that s has under the same name stays as it is in s.
func (f *Files) Resolve(s *Schema) Resolution {
	next := &Schema{attributes: s.attributes.clone(), classes: s.classes.clone()}
	r := &resolver{leftOut: map[string]bool{}}
	r.Schema, r.Faults, r.Notes = next, slices.Clone(f.faults), slices.Clone(f.notes)
	r.AttributeTypes = resolveAll(r, "attribute type", f.attributes, &next.attributes, func(d located) (*AttributeType, error) {
		r.mendAttribute(d)
		return next.newAttribute(d.definition)
	})
	r.ObjectClasses = resolveAll(r, "object class", f.classes, &next.classes, func(d located) (*ObjectClass, error) {
		r.mendClass(d)
		return next.newClass(d.definition)
	})
	slices.SortStableFunc(r.Faults, func(a, b Remark) int {
		if a.File != b.File {
			return strings.Compare(a.File, b.File)
		}
		return a.Line - b.Line
	})
	return r.Resolution
}

type resolver struct {
	Resolution
	leftOut map[string]bool // the names, in lower case, of a server's own definitions
}

const noteOwn = "definition left out: it is the other server's own"

func (r *resolver) note(d located, text, detail string) {
	r.Notes = append(r.Notes, Remark{d.file, d.line, text, strings.TrimSuffix(d.identifiers()[0]+": "+detail, ": ")})
}

// resolveAll adds definitions of one kind to a registry, each after its superiors, and returns their texts.
func resolveAll[T any](r *resolver, kind string, all []located, into *registry[T], build func(located) (*T, error)) (texts []string) {
	const maxDepth = 100
	byName, visited := map[string]int{}, make([]bool, len(all))
	for i, d := range slices.Backward(all) {
		for _, name := range d.identifiers() {
			byName[strings.ToLower(name)] = i
		}
	}
	add := func(d located) error {
		d.definition = d.clone()
		r.mendSuperiors(d, func(name string) bool { return into.find(name) != nil })
		if i := slices.IndexFunc(d.fields["SUP"], func(name string) bool { return into.find(name) == nil }); i >= 0 {
			return fmt.Errorf("%s %s: its superior %s is undefined, at fault, or part of a cycle", kind, d.identifiers()[0], d.fields["SUP"][i])
		}
		element, err := build(d)
		if err != nil {
			return fmt.Errorf("%s %s: %w", kind, d.identifiers()[0], err)
		}
		into.add(element, d.identifiers()...)
		texts = append(texts, d.text())
		return nil
	}
	var visit func(i, depth int)
	visit = func(i, depth int) {
		if visited[i] || depth > maxDepth {
			return
		}
		d := all[i]
		visited[i] = true
		for _, name := range d.fields["SUP"] {
			if sup, found := byName[strings.ToLower(name)]; found {
				visit(sup, depth+1)
			}
		}
		var err error
		switch names := d.fields["NAME"]; {
		case into.holdsAny(names), len(names) == 0 && into.find(d.oid) != nil:
			return
		case d.isServerState():
			r.leaveOut(d, "")
			return
		case into.find(d.oid) != nil:
			err = fmt.Errorf("%s: its OID %s belongs to another definition", names[0], d.oid)
		default:
			err = add(d)
		}
		if err != nil && d.isServersOwn() {
			_, why, _ := strings.Cut(err.Error(), ": ")
			r.leaveOut(d, why)
		} else if err != nil {
			r.Faults = append(r.Faults, Remark{File: d.file, Line: d.line, Text: err.Error()})
		}
	}
	for i := range all {
		visit(i, 0)
	}
	return texts
}

func (r *resolver) leaveOut(d located, why string) {
	for _, name := range d.identifiers() {
		r.leftOut[strings.ToLower(name)] = true
	}
	r.note(d, noteOwn, why)
}
