package store

import (
	"iter"
	"slices"
	"strings"

	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/place"
)

// maxTermBytes cuts long values. An index may list too much, never too little.
const maxTermBytes = 96

var (
	attrClass = schema.Builtin().Attribute("objectClass")
	attrUID   = schema.Builtin().Attribute("uid")
	attrCN    = schema.Builtin().Attribute("cn")
	attrSAM   = schema.Builtin().Attribute("sAMAccountName")
	attrUUID  = schema.Builtin().Attribute("entryUUID")
)

// usualIndexes are always kept. The list is part of the format.
var usualIndexes = strings.Fields(`objectClass uid cn sn givenName displayName mail userPrincipalName objectSid
	uidNumber gidNumber memberUid employeeNumber manager ambitPrivilege`)

// commonClasses are left out of the class index: nearly every entry has them, so a scan is as quick.
var commonClasses = func() map[*schema.ObjectClass]bool {
	classes := map[*schema.ObjectClass]bool{}
	for _, name := range strings.Fields("top person organizationalPerson inetOrgPerson user account posixAccount shadowAccount") {
		classes[schema.Builtin().Class(name)] = true
	}
	return classes
}()

// Term is what to look up in the index.
type Term struct {
	attribute *schema.AttributeType
	value     string
	prefix    bool
}

// UUIDTerm finds the entry with a UUID.
func UUIDTerm(uuid [16]byte) Term { return Term{attribute: attrUUID, value: string(uuid[:])} }

// ReferenceTerm finds the entries whose attribute refers to id, if that attribute is indexed.
func (v *View) ReferenceTerm(t *schema.AttributeType, id place.ID) (Term, bool) {
	return Term{attribute: t, value: string(appendID(nil, id))}, v.catalog.indexed[t]
}

// EqualTerm finds the entries with a value, if the index can. A group is listed
// under uid by its logon name, and under the class "group" whatever its classes.
func (v *View) EqualTerm(t *schema.AttributeType, value string) (Term, bool) {
	normal, ok := v.Schema().Normalize(t, value)
	if t == attrClass && commonClasses[v.Schema().Class(normal)] {
		return Term{}, false
	}
	return Term{attribute: t, value: normal}, ok && v.catalog.indexed[t]
}

// PrefixTerm finds the entries with a value that starts with initial, if the index can.
func (v *View) PrefixTerm(t *schema.AttributeType, initial string) (Term, bool) {
	normal, ok := v.Schema().NormalizePrefix(t, initial)
	return Term{attribute: t, value: normal, prefix: true}, ok && normal != "" && t != attrClass && v.catalog.indexed[t]
}

func (t Term) key() []byte {
	value := t.value[:min(len(t.value), maxTermBytes)]
	e := append(make(encoder, 0, len(value)+3*idSize), spaceIndex)
	e.description(schema.Description{Type: t.attribute})
	e = append(e, value...)
	if t.prefix {
		return e
	}
	return append(e, 0)
}

// Lookup yields where the entries under a term lie. It may yield others too, and one more than once.
func (v *View) Lookup(t Term) iter.Seq[Location] {
	return func(yield func(Location) bool) {
		for key := range v.keys(t.key()) {
			if !yield(lastLocation(key)) {
				return
			}
		}
	}
}

// indexKeys returns the sorted keys under which an entry is listed.
func (v *View) indexKeys(e *Entry) []string {
	if e == nil {
		return nil
	}
	keys := make([]string, 0, 8)
	add := func(t Term, indexed bool) {
		if indexed {
			keys = append(keys, string(appendID(appendID(t.key(), e.Parent), e.ID)))
		}
	}
	add(UUIDTerm(e.UUID), true)
	for _, a := range e.Attrs {
		// A filter on a type matches its subtypes too.
		for t := a.Type; t != nil; t = t.Sup {
			if !v.catalog.indexed[t] {
				continue
			}
			for _, id := range a.Refs {
				add(v.ReferenceTerm(t, id))
			}
			for _, value := range v.impliedValues(t, a.Values) {
				add(v.EqualTerm(t, value))
			}
		}
	}
	if e.Kind == place.Group {
		add(v.EqualTerm(attrClass, "group"))
		add(v.EqualTerm(attrUID, e.GroupLogonName()))
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// impliedValues adds the superclasses to an entry's classes.
func (v *View) impliedValues(t *schema.AttributeType, values []string) []string {
	if t != attrClass {
		return values
	}
	var all []string
	for _, name := range values {
		for class := range v.Schema().Class(name).Lineage {
			if !commonClasses[class] {
				all = append(all, class.Name)
			}
		}
	}
	return all
}

// GroupLogonName returns a group's sAMAccountName: its cn unless it was given one.
func (e *Entry) GroupLogonName() string {
	if name := e.Value(attrSAM); name != "" {
		return name
	}
	return e.Value(attrCN)
}

func (tx *Tx) updateIndexes(before, after []string) {
	for _, key := range before {
		if _, kept := slices.BinarySearch(after, key); !kept {
			tx.unset([]byte(key))
		}
	}
	for _, key := range after {
		if _, had := slices.BinarySearch(before, key); !had {
			tx.set([]byte(key), nil)
		}
	}
}
