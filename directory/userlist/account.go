package userlist

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"net/mail"
	"slices"
	"strings"
	"unicode"

	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/ldif"
	"example.com/ambit/directory/schema"
)

// account is a row on its way to a record.
type account struct {
	Row
	list *Reader

	given        map[[2]string]bool // each attribute with each of its values
	login        string             // an address that stood for the logon name
	scheme, path string
	mustChange   bool
}

func (a *account) note(text, detail string) {
	a.Notes = append(a.Notes, ldif.Remark{Line: a.Line, Text: text, Detail: detail})
}

func (a *account) fault(attribute, text string) {
	a.Faults = append(a.Faults, ldif.Remark{Line: a.Line, Attribute: attribute, Text: text})
}

func (a *account) index(name string) int {
	return slices.IndexFunc(a.Attributes, func(other ldif.Attribute) bool { return strings.EqualFold(other.Name, name) })
}

func (a *account) add(name, value string) {
	key := [2]string{strings.ToLower(name), value}
	if a.given[key] {
		return
	}
	a.given[key] = true
	if i := a.index(name); i >= 0 {
		a.Attributes[i].Values = append(a.Attributes[i].Values, value)
	} else {
		a.Attributes = append(a.Attributes, ldif.Attribute{Name: name, Values: []string{value}})
	}
}

// imply gives a value to an attribute that the row leaves empty.
func (a *account) imply(name, value string) {
	if a.value(name) == "" && value != "" {
		a.add(name, value)
		a.Implied = append(a.Implied, name)
	}
}

func (a *account) remove(names ...string) {
	a.Attributes = slices.DeleteFunc(a.Attributes, func(other ldif.Attribute) bool { return slices.Contains(names, other.Name) })
}

func (a *account) value(name string) string { return firstValue(a.Record, name) }

func firstValue(rec *ldif.Record, name string) string {
	for _, a := range rec.Attributes {
		if strings.EqualFold(a.Name, name) {
			return a.Values[0]
		}
	}
	return ""
}

// setLogonName takes "ann@example.com" and "CORP\ann" for "ann", unless the column is called uid.
func (a *account) setLogonName(c *column, value string) {
	name := value
	if c.key != columnUID {
		name = localPart(value[strings.LastIndex(value, `\`)+1:])
	}
	if name != value {
		a.note("logon name shortened", value)
	}
	if name != value && strings.Contains(value, "@") {
		a.login = value
	}
	if c.key == "samaccountname" && a.list.hasClasses {
		a.add("sAMAccountName", name) // a group has one too
	} else {
		a.add(columnUID, name)
	}
}

func localPart(address string) string {
	if i := strings.LastIndex(address, "@"); i > 0 {
		return address[:i]
	}
	return address
}

// isAddressRow is true of a row of a list that has nothing but addresses, and no header.
func isAddressRow(cells []string) bool {
	if len(cells) == 0 || !strings.Contains(cells[0], "@") || !isBlank(cells[1:]) {
		return false
	}
	_, err := mail.ParseAddress(trim(cells[0]))
	return err == nil
}

// splitAddress takes the name out of "Ann Lee <ann@example.com>".
func (a *account) splitAddress() {
	if text := a.value(columnMail); strings.HasSuffix(text, ">") {
		if address, err := mail.ParseAddress(text); err == nil {
			a.Attributes[a.index(columnMail)].Values[0] = address.Address
			a.imply("cn", address.Name)
		}
	}
}

// name gives the account its logon name and its DN.
func (a *account) name() error {
	a.splitAddress()
	a.imply(columnUPN, a.login)
	uid := cmp.Or(a.value(columnUID), a.value("sAMAccountName"))
	// A list that has logon names lacks one by mistake.
	if address := cmp.Or(a.value(columnUPN), a.value(columnMail)); !a.list.hasLogonNames && a.DN == "" && localPart(address) != address {
		uid = localPart(address)
		a.imply(columnUID, uid)
	}
	if strings.ContainsFunc(uid, unicode.IsControl) {
		return fmt.Errorf("the logon name %.100q holds a line break or another control character", uid)
	}
	if totals[squeeze(uid)] {
		return errors.New("the row looks like the total of a spreadsheet: remove it, or import an account of that name as LDIF")
	}
	if !a.list.hasNames && uid != "" {
		a.DN = "uid=" + dn.Escape(uid) + containers(a.path)
	}
	if a.DN == "" {
		return errors.New("the row names no account: its logon name, address or dn is missing")
	}
	return nil
}

// containers returns the RDNs of a path such as /Sales/East, or those of a DN before its domain, each after a comma.
func containers(path string) (rdns string) {
	if name, err := dn.Parse(path); err == nil && strings.Contains(path, "=") {
		for _, rdn := range name {
			if strings.EqualFold(rdn[0].Type, "dc") {
				break
			}
			rdns += "," + rdn[0].Type + "=" + dn.Escape(rdn[0].Value)
		}
		return rdns
	}
	var names []string
	for _, name := range slices.Backward(strings.Split(path, "/")) {
		if name = trim(name); name != "" {
			names = append(names, ",ou="+dn.Escape(name))
		}
	}
	return strings.Join(names, "")
}

// applyScheme keeps a hash, whose scheme Google gives in a column of its own, from being taken for the password.
func (a *account) applyScheme() {
	i := a.index(columnPassword)
	if i < 0 || a.scheme == "" {
		return
	}
	password := &a.Attributes[i].Values[0]
	digest, err := hex.DecodeString(trim(*password))
	switch prefix := map[string]string{"md5": "{MD5}", "sha1": "{SHA}"}[squeeze(a.scheme)]; {
	case squeeze(a.scheme) == "crypt":
		*password = "{CRYPT}" + trim(*password)
	case prefix != "" && err == nil:
		*password = prefix + base64.StdEncoding.EncodeToString(digest)
	default:
		a.remove(columnPassword)
		a.note("password left out: it is no hash of MD5, SHA-1 or crypt", "")
	}
}

var posixRequired = []string{"uidNumber", "gidNumber", "homeDirectory"}

// checkPOSIX finds a row that fills only some of the cells that a POSIX account needs.
func (a *account) checkPOSIX() {
	if !a.list.hasPOSIX || a.value("uidNumber") == "" && a.value("gidNumber") == "" {
		return
	}
	incomplete := false
	for _, name := range posixRequired {
		if a.value(name) == "" && a.list.has(name) {
			if !slices.ContainsFunc(a.Faults, func(f ldif.Remark) bool { return f.Attribute == name }) {
				a.fault(name, name+" is empty, and a POSIX account needs uidNumber, gidNumber and homeDirectory")
			}
			incomplete = true
		}
	}
	if incomplete {
		a.remove(posixRequired...)
	}
}

// complete adds the classes, and the names that they require.
func (a *account) complete() {
	a.applyScheme()
	if a.mustChange {
		a.remove("pwdLastSet")
		a.Attributes = append(a.Attributes, ldif.Attribute{Name: "pwdLastSet", Values: []string{"0"}})
	}
	if a.value("objectClass") != "" {
		return
	}
	a.checkPOSIX()
	name := cmp.Or(a.value("cn"), trim(a.value("givenName")+" "+a.value("sn")), a.value("displayName"), a.value(columnUID), a.value("sAMAccountName"))
	a.imply("cn", name)
	a.imply("sn", name)
	a.Attributes = slices.Insert(a.Attributes, 0, ldif.Attribute{Name: "objectClass", Values: a.classes()})
	a.Implied = append(a.Implied, "objectClass")
}

// classes returns those of an inetOrgPerson, and others that make room for the row's attributes.
func (a *account) classes() []string {
	s, classes := a.list.options.Schema, []string{"top", "person", "organizationalPerson", "inetOrgPerson"}
	if a.value("uidNumber") != "" {
		classes = append(classes, "posixAccount")
	}
	allows := func(t *schema.AttributeType) func(string) bool {
		return func(class string) bool { return s.Class(class).Allows(t) }
	}
	for _, attribute := range a.Attributes {
		t := s.Attribute(attribute.Name)
		if t == nil || onAnyAccount[t.Name] || slices.ContainsFunc(classes, allows(t)) {
			continue
		}
		if i := slices.IndexFunc(extraClasses, allows(t)); i >= 0 {
			classes = append(classes, extraClasses[i])
		}
	}
	return classes
}

var (
	extraClasses = []string{"shadowAccount", "ldapPublicKey", "user"}
	onAnyAccount = map[string]bool{columnUPN: true, columnExpires: true, columnGroups: true, "pwdLastSet": true, "userAccountControl": true}
)
