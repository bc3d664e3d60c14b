package upstream

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
)

// Kind is what an object is.
type Kind uint8

// The kinds of object that are read.
const (
	Container Kind = iota
	Account
	Group
)

// Object is an upstream entry. It is shared between snapshots and must not be changed.
type Object struct {
	ID     uuid.UUID
	Parent uuid.UUID // zero for one directly below the base
	Kind   Kind
	DN     string
	RDN    string

	// Both maps go by lower-case attribute name. References leave out what is not below the base.
	Values     map[string][]string
	References map[string][]uuid.UUID

	mark     string // changes when the object does; "" if that cannot be told
	dangling bool   // a reference led to nothing that was listed
}

// Value returns the first value of an attribute, or "".
func (o *Object) Value(name string) string {
	if values := o.Values[strings.ToLower(name)]; len(values) > 0 {
		return values[0]
	}
	return ""
}

// HasClass reports whether the upstream lists the class for the object.
func (o *Object) HasClass(names ...string) bool {
	return slices.ContainsFunc(o.Values["objectclass"], func(class string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(class, name) })
	})
}

// ReferenceAttributes are the attributes that are read as references.
func ReferenceAttributes() []string {
	return []string{"member", "uniqueMember", "manager", "managedBy"}
}

// dialect is how Active Directory and plain LDAP differ.
type dialect struct {
	id, mark, logonName          string
	accounts, groups, containers string // filters
	attributes                   []string
}

var commonAttributes = append(strings.Fields(`objectClass cn ou sn givenName initials displayName description mail
	telephoneNumber mobile facsimileTelephoneNumber title physicalDeliveryOfficeName street l st postalCode o
	departmentNumber employeeNumber employeeType preferredLanguage uidNumber gidNumber gecos loginShell`), ReferenceAttributes()...)

var (
	activeDirectory = &dialect{
		id: "objectGUID", mark: "uSNChanged", logonName: "sAMAccountName",
		accounts:   "(sAMAccountType=805306368)", // no contacts, computers or trusts
		groups:     "(objectClass=group)",
		containers: "(objectClass=organizationalUnit)(objectClass=container)(objectClass=builtinDomain)",
		attributes: slices.Concat(commonAttributes, strings.Fields(`objectGUID uSNChanged objectSid sAMAccountName userPrincipalName
			userAccountControl accountExpires pwdLastSet groupType department company c co unixHomeDirectory`)),
	}
	plainLDAP = &dialect{
		id: "entryUUID", mark: "entryCSN", logonName: "uid",
		accounts:   "(|(objectClass=person)(objectClass=account)(objectClass=posixAccount))",
		groups:     "(|(objectClass=groupOfNames)(objectClass=groupOfUniqueNames)(objectClass=posixGroup))",
		containers: "(objectClass=organizationalUnit)",
		attributes: slices.Concat(commonAttributes, strings.Fields(`entryUUID entryCSN uid homeDirectory memberUid
			pwdChangedTime pwdAccountLockedTime`)),
	}
)

func (d *dialect) everything() string { return "(|" + d.accounts + d.groups + d.containers + ")" }

func (d *dialect) withID(id uuid.UUID) string {
	value := id.String()
	if d == activeDirectory {
		value = ad.GUID(id)
	}
	var escaped strings.Builder
	for i := range len(value) {
		fmt.Fprintf(&escaped, `\%02x`, value[i])
	}
	return "(" + d.id + "=" + escaped.String() + ")"
}

// object converts an entry. Its parent and references are left to whoever knows the other objects.
func (d *dialect) object(e *ldap.Entry) (*Object, error) {
	o := &Object{DN: e.DN, Values: make(map[string][]string, len(e.Attributes))}
	for _, a := range e.Attributes {
		name := strings.ToLower(a.Name)
		o.Values[name] = append(o.Values[name], a.Values...)
	}
	id, err := uuid.Parse(o.Value(d.id))
	if raw, ok := ad.UUID(o.Value(d.id)); ok && d == activeDirectory {
		id, err = raw, nil
	}
	if err != nil || id == uuid.Nil {
		return nil, fmt.Errorf("the lookup account cannot read the %s of %s", d.id, e.DN)
	}
	name, err := ldap.ParseDN(e.DN)
	if err != nil || len(name.RDNs) == 0 {
		return nil, fmt.Errorf("the server returned %q, which is not a DN", e.DN)
	}
	o.ID, o.mark, o.RDN = id, o.Value(d.mark), name.RDNs[0].String()
	switch {
	case o.HasClass("person", "organizationalPerson", "inetOrgPerson", "user", "account", "posixAccount"):
		o.Kind = Account
	case o.HasClass("group", "groupOfNames", "groupOfUniqueNames", "posixGroup"):
		o.Kind = Group
	}
	return o, nil
}

// nameKeys returns strings that are the same for the spellings of a DN, and of its parent.
func nameKeys(text string) (key, parent string) {
	name, err := ldap.ParseDN(text)
	if err != nil || len(name.RDNs) == 0 {
		return "", ""
	}
	parts := make([]string, len(name.RDNs))
	for i, rdn := range name.RDNs {
		for _, ava := range rdn.Attributes {
			parts[i] += strings.ToLower(fmt.Sprintf("%s=%q", ava.Type, ava.Value))
		}
	}
	return strings.Join(parts, ","), strings.Join(parts[1:], ",")
}
