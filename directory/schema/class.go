package schema

import "slices"

type classKind uint8

const (
	structural classKind = iota
	auxiliary
	abstract
)

// ObjectClass is the definition of a class of entries.
type ObjectClass struct {
	// Name is the first of its names, or the OID if it has none.
	OID, Name string

	lowerName  string
	kind       classKind
	definition *definition
	// These three include what is inherited.
	supers  []*ObjectClass
	must    []*AttributeType
	allowed map[*AttributeType]bool
}

// Is reports whether c is super or one of its subclasses.
func (c *ObjectClass) Is(super *ObjectClass) bool {
	return c != nil && (c == super || slices.Contains(c.supers, super))
}

// Allows reports whether c, or a superclass, requires or permits t. As in
// Active Directory, a user, a contact and a group have mailRecipient without listing it.
func (c *ObjectClass) Allows(t *AttributeType) bool {
	if c == nil || c.allowed[t] {
		return c != nil
	}
	s := Builtin()
	return s.Class("mailRecipient").allowed[t] && (c.Is(s.Class("user")) || c.Is(s.Class("contact")) || c.Is(s.Class("group")))
}

// standsBeside lists the structural classes that give way to an unrelated one,
// so that one entry can serve clients of Active Directory, POSIX and RFC 4519.
var standsBeside = map[string][]string{
	"user":       {"inetOrgPerson"},
	"group":      {"groupOfNames", "groupOfUniqueNames"},
	"posixGroup": {"groupOfNames", "groupOfUniqueNames", "group"},
}

// Check judges an entry that has the given objectClass values and attributes,
// and returns its structural class. Operational attributes are always allowed,
// and so are those for which exempt, which may be nil, returns true.
func (s *Schema) Check(classes []string, present []*AttributeType, exempt func(*AttributeType) bool) (*ObjectClass, error) {
	listed, err := s.listed(classes)
	if err != nil {
		return nil, err
	}
	class, err := s.structuralClass(listed)
	if err != nil {
		return nil, err
	}
	if err := s.checkRequired(listed, present); err != nil {
		return nil, err
	}
	if err := s.checkAllowed(listed, present, exempt); err != nil {
		return nil, err
	}
	return class, nil
}

// Structural returns the structural class of an entry with these objectClass values.
func (s *Schema) Structural(classes []string) (*ObjectClass, error) {
	listed, err := s.listed(classes)
	if err != nil {
		return nil, err
	}
	return s.structuralClass(listed)
}

// Lineage yields the class and its superclasses.
func (c *ObjectClass) Lineage(yield func(*ObjectClass) bool) {
	if c != nil && yield(c) {
		slices.Values(c.supers)(yield)
	}
}

func (s *Schema) listed(classes []string) ([]*ObjectClass, error) {
	if len(classes) == 0 {
		return nil, violation(ClassViolation, "the entry has no objectClass")
	}
	listed := make([]*ObjectClass, 0, 8)
	for _, name := range classes {
		c := s.Class(name)
		if c == nil {
			return nil, violation(InvalidSyntax, "object class %.128q is not in the schema", name)
		}
		if !slices.Contains(listed, c) {
			listed = append(listed, c)
		}
	}
	return listed, nil
}

func (s *Schema) structuralClass(listed []*ObjectClass) (*ObjectClass, error) {
	var found *ObjectClass
	for _, c := range listed {
		if c.kind != structural || s.givesWay(c, listed) {
			continue
		}
		if found != nil {
			return nil, violation(ClassViolation, "%s and %s are both structural, and neither is a subclass of the other", found.Name, c.Name)
		}
		found = c
	}
	if found == nil {
		return nil, violation(ClassViolation, "the entry has no structural object class")
	}
	for _, c := range listed {
		inherits := func(o *ObjectClass) bool { return o.kind != abstract && o.Is(c) }
		if c.kind == abstract && !slices.ContainsFunc(listed, inherits) {
			return nil, violation(ClassViolation, "%s is abstract, and the entry has no subclass of it", c.Name)
		}
	}
	return found, nil
}

func (s *Schema) givesWay(c *ObjectClass, listed []*ObjectClass) bool {
	for _, other := range listed {
		if other == c {
			continue
		}
		if other.Is(c) {
			return true
		}
		if (other.Name == "organizationalUnit" || other.Name == "container") && c.isMap() {
			return true
		}
		for _, name := range standsBeside[c.Name] {
			if other.Is(s.Class(name)) {
				return true
			}
		}
	}
	return false
}

// isMap reports whether c is nisMap, or a custom class with no built-in structural one above it. Such
// a class may stand beside that of an OU, so that an automount map can have its keys below it.
func (c *ObjectClass) isMap() bool {
	for above := range c.Lineage {
		if above.kind == structural && above.Name != "nisMap" && Builtin().Class(above.OID) != nil {
			return false
		}
	}
	return true
}

func (s *Schema) checkRequired(listed []*ObjectClass, present []*AttributeType) error {
	for _, c := range listed {
		for _, t := range c.must {
			if t.OID == oidObjectClass || slices.Contains(present, t) {
				continue
			}
			// Active Directory's users and contacts descend from person, yet need no surname.
			if t.Name == "sn" && (s.anyIs(listed, "user") || isContact(listed)) {
				continue
			}
			return violation(ClassViolation, "object class %s requires attribute %s", c.Name, t.Name)
		}
	}
	return nil
}

func (s *Schema) checkAllowed(listed []*ObjectClass, present []*AttributeType, exempt func(*AttributeType) bool) error {
	if s.anyIs(listed, "extensibleObject") {
		return nil
	}
	for _, t := range present {
		allows := func(c *ObjectClass) bool { return c.Allows(t) }
		if t.Operational || slices.ContainsFunc(listed, allows) || exempt != nil && exempt(t) {
			continue
		}
		return violation(ClassViolation, "attribute %s is not allowed by the entry's object classes", t.Name)
	}
	return nil
}

func (s *Schema) anyIs(listed []*ObjectClass, name string) bool {
	super := s.Class(name)
	return slices.ContainsFunc(listed, func(c *ObjectClass) bool { return c.Is(super) })
}

// isContact is false for an added class that has taken that name.
func isContact(listed []*ObjectClass) bool { return Builtin().anyIs(listed, "contact") }
