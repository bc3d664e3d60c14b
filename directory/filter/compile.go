package filter

import "example.com/ambit/directory/schema"

// Result is the three-valued outcome of a filter. Only True selects an entry.
type Result uint8

// The outcomes of a filter.
const (
	Undefined Result = iota
	False
	True
)

// Test is a filter bound to a schema. It is safe for concurrent use.
type Test struct {
	Op       Op
	Children []Test
	// Attribute has a nil Type in an extensible match without one, and where it is unknown.
	Attribute schema.Description
	// Rule is the rule that the item names, or else the attribute's own for the Op.
	Rule *schema.MatchingRule
	// Value is as sent; for Substrings, the initial part.
	Value        string
	DNAttributes bool
	// Invalid marks an item that is Undefined for every entry: its attribute or
	// rule is unknown, no rule fits, or the rule cannot take the value.
	Invalid bool
	// Absent marks an item that is False for every entry: it names an unknown class,
	// or an attribute of Active Directory's that the schema lacks.
	Absent bool

	assertion *schema.Assertion
}

// Compile binds f to s. What cannot be bound is marked Invalid and is no error.
func Compile(f Filter, s *schema.Schema) Test {
	if f.Op > Not {
		return compileLeaf(&f, s)
	}
	t := Test{Op: f.Op, Children: make([]Test, len(f.Children)), Invalid: f.Op == Not && len(f.Children) != 1}
	for i := range f.Children {
		t.Children[i] = Compile(f.Children[i], s)
	}
	return t
}

func compileLeaf(f *Filter, s *schema.Schema) Test {
	t := Test{Op: f.Op, Value: f.Value, DNAttributes: f.DNAttributes}
	if f.Op != Extensible || f.Attribute != "" {
		var err error
		if t.Attribute, err = s.Describe(f.Attribute); err != nil {
			t.Absent = s.IsAbsent(f.Attribute)
			t.Invalid = !t.Absent
			return t
		}
	}
	typ := t.Attribute.Type
	switch f.Op {
	case Present:
		return t
	case Equal, Approx:
		t.Rule, t.assertion = typ.Equality, s.Equal(typ, f.Value)
	case GreaterOrEqual:
		t.Rule, t.assertion = typ.Ordering, s.AtLeast(typ, f.Value)
	case LessOrEqual:
		t.Rule, t.assertion = typ.Ordering, s.AtMost(typ, f.Value)
	case Substrings:
		t.Value = f.Initial
		t.Rule, t.assertion = typ.Substring, s.Substrings(typ, f.Initial, f.Any, f.Final)
	case Extensible:
		t.Rule = s.Rule(f.Rule)
		if f.Rule == "" && typ != nil {
			t.Rule = typ.Equality
		}
		t.assertion = s.ByRule(typ, t.Rule, f.Value)
	default:
	}
	isEquality := f.Op == Equal || f.Op == Approx || f.Op == Extensible && typ != nil && t.Rule == typ.Equality
	t.Absent = isEquality && s.NamesUnknownClass(typ, f.Value)
	t.Invalid = t.assertion == nil && !t.Absent
	return t
}

// Applies reports whether the leaf t looks at the attribute d.
func (t *Test) Applies(d schema.Description) bool {
	if t.Attribute.Type != nil {
		return t.Attribute.Includes(d)
	}
	return t.assertion != nil && t.Rule.Fits(d.Type)
}

// Matches reports whether one value, of an attribute that Applies, satisfies the leaf t.
func (t *Test) Matches(value string) bool {
	if t.assertion == nil {
		return t.Op == Present && !t.Invalid && !t.Absent
	}
	return t.assertion.Matches(value)
}

// Eval combines the results of the leaves as RFC 4511 says. It calls leaf only
// for leaves that are neither invalid nor absent, and only until the outcome is settled.
func (t *Test) Eval(leaf func(*Test) Result) Result {
	if t.Invalid {
		return Undefined
	}
	if t.Absent {
		return False
	}
	switch t.Op {
	case And:
		return t.combine(leaf, False, True)
	case Or:
		return t.combine(leaf, True, False)
	case Not:
		return [...]Result{Undefined: Undefined, False: True, True: False}[t.Children[0].Eval(leaf)]
	default:
		return leaf(t)
	}
}

// combine gives decisive if any child does, else Undefined if any child does, else otherwise.
func (t *Test) combine(leaf func(*Test) Result, decisive, otherwise Result) Result {
	for i := range t.Children {
		result := t.Children[i].Eval(leaf)
		if result == decisive {
			return decisive
		}
		if result == Undefined {
			otherwise = Undefined
		}
	}
	return otherwise
}
