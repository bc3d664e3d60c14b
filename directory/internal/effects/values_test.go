package effects

import (
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"example.com/ambit/internal/place"
)

const (
	commonPassword = "the one password"
	tokenKey       = "12345678901234567890"
)

// Accounts and groups draw on the same few names, so that they meet.
var (
	names     = strings.Fields("ana ben cy dee eli fay gil hal ida jo kai lee mo nia oz pam quin ray sue tom una vic wes xia yan zoe")
	textNames = strings.Fields("postgres oracle backup")
)

// generator makes random requests for one actor at a time, mostly about what it has in scope.
type generator struct {
	*rand.Rand
	s     *snapshot
	actor rights
}

func pick[T any](g *generator, from []T) T { return from[g.IntN(len(from))] }

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

func (g *generator) some(from []string, percent int) []string {
	return slices.DeleteFunc(slices.Clone(from), func(string) bool { return !g.chance(percent) })
}

// entry returns one of the kinds, or the actor if there is none.
func (g *generator) entry(kinds ...place.Kind) *entry {
	anywhere := g.chance(12)
	found := g.s.filter(func(e *entry) bool {
		return slices.Contains(kinds, e.Kind) && (anywhere || g.actor.reaches(e.position()))
	})
	if len(found) == 0 {
		found = g.s.filter(func(e *entry) bool { return slices.Contains(kinds, e.Kind) })
	}
	if len(found) == 0 {
		return g.actor.entry
	}
	return pick(g, found)
}

// account returns one in scope that fits, if there is one.
func (g *generator) account(fits func(*entry) bool) *entry {
	found := g.s.filter(func(e *entry) bool { return e.Kind == place.Account && g.actor.reaches(e.above) && fits(e) })
	if len(found) == 0 {
		return g.entry(place.Account)
	}
	return pick(g, found)
}

func (g *generator) container() *entry { return g.entry(place.Domain, place.OU) }

func (g *generator) name() string {
	switch roll := g.IntN(20); {
	case roll < 3:
		return pick(g, textNames)
	case roll < 4:
		return strings.ToUpper(pick(g, names))
	}
	return pick(g, names)
}

func (g *generator) posixNumber(attr string, of place.Kind) string {
	switch roll := g.IntN(12); {
	case roll == 0:
		return "0"
	case roll == 1:
		return fmt.Sprint(minPosixID - g.IntN(2))
	case roll < 4:
		if taken := pick(g, g.s.all); taken.Kind == of && taken.value(attr) != "" {
			return taken.value(attr)
		}
	}
	return fmt.Sprint(minPosixID + g.IntN(map[place.Kind]int{place.Account: 200, place.Group: 20}[of]))
}

// value returns a value for an attribute of an entry in a domain.
func (g *generator) value(attr string, domain place.ID) string {
	attr, _, _ = strings.Cut(attr, ";")
	switch attr {
	case "uid", "cn", "sAMAccountName", "memberUid", "ou", "dc", "sn":
		return g.name()
	case "mail":
		return g.name() + "@example.com"
	case "userPrincipalName":
		return g.name() + "@" + g.s.byID[domain].value("dc")
	case "uidNumber":
		return g.posixNumber(attr, place.Account)
	case "gidNumber":
		return g.posixNumber(attr, place.Group)
	case "member", "uniqueMember":
		return g.entry(place.Account, place.Group).dn
	case "manager", "ambitAssignedTo":
		return g.entry(place.Account).dn
	case "ambitDomainScope":
		return g.entry(place.Domain).dn
	case "ambitPrivilege":
		if len(g.actor.privileges) > 0 && g.chance(70) {
			return pick(g, g.actor.privileges)
		}
		return pick(g, allPrivileges)
	case "ambitLevel":
		return fmt.Sprint(pick(g, []int{0, 10, 20, 30, g.actor.level, min(g.actor.level+1, topLevel)}))
	case "ambitDisabled", "ambitLocked":
		return pick(g, []string{"TRUE", "FALSE", "FALSE"})
	case "ambitServiceUser":
		return pick(g, []string{"TRUE", "TRUE", "FALSE"})
	case "ambitProtected", "ambitSynced":
		return pick(g, []string{"TRUE", "FALSE"})
	case "userAccountControl":
		return pick(g, []string{"512", "512", "514", "66048"})
	case "accountExpires":
		return pick(g, []string{"0", "0", "130000000000000000"})
	case "pwdLastSet":
		return pick(g, []string{"0", "-1", "-1"})
	case "lockoutTime":
		return "0"
	case "userPassword":
		return commonPassword
	case "userCertificate":
		return "\x30\x03\x02\x01" + string(rune(1+g.IntN(3)))
	case "ambitSerial":
		return fmt.Sprint("T", g.IntN(1000))
	}
	return fmt.Sprint("text", g.IntN(4))
}

func newAccount(dn, name string, uidNumber, gidNumber string) *addition {
	w := &addition{DN: dn}
	w.with("uid", name).with("cn", name).with("sn", name).with("userPassword", commonPassword)
	if uidNumber == "" {
		return w.with("objectClass", "inetOrgPerson", "ldapPublicKey")
	}
	return w.with("objectClass", "inetOrgPerson", "ldapPublicKey", "posixAccount").
		with("uidNumber", uidNumber).with("gidNumber", gidNumber).with("homeDirectory", "/home")
}

func newToken(serial, parent string) *addition {
	w := &addition{DN: "ambitSerial=" + serial + "," + parent}
	return w.with("objectClass", "ambitAuthenticator").with("ambitTokenType", "hotp").with("ambitTokenKey", hex.EncodeToString([]byte(tokenKey)))
}

func newEntry(dn, class string) *addition { return (&addition{DN: dn}).with("objectClass", class) }
