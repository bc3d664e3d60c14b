package feed

import (
	"slices"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/place"
)

// writableInstance is the instanceType of an ordinary entry.
const writableInstance = "4"

// searchOf adds objectGUID to the attributes of a DirSync, whose clients know an entry by it.
func searchOf(req Request) search.SearchRequest {
	s := req.Search
	if req.DirSync && len(s.Attributes) > 0 {
		s.Attributes = append(slices.Clip(s.Attributes), attr.GUID.Name)
	}
	return s
}

func (r *reply) tombstone(p *past) []proto.Attribute {
	return []proto.Attribute{
		{Name: attr.Class.Name, Values: search.ListedClasses(r.Viewer, p.Entry)},
		{Name: attr.GUID.Name, Values: []string{ad.GUID(p.UUID)}},
		{Name: attr.InstanceType.Name, Values: []string{writableInstance}},
		{Name: "isDeleted", Values: []string{attr.True}},
	}
}

// usualReferences are the attributes that name entries and that "*" is expected to keep up to date.
var usualReferences = map[place.Kind][]*schema.AttributeType{
	place.Account: {attr.Manager, attr.MemberOf},
	place.Group:   {attr.Member, attr.ManagedBy, attr.MemberOf},
	place.OU:      {attr.ManagedBy},
}

// completeForDirSync adds what Active Directory always sends, and the attributes that a client must clear in its copy.
func (r *reply) completeForDirSync(out *proto.Entry, e view.VisibleEntry, kind EventKind, c *change) {
	add := func(name string, values ...string) {
		if !slices.ContainsFunc(out.Attributes, func(a proto.Attribute) bool { return a.Name == name }) {
			out.Attributes = append(out.Attributes, proto.Attribute{Name: name, Values: values})
		}
	}
	add(attr.InstanceType.Name, writableInstance)
	if parent := r.Raw.Parent(e.Entry); parent != nil {
		add("parentGUID", ad.GUID(parent.UUID))
	}
	if kind != Changed || e.Bare {
		return
	}
	for _, d := range r.mayBeCleared(e, c) {
		if r.content.Returns(e.Entry, d) && (d.Type != attr.Street || len(attr.Of(e.Entry, d).Values) == 0) {
			add(d.String())
		}
	}
}

// mayBeCleared lists references whether they were written or not: that would tell of a change among unseen entries.
func (r *reply) mayBeCleared(e view.VisibleEntry, c *change) (cleared []schema.Description) {
	isReference := func(t *schema.AttributeType) bool { return t.HoldsDN() || attr.Via(t) != 0 }
	for _, t := range usualReferences[e.Kind] {
		cleared = append(cleared, attr.Plain(t))
	}
	for _, name := range r.req.Search.Attributes {
		if d, err := r.Schema().Describe(name); err == nil && isReference(d.Type) {
			cleared = append(cleared, d)
		}
	}
	if c != nil {
		cleared = append(cleared, slices.DeleteFunc(slices.Clone(c.written), func(d schema.Description) bool { return isReference(d.Type) })...)
	}
	return cleared
}
