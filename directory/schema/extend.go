package schema

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Extend returns s with more definitions, given as RFC 4512 texts in any order.
// One whose OID or any of whose names is already taken is skipped, unless that
// is by the supplement, which gives way. The types
// and classes of s are shared with the result, so their pointers stay valid.
func (s *Schema) Extend(attributeTypes, objectClasses []string) (*Schema, error) {
	next := &Schema{attributes: s.attributes.clone(), classes: s.classes.clone()}
	if err := define(&next.attributes, attributeTypes, attributeGrammar, next.newAttribute); err != nil {
		return nil, fmt.Errorf("attribute type %w", err)
	}
	if err := define(&next.classes, objectClasses, classGrammar, next.newClass); err != nil {
		return nil, fmt.Errorf("object class %w", err)
	}
	return next, nil
}

// define adds each definition to r once its superiors are there.
func define[T any](r *registry[T], texts []string, g grammar, build func(*definition) (*T, error)) error {
	var pending []*definition
	for _, text := range texts {
		d, err := parseDefinition(text, g)
		if err != nil {
			return fmt.Errorf("%.80q: %w", text, err)
		}
		pending = append(pending, d)
	}
	missing := func(name string) bool {
		isPending := func(d *definition) bool {
			return slices.ContainsFunc(d.identifiers(), func(other string) bool { return strings.EqualFold(other, name) })
		}
		return r.find(name) == nil && (r.lookup(name) == nil || slices.ContainsFunc(pending, isPending))
	}
	for len(pending) > 0 {
		var waiting []*definition
		for _, d := range pending {
			if r.holdsAny(d.identifiers()) {
				continue
			}
			if slices.ContainsFunc(d.fields["SUP"], missing) {
				waiting = append(waiting, d)
				continue
			}
			element, err := build(d)
			if err != nil {
				return fmt.Errorf("%s: %w", d.identifiers()[0], err)
			}
			r.add(element, d.identifiers()...)
		}
		if len(waiting) == len(pending) {
			name, supers := waiting[0].identifiers()[0], waiting[0].fields["SUP"]
			return fmt.Errorf("%s: its superior %s is undefined, or part of a cycle", name, supers[slices.IndexFunc(supers, missing)])
		}
		pending = waiting
	}
	return nil
}

func (s *Schema) newAttribute(d *definition) (*AttributeType, error) {
	name := d.identifiers()[0]
	t := &AttributeType{
		OID: d.oid, Name: name, lowerName: strings.ToLower(name), definition: d,
		Sup:         s.Attribute(d.value("SUP")),
		SingleValue: d.has("SINGLE-VALUE"), NoUserModification: d.has("NO-USER-MODIFICATION"),
	}
	if sup := t.Sup; sup != nil {
		t.Syntax, t.Equality, t.Ordering, t.Substring = sup.Syntax, sup.Equality, sup.Ordering, sup.Substring
	}
	if err := t.resolveSyntax(); err != nil {
		return nil, err
	}
	err := errors.Join(
		t.resolveUsage(),
		resolveRule(&t.Equality, d.value("EQUALITY"), equality),
		resolveRule(&t.Ordering, d.value("ORDERING"), ordering),
		resolveRule(&t.Substring, d.value("SUBSTR"), substrings),
	)
	t.widenAsInAD()
	// Nested names are bounded by their syntax, so the rule must not come without it.
	if r := t.Equality; err == nil && r != nil && (r.form == formDN || r.form == formNameAndUID) && !t.HoldsDN() {
		err = fmt.Errorf("%s needs a syntax that holds names", r.Name)
	}
	return t, err
}

func (t *AttributeType) resolveSyntax() error {
	if !t.definition.has("SYNTAX") {
		if t.Sup == nil {
			return errors.New("it needs SYNTAX or SUP")
		}
		return nil
	}
	// A {bound} is the least length that a server should allow, not a limit.
	oid, bound, bounded := strings.Cut(t.definition.value("SYNTAX"), "{")
	if length, closed := strings.CutSuffix(bound, "}"); bounded && (!closed || !validNumber(length)) {
		return errors.New("the bound after SYNTAX must be a number in braces")
	}
	t.Syntax = syntaxes.find(oid)
	if t.Syntax == nil {
		return fmt.Errorf("syntax %s is not supported", oid)
	}
	return nil
}

func (t *AttributeType) resolveUsage() error {
	switch usage := t.definition.value("USAGE"); strings.ToLower(usage) {
	case "", "userapplications":
	case "directoryoperation", "distributedoperation", "dsaoperation":
		t.Operational = true
	default:
		return fmt.Errorf("unknown usage %s", usage)
	}
	if t.Sup != nil && t.Sup.Operational != t.Operational {
		return fmt.Errorf("its usage differs from that of its superior %s", t.Sup.Name)
	}
	return nil
}

func resolveRule(slot **MatchingRule, name string, kind ruleKind) error {
	if name == "" {
		return nil
	}
	rule := rules.find(name)
	if rule == nil {
		return fmt.Errorf("matching rule %s is not supported", name)
	}
	if rule.kind != kind {
		return fmt.Errorf("%s is not a rule for %s", rule.Name, kind)
	}
	*slot = rule
	return nil
}

func (s *Schema) newClass(d *definition) (*ObjectClass, error) {
	name := d.identifiers()[0]
	c := &ObjectClass{
		OID: d.oid, Name: name, lowerName: strings.ToLower(name), definition: d,
		allowed: map[*AttributeType]bool{},
	}
	kinds := 0
	for kind, keyword := range []string{structural: "STRUCTURAL", auxiliary: "AUXILIARY", abstract: "ABSTRACT"} {
		if d.has(keyword) {
			c.kind = classKind(kind)
			kinds++
		}
	}
	if kinds > 1 {
		return nil, errors.New("it can be only one of STRUCTURAL, AUXILIARY and ABSTRACT")
	}
	for _, name := range d.fields["SUP"] {
		sup := s.Class(name)
		if sup.kind != abstract && sup.kind != c.kind {
			return nil, fmt.Errorf("its superior %s is neither abstract nor of its own kind", sup.Name)
		}
		c.inherit(sup)
	}
	if top := s.Class("top"); top != nil {
		c.inherit(top)
	}
	for i, name := range slices.Concat(d.fields["MUST"], d.fields["MAY"]) {
		t := s.Attribute(name)
		if t == nil {
			return nil, fmt.Errorf("attribute type %s is undefined", name)
		}
		c.allowed[t] = true
		if i < len(d.fields["MUST"]) {
			c.must = appendNew(c.must, t)
		}
	}
	return c, nil
}

func (c *ObjectClass) inherit(sup *ObjectClass) {
	c.supers = appendNew(appendNew(c.supers, sup), sup.supers...)
	c.must = appendNew(c.must, sup.must...)
	maps.Copy(c.allowed, sup.allowed)
}

func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
