package store

import (
	"encoding/binary"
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
	attrName  = schema.Builtin().Attribute("name")
	attrUSN   = schema.Builtin().Attribute("uSNChanged")
	attrTime  = schema.Builtin().Attribute("modifyTimestamp")
	attrUUID  = schema.Builtin().Attribute("entryUUID")
)

// usualIndexes are always kept. The list is part of the format.
var usualIndexes = strings.Fields(`objectClass uid cn sn givenName displayName mail userPrincipalName objectSid
	uidNumber gidNumber memberUid employeeNumber manager ambitPrivilege name ambitSerial ambitAssignedTo ambitProtected`)

// identifying are the attributes by which applications find one account.
var identifying = []*schema.AttributeType{attrUID, schema.Builtin().Attribute("mail"), schema.Builtin().Attribute("userPrincipalName")}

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
	onwards   bool // all values from this one on
}

// UUIDTerm finds the entry with a UUID.
func UUIDTerm(uuid [16]byte) Term { return Term{attribute: attrUUID, value: string(uuid[:])} }

// SequenceTerm finds the entries that were last changed by a write or, with onwards, by a later one.
func SequenceTerm(sequence uint64, onwards bool) Term {
	return Term{attribute: attrUSN, value: string(binary.BigEndian.AppendUint64(nil, sequence)), onwards: onwards}
}

// TimeTerm is SequenceTerm for a time in Unix seconds.
func TimeTerm(unix int64, onwards bool) Term {
	return Term{attribute: attrTime, value: string(binary.BigEndian.AppendUint64(nil, uint64(max(unix, 0)))), onwards: onwards}
}

// NameAttributes are those to look up for a filter on name, which holds only what the others do not.
var NameAttributes = []*schema.AttributeType{
	attrName, attrUID, attrCN, schema.Builtin().Attribute("sn"), schema.Builtin().Attribute("givenName"),
}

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
		start := t.key()
		if !t.prefix && slices.Contains(identifying, t.attribute) {
			if id, ok := v.cachedName(start); ok {
				if id != 0 {
					if at, exists := v.Locate(id); exists {
						yield(at)
					}
				}
				return
			}
		}
		prefix := start
		if t.onwards {
			prefix = Term{attribute: t.attribute, prefix: true}.key()
		}
		for key := range v.scan(prefix, start) {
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
	add(SequenceTerm(e.Modified.Sequence, false), true)
	add(TimeTerm(e.Modified.At, false), true)
	if !strings.HasPrefix(e.RDN, "uid=") && !strings.HasPrefix(e.RDN, "cn=") {
		if name, err := v.Schema().ParseName(e.RDN); err == nil {
			add(v.EqualTerm(attrName, name[0].AVAs[0].Value))
		}
	}
	for _, a := range e.Attrs {
		// A filter on a type matches its subtypes too.
		for t := a.Type; t != nil; t = t.Sup {
			if !v.catalog.indexed[t] || t == attrName && slices.ContainsFunc(NameAttributes[1:], a.Type.Is) {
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
