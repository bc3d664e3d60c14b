package differential

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
)

// This file holds every way in which Ambit differs from slapd on purpose: first
// what the comparison leaves out, then what the generator steers round.

// leftOut reports whether an attribute is on one server only.
func leftOut(name string) bool {
	switch name {
	case "sAMAccountName", "userPrincipalName", "objectGUID", "objectSid", "objectCategory", "userAccountControl",
		"sAMAccountType", "groupType", "primaryGroupID", "accountExpires", "pwdLastSet", "lockoutTime",
		"whenCreated", "whenChanged", "uSNCreated", "uSNChanged", "pwdChangedTime", "maxPwdAge", "minPwdAge", "minPwdLength",
		"pwdHistoryLength", "pwdProperties", "lockoutThreshold", "lockoutDuration", "lockOutObservationWindow":
		return true // Ambit also answers as Active Directory does
	case "name", "distinguishedName":
		return true // views for Active Directory clients in Ambit, bare supertypes in slapd; never generated
	case "memberOf", "numSubordinates":
		return true // slapd without overlays does not compute them
	case "entryCSN":
		return true // belongs to OpenLDAP's replication
	}
	return strings.HasPrefix(name, "ambit") // rights
}

// comparedForm is the part of a value that both servers must agree on.
func comparedForm(name, value string) string {
	switch name {
	case "entryUUID", "createTimestamp", "modifyTimestamp":
		return fmt.Sprint(len(value), " characters") // each server makes its own
	case "member", "manager", "seeAlso", "owner":
		return strings.ToLower(spell(value)) // a reference is spelt as its entry is, not as it was written
	case "entryDN":
		return spell(value)
	}
	return value
}

// withoutMatchedDN trims the answer to a rename below or to an absent parent:
// Ambit names the nearest entry, as it does for every absent one, and slapd names none.
func withoutMatchedDN(r *ldap.ModifyDNRequest, a answer) answer {
	if strings.Contains(r.DN, "ou=Nowhere") || strings.HasPrefix(r.NewSuperior, "cn=absent") {
		a.matched = ""
	}
	return a
}

// approximable keeps ~= to numbers and classes: on text it is equality in Ambit and phonetic in slapd.
func approximable(name string) bool {
	return name == "objectClass" || slices.Equal(attributes[name].good, integers)
}

// answersAsAD is true for the items that are Undefined in slapd, and true or false in Ambit as in Active
// Directory: one with an unknown class, and a match of text or numbers whose definition names no rule for it.
func answersAsAD(name, value string, substrings, ordering bool) bool {
	switch {
	case name == "objectClass":
		return !slices.Contains(attributes[name].good, value)
	case substrings && slices.Contains([]string{"homeDirectory", "loginShell", "labeledURI"}, name):
		return true
	case ordering && !attributes[name].reference:
		return !slices.Contains([]string{"uidNumber", "gidNumber", "dnQualifier", "jpegPhoto"}, name)
	}
	return name == "facsimileTelephoneNumber"
}

// The vocabulary has no bad value that Active Directory takes, such as an accent in
// mail, nor displayName, which it allows on an OU. TestAgainstSamba has those.

// stray is any attribute but a group's members, which in Ambit even extensibleObject does not allow elsewhere.
func (g *generator) stray(extensible bool) string {
	for {
		if name := pick(g, attributeNames); !extensible || !strings.HasPrefix(name, "member") {
			return name
		}
	}
}

// parent is always a container: in Ambit only containers have children.
func (g *generator) parent() string {
	return pick(g, g.known(func(e *ldap.Entry) bool { return e.DN == g.domain || kindOf(e) == &unit })).DN
}

// freshUID is the only source of uids: in Ambit a uid is unique within its domain.
func (g *generator) freshUID() string {
	g.serial++
	return fmt.Sprint(pick(g, []string{"user", "User.", "üser-"}), g.serial)
}

// mayTakeUID limits renames to uid=: in Ambit an account has one uid, so the old one must go.
func mayTakeUID(e *ldap.Entry, deleteOld bool) bool {
	return deleteOld && strings.HasPrefix(e.DN, "uid=")
}

// anchors are the only entries referred to: in Ambit a reference must name an entry.
func (g *generator) anchors() []string {
	return []string{"uid=anchor0," + g.domain, "uid=anchor1," + g.domain, "uid=anchor2," + g.domain, "uid=anchor3," + g.domain}
}

// movable is false for anchors, since Ambit's references follow renames and
// deletes, and for the domain, since Ambit's domains have rules of their own.
func (g *generator) movable(e *ldap.Entry) bool {
	return e.DN != g.domain && !slices.Contains(g.anchors(), e.DN)
}

// mayEmpty keeps the members in an Add: in Ambit, none or an empty list makes an empty group.
func mayEmpty(a ldap.Attribute) bool { return !strings.HasPrefix(strings.ToLower(a.Type), "member") }

// keepMember bends a change so that the first anchor stays a member: in Ambit a group may be empty.
func (g *generator) keepMember(c ldap.Change) ldap.Change {
	if !strings.EqualFold(c.Modification.Type, "member") {
		return c
	}
	values := slices.DeleteFunc(c.Modification.Vals, func(v string) bool { return strings.Contains(strings.ToLower(spell(v)), "anchor0") })
	if c.Operation == ldap.ReplaceAttribute {
		values = append(values, g.anchors()[0])
	} else if len(values) == 0 {
		values = g.anchors()[1:2]
	}
	c.Modification.Vals = values
	return c
}

// straysIntoExtensible is the same case, for a Modify that adds both the class and members.
func straysIntoExtensible(changes []ldap.Change) bool {
	text := strings.ToLower(fmt.Sprint(changes))
	return strings.Contains(text, "extensibleobject") && strings.Contains(text, "member")
}

// asksEmptyGroup is true for a Compare that Ambit answers with 5, as applications expect, and slapd with 16.
func asksEmptyGroup(e *ldap.Entry, name string) bool {
	k := kindOf(e)
	return (k == &group || k == &unixGroup) && strings.HasPrefix(name, "member") && len(e.GetAttributeValues(name)) == 0
}

// The last two are faults of slapd 2.5.

// answersWithoutEntry is true for what slapd compares even on an absent entry, where 32 is right.
func answersWithoutEntry(description string) bool { return description == "hasSubordinates" }

// brokeDown is true when slapd fails a valid rename of a container with "DN index add failed".
func brokeDown(slapd answer) bool {
	return slapd.code == ldap.LDAPResultOther && slapd.message == "DN index add failed"
}
