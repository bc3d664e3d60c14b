package search

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// StreetAddress is the other name of street.
const StreetAddress = "streetAddress"

// selection is a search's attribute list. It turns entries into what the caller gets.
type selection struct {
	*view.Viewer
	lists     listing // withStar, withPlus
	names     []schema.Description
	ranges    map[schema.Description]valueRange
	typesOnly bool
	verbatim  bool // values go out as they are stored
	derived   []*derived
	forAD     bool       // the list names an attribute that only Active Directory's clients know
	adStar    []*derived // see forADStar

	asksStreet, asksStreetAddress bool

	columns [24]column
	out     proto.Entry // reused, with values, from one entry to the next
	values  []string
}

// newSelection ignores the names that mean nothing, as RFC 4511 asks.
func newSelection(v *view.Viewer, attributes []string, typesOnly bool) *selection {
	s := &selection{Viewer: v, typesOnly: typesOnly, names: make([]schema.Description, 0, min(len(attributes), 16))}
	if len(attributes) == 0 {
		s.lists = withStar
	}
	anyDerived := false
	for _, name := range attributes {
		switch name {
		case "*":
			s.lists |= withStar
		case "+":
			s.lists |= withPlus
		case "1.1":
		default:
			anyDerived = derivedByType[s.addName(name)] != nil || anyDerived
		}
	}
	s.forAD = anyDerived && (slices.Contains(s.names, attr.Plain(attr.SAM)) || slices.Contains(s.names, attr.Plain(attr.SID)))
	s.verbatim = !typesOnly && s.ranges == nil
	if anyDerived || s.lists != 0 {
		for _, d := range derivedAttributes {
			if d.listing&s.lists != 0 && s.isDefined(d) || slices.Contains(s.names, attr.Plain(d.typ)) {
				s.derived = append(s.derived, d)
			}
		}
	}
	return s
}

// addName returns the type that it has added, or nil.
func (s *selection) addName(name string) *schema.AttributeType {
	name, slice, ranged := cutRange(name)
	d, err := s.Schema().Describe(name)
	if err != nil {
		return nil
	}
	// Looking for repeats in a long list would cost more than they do.
	if !slices.Contains(s.names[:min(len(s.names), 64)], d) {
		s.names = append(s.names, d)
	}
	if d == attr.Plain(attr.Street) {
		asAddress := strings.EqualFold(name, StreetAddress)
		s.asksStreet, s.asksStreetAddress = s.asksStreet || !asAddress, s.asksStreetAddress || asAddress
	}
	if ranged {
		if s.ranges == nil {
			s.ranges = map[schema.Description]valueRange{}
		}
		s.ranges[d] = slice
	}
	return d.Type
}

// includes reports whether asking for one description brings another.
// distinguishedName is the entry's own DN, as in Active Directory, and not the supertype of member.
func includes(asked, d schema.Description) bool {
	return asked == d || asked.Type != attr.DistinguishedName && asked.Includes(d)
}

func (s *selection) wants(d schema.Description) bool {
	list := withStar
	if d.Type.Operational {
		list = withPlus
	}
	return s.lists&list != 0 || slices.ContainsFunc(s.names, func(asked schema.Description) bool { return includes(asked, d) })
}

// column remembers the decision on the attribute at one position, which is mostly the same in the next entry.
type column struct {
	attribute schema.Description
	wanted    bool
}

func (s *selection) wantsStored(position int, d schema.Description) bool {
	c := &s.columns[position%len(s.columns)]
	if c.attribute.Type != d.Type || len(d.Options)+len(c.attribute.Options) > 0 {
		*c = column{d, s.wants(d) && derivedByType[d.Type] == nil}
	}
	return c.wanted
}

// render returns the entry as the caller gets it, valid until the next call.
func (s *selection) render(e view.VisibleEntry) *proto.Entry {
	s.begin(s.DN(e.Entry))
	attrs := s.StoredAttrs(e)
	for i := range attrs {
		switch a := &attrs[i]; {
		case !s.wantsStored(i, a.Description) || e.Kind == place.Group && a.Type == attr.MemberUID:
		case len(a.Refs) > 0:
			s.addAppended(a.Description, slices.AppendSeq(s.values, s.References(a.Type, slices.Values(a.Refs))))
		case a.Type == attr.Class:
			s.addClasses(e.Entry, a.Values)
		case a.Type == attr.Street && a.Options == "":
			s.addStreet(a.Values, e.Kind == place.Account && storedADClass(s.Viewer, e.Entry) != nil)
		case s.verbatim && a.Options == "":
			s.out.Attributes = append(s.out.Attributes, proto.Attribute{Name: a.Type.Name, Values: a.Values})
		default:
			s.add(a.Description, a.Values)
		}
	}
	if e.Kind == place.Group {
		for _, m := range attr.MemberLists {
			if d := attr.Plain(m.AttributeType); s.wants(d) {
				s.addAppended(d, slices.AppendSeq(s.values, s.MemberValues(e.Entry, d.Type)))
			}
		}
	}
	s.addDerived(e, s.derived)
	if s.lists&withStar != 0 && storedADClass(s.Viewer, e.Entry) != nil {
		s.addDerived(e, s.forADStar())
	}
	return &s.out
}

// addClasses gives a class of Active Directory's with its superclasses. To such clients it
// also lists the implied one: SSSD discards an entry that lacks the class by which it was found.
func (s *selection) addClasses(e *store.Entry, stored []string) {
	switch class := storedADClass(s.Viewer, e); {
	case class != nil:
		s.addAppended(attr.Plain(attr.Class), appendClasses(s.values, stored, class))
	case s.forAD && (e.Kind == place.Account || e.Kind == place.Group):
		s.addAppended(attr.Plain(attr.Class), append(append(s.values, stored...), impliedADClass(s.Viewer, e).Name))
	default:
		s.add(attr.Plain(attr.Class), stored)
	}
}

func (s *selection) addDerived(e view.VisibleEntry, list []*derived) {
	for _, d := range list {
		if !e.Bare || d.listing&onBare != 0 {
			s.addAppended(attr.Plain(d.typ), d.values(s.Viewer, e.Entry, s.values))
		}
	}
}

// isDefined is false where the store has a definition of its own under the attribute's name.
func (s *selection) isDefined(d *derived) bool {
	return s.Schema() == schema.Builtin() || s.Schema().Attribute(d.typ.Name) == d.typ
}

// forADStar returns what "*" brings on an entry of Active Directory's classes, beside s.derived.
func (s *selection) forADStar() []*derived {
	if s.adStar == nil {
		s.adStar = slices.DeleteFunc(slices.Clone(derivedAttributes), func(d *derived) bool {
			return d.listing&withADStar == 0 || slices.Contains(s.derived, d) || !s.isDefined(d)
		})
	}
	return s.adStar
}

// addStreet answers under each name that was asked for. Active Directory has both, and its tools know streetAddress.
func (s *selection) addStreet(values []string, isOfAD bool) {
	if s.lists&withStar != 0 || s.asksStreet || !s.asksStreetAddress {
		s.add(attr.Plain(attr.Street), values)
	}
	if s.asksStreetAddress || s.lists&withStar != 0 && isOfAD {
		s.addAs(StreetAddress, values)
	}
}

func (s *selection) begin(dn string) {
	if s.out.Attributes == nil {
		s.out.Attributes = make([]proto.Attribute, 0, 8)
	}
	s.out.DN, s.out.Attributes, s.values = dn, s.out.Attributes[:0], s.values[:0]
}

// addAppended adds the values that were appended to s.values.
func (s *selection) addAppended(d schema.Description, grown []string) {
	s.add(d, slices.Clip(grown[len(s.values):]))
	s.values = grown
}

func (s *selection) add(d schema.Description, values []string) {
	name := d.Type.Name
	if d.Options != "" || s.ranges != nil {
		option := ""
		if slice, ranged := s.ranges[d]; ranged {
			values, option = slice.of(values)
		}
		name = d.String() + option
	}
	s.addAs(name, values)
}

func (s *selection) addAs(name string, values []string) {
	if len(values) == 0 {
		return
	}
	if s.typesOnly {
		values = nil
	}
	s.out.Attributes = append(s.out.Attributes, proto.Attribute{Name: name, Values: values})
}

// valueRange is Active Directory's range retrieval: member;range=0-1499, counted over the values that are seen.
type valueRange struct{ low, high int }

// cutRange takes a valid range option off an attribute's name.
func cutRange(name string) (rest string, r valueRange, ok bool) {
	const option = ";range="
	i := strings.LastIndexByte(name, ';')
	if i < 0 || len(name)-i < len(option) || !strings.EqualFold(name[i:i+len(option)], option) {
		return name, r, false
	}
	low, high, _ := strings.Cut(name[i+len(option):], "-")
	from, lowErr := strconv.ParseUint(low, 10, 31)
	to, highErr := strconv.ParseUint(high, 10, 31)
	if high == "*" {
		to, highErr = math.MaxInt32, nil
	}
	if lowErr != nil || highErr != nil {
		return name, r, false
	}
	return name[:i], valueRange{int(from), int(to)}, true
}

// of returns the values in the range, with the option that labels them. The last slice ends in *.
func (r valueRange) of(values []string) (slice []string, option string) {
	option = ";range=" + strconv.Itoa(r.low) + "-"
	switch {
	case r.low >= len(values) || r.low > r.high:
		return nil, ""
	case r.high >= len(values)-1:
		return values[r.low:], option + "*"
	}
	return values[r.low : r.high+1], option + strconv.Itoa(r.high)
}
