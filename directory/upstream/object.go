package upstream

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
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
}

// Value returns the first value of an attribute, or "".
func (o *Object) Value(name string) string {
	if values := o.Values[strings.ToLower(name)]; len(values) > 0 {
		return values[0]
	}
	return ""
}

// HasClass reports whether the upstream lists the class for the object.
func (o *Object) HasClass(names ...string) bool { return hasClass(o.Values["objectclass"], names...) }

// IsActiveDirectory reports whether the object is one of Active Directory.
func (o *Object) IsActiveDirectory() bool { return len(o.Values["objectguid"]) > 0 }

// accountAttributes are those that every account of Active Directory has.
var accountAttributes = strings.Fields("userAccountControl accountExpires pwdLastSet primaryGroupID sAMAccountName objectSid")

// Hidden returns the attributes that the object is sure to have, but that the lookup
// account did not get. Active Directory leaves those out with no error.
func (o *Object) Hidden() (names []string) {
	if o.Kind != Account || !o.IsActiveDirectory() {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(accountAttributes), func(name string) bool { return o.Value(name) != "" })
}

// PasswordVersion counts the passwords that an account has had. It is zero if the upstream does not say.
func (o *Object) PasswordVersion() int {
	version, _ := strconv.Atoi(o.Value(passwordVersion))
	return version
}

// IsLocked reports whether Active Directory has locked the account. Its lockoutTime stays when the lock runs out.
func (o *Object) IsLocked() bool {
	const lockedOut = 0x10
	flags, err := strconv.ParseInt(o.Value(computedControl), 10, 64)
	return cmp.Or(o.Value("lockoutTime"), "0") != "0" && (err != nil || flags&lockedOut != 0)
}

// Active Directory works these out when they are asked for.
const (
	passwordVersion = "msDS-KeyVersionNumber"
	computedControl = "msDS-User-Account-Control-Computed"
)

func hasClass(classes []string, names ...string) bool {
	return slices.ContainsFunc(classes, func(class string) bool {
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
	state                        []string // those of an account that a bind brings up to date
}

var commonAttributes = strings.Fields(`objectClass cn ou sn givenName initials displayName description mail
	telephoneNumber mobile facsimileTelephoneNumber title physicalDeliveryOfficeName street l st postalCode o
	departmentNumber employeeNumber employeeType preferredLanguage uidNumber gidNumber gecos loginShell`)

var (
	activeDirectory = &dialect{
		id: "objectGUID", mark: "uSNChanged", logonName: "sAMAccountName",
		accounts:   "(sAMAccountType=805306368)", // no contacts, computers or trusts
		groups:     "(objectClass=group)",
		containers: "(objectClass=organizationalUnit)(objectClass=container)(objectClass=builtinDomain)",
		attributes: slices.Concat(commonAttributes, accountAttributes, strings.Fields(`objectGUID userPrincipalName lockoutTime
			groupType department company c co unixHomeDirectory streetAddress proxyAddresses employeeID thumbnailPhoto `+computedControl)),
		state: append([]string{"objectClass", "objectGUID", "lockoutTime", computedControl, passwordVersion}, accountAttributes...),
	}
	plainLDAP = &dialect{
		id: "entryUUID", mark: "entryCSN", logonName: "uid",
		accounts:   "(|(objectClass=person)(objectClass=account)(objectClass=posixAccount))",
		groups:     "(|(objectClass=groupOfNames)(objectClass=groupOfUniqueNames)(objectClass=posixGroup))",
		containers: "(objectClass=organizationalUnit)",
		attributes: slices.Concat(commonAttributes, strings.Fields(`entryUUID uid homeDirectory pwdChangedTime pwdAccountLockedTime`)),
		state:      strings.Fields("objectClass entryUUID pwdChangedTime pwdAccountLockedTime"),
	}
)

func (d *dialect) everything() string { return "(|" + d.accounts + d.groups + d.containers + ")" }

func (d *dialect) withID(id uuid.UUID) string {
	value := id.String()
	if d == activeDirectory {
		value = ad.GUID(id)
	}
	return "(" + d.id + "=" + ldap.EscapeFilter(value) + ")"
}

func (d *dialect) idOf(e entry) (uuid.UUID, error) {
	if raw, ok := ad.UUID(e.value(d.id)); ok && d == activeDirectory && raw != uuid.Nil {
		return raw, nil
	}
	id, err := uuid.Parse(e.value(d.id))
	if err != nil || id == uuid.Nil {
		return id, fmt.Errorf("%w the %s of %s", errUnreadable, d.id, e.dn)
	}
	return id, nil
}

var errUnreadable = errors.New("the lookup account cannot read")

func kindOf(e entry) Kind {
	switch classes := e.values("objectClass"); {
	case hasClass(classes, "person", "organizationalPerson", "inetOrgPerson", "user", "account", "posixAccount"):
		return Account
	case hasClass(classes, "group", "groupOfNames", "groupOfUniqueNames", "posixGroup"):
		return Group
	}
	return Container
}

// object converts an entry. Its parent and references are left to whoever knows the other objects.
func (d *dialect) object(e entry) (o *Object, err error) {
	o = &Object{DN: e.dn, Kind: kindOf(e), Values: make(map[string][]string, len(e.attributes))}
	for _, a := range e.attributes {
		o.Values[a.name] = a.values
	}
	if o.RDN, _, _ = strings.Cut(e.dn, ","); !isPlainName(e.dn) {
		name, err := ldap.ParseDN(e.dn)
		if err != nil || len(name.RDNs) == 0 {
			return nil, fmt.Errorf("the server returned %q, which is not a DN", e.dn)
		}
		o.RDN = name.RDNs[0].String()
	}
	o.ID, err = d.idOf(e)
	return o, err
}

// nameKey returns a string that is the same for the spellings of a DN, or "". Its only commas are those between RDNs.
func nameKey(text string) string {
	if isPlainName(text) {
		return strings.ToLower(text)
	}
	name, err := ldap.ParseDN(text)
	if err != nil {
		return ""
	}
	parts := make([]string, len(name.RDNs))
	for i, rdn := range name.RDNs {
		pairs := make([]string, len(rdn.Attributes))
		for j, ava := range rdn.Attributes {
			pairs[j] = strings.ToLower(ava.Type + "=" + separators.Replace(ava.Value))
		}
		slices.Sort(pairs)
		parts[i] = strings.Join(pairs, "+")
	}
	return strings.Join(parts, ",")
}

var separators = strings.NewReplacer(`\`, `\5c`, ",", `\2c`, "+", `\2b`)

// isPlainName reports whether a DN needs no parsing, as nearly all do: it has no escapes, and no spaces round its separators.
func isPlainName(text string) bool {
	for i := range len(text) {
		switch text[i] {
		case '\\', '"', '+', ';', '#':
			return false
		case ' ':
			if i == 0 || i == len(text)-1 || strings.ContainsAny(text[i-1:i+2], ",=") {
				return false
			}
		}
	}
	return strings.Contains(text, "=")
}
