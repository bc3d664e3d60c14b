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
	"example.com/ambit/internal/place"
)

// selection is a search's attribute list. It turns entries into what the caller gets.
type selection struct {
	*view.Viewer
	lists     listing // withStar, withPlus
	names     []schema.Description
	ranges    map[schema.Description]valueRange
	typesOnly bool
	verbatim  bool // values go out as they are stored
	derived   []*derived
	forAD     bool // the list names an attribute that only Active Directory's clients know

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
			if d.listing&s.lists != 0 || slices.Contains(s.names, attr.Plain(d.typ)) {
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
		case s.forAD && a.Type == attr.Class:
			s.addAppended(a.Description, s.appendClasses(s.values, e.Kind, a.Values))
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
	for _, d := range s.derived {
		if !e.Bare || d.listing&onBare != 0 {
			s.addAppended(attr.Plain(d.typ), d.values(s.Viewer, e.Entry, s.values))
		}
	}
	return &s.out
}

// adClasses are the classes that an entry answers to by its kind alone.
var adClasses = map[place.Kind]string{place.Account: "user", place.Group: "group"}

// appendClasses adds the Active Directory class to the stored ones. SSSD
// discards an entry that does not list the class by which it was found.
func (s *selection) appendClasses(out []string, kind place.Kind, stored []string) []string {
	out = append(out, stored...)
	if class := adClasses[kind]; class != "" && !s.HasValue(attr.Class, stored, class) {
		out = append(out, class)
	}
	return out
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
