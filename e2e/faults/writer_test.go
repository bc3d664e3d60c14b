//go:build linux

package faults

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"
)

const maxTeams, maxPeople = 5, 30

// branch is what one writer's OU should hold: teams on its left or its right, people in those, and one group.
type branch struct {
	sides   map[string]string // of each team
	people  map[string]person // by uid
	members []string
}

type person struct{ team, stamp string }

// writer makes random changes to an OU of its own, one at a time, and keeps
// account of them. So after a crash the OU can be in only one of two states.
type writer struct {
	name   string
	random *rand.Rand
	steps  int

	acknowledged branch
	sent         branch // with the change that has had no answer
}

func newWriter(t *testing.T, conn *ldap.Conn, number int) *writer {
	w := &writer{name: fmt.Sprint("w", number), random: rand.New(rand.NewPCG(*seed, uint64(number)))}
	w.acknowledged = branch{sides: map[string]string{}, people: map[string]person{}}
	w.sent = w.acknowledged
	must(t, addUnit(conn, w.name, corp))
	must(t, addUnit(conn, "left", w.base()))
	must(t, addUnit(conn, "right", w.base()))
	must(t, add(conn, w.group(), "groupOfNames", attributes{"cn": {w.name}, "member": {reader}}))
	return w
}

func (w *writer) base() string  { return "ou=" + w.name + "," + corp }
func (w *writer) group() string { return "cn=" + w.name + "," + w.base() }

func (w *writer) teamDN(b branch, team string) string {
	return fmt.Sprintf("ou=%s,ou=%s,%s", team, b.sides[team], w.base())
}

func (w *writer) personDN(b branch, uid string) string {
	return "uid=" + uid + "," + w.teamDN(b, b.people[uid].team)
}

func (w *writer) memberNames(b branch) []string {
	dns := []string{reader}
	for _, uid := range b.members {
		dns = append(dns, w.personDN(b, uid))
	}
	return dns
}

func pick[V any](random *rand.Rand, from map[string]V) string {
	if len(from) == 0 {
		return ""
	}
	return slices.Sorted(maps.Keys(from))[random.IntN(len(from))]
}

// stamped gives several attributes, indexed and not, the same value. The photo makes Badger turn its files over.
func stamped(stamp string) attributes {
	return attributes{"title": {stamp}, "employeeNumber": {stamp}, "mail": {stamp + "@example.com"}, "jpegPhoto": {stampedPhoto}}
}

var stampedPhoto = photo(2 << 10)

// step sends one change.
func (w *writer) step(conn *ldap.Conn) error {
	was := w.acknowledged
	w.sent = branch{maps.Clone(was.sides), maps.Clone(was.people), slices.Clone(was.members)}
	w.steps++
	err := w.change(conn, &w.sent, fmt.Sprint(w.name, "n", w.steps))
	if err == nil {
		w.acknowledged = w.sent
	}
	return err
}

func (w *writer) change(conn *ldap.Conn, b *branch, fresh string) error {
	team, uid := pick(w.random, b.sides), pick(w.random, b.people)
	switch roll := w.random.IntN(100); {
	case team == "" || roll < 10 && len(b.sides) < maxTeams:
		b.sides[fresh] = "left"
		return addUnit(conn, fresh, "ou=left,"+w.base())
	case uid == "" || roll < 40 && len(b.people) < maxPeople:
		b.people[fresh] = person{team, fresh}
		return addPerson(conn, fresh, w.teamDN(*b, team), stamped(fresh))
	case roll < 65:
		b.people[uid] = person{b.people[uid].team, fresh}
		return replace(conn, w.personDN(*b, uid), stamped(fresh))
	case roll < 80:
		b.members = slices.DeleteFunc(slices.Sorted(maps.Keys(b.people)), func(string) bool { return w.random.IntN(2) == 0 })
		return replace(conn, w.group(), attributes{"member": w.memberNames(*b)})
	case roll < 95:
		from := w.teamDN(*b, team)
		b.sides[team] = map[string]string{"left": "right", "right": "left"}[b.sides[team]]
		return conn.ModifyDN(ldap.NewModifyDNRequest(from, "ou="+team, true, "ou="+b.sides[team]+","+w.base()))
	}
	dn := w.teamDN(*b, team)
	delete(b.sides, team)
	b.members = slices.DeleteFunc(b.members, func(uid string) bool { return b.people[uid].team == team })
	maps.DeleteFunc(b.people, func(_ string, p person) bool { return p.team == team })
	return deleteTree(conn, dn)
}

// facts lists what a search of the OU should show.
func (w *writer) facts(b branch) []string {
	facts := []string{w.base(), "ou=left," + w.base(), "ou=right," + w.base(), w.group()}
	for team := range b.sides {
		facts = append(facts, w.teamDN(b, team))
	}
	for uid, p := range b.people {
		dn := w.personDN(b, uid)
		facts = append(facts, dn, dn+" title "+p.stamp, dn+" employeeNumber "+p.stamp, dn+" mail "+p.stamp+"@example.com")
	}
	for _, dn := range w.memberNames(b) {
		facts = append(facts, w.group()+" member "+dn)
		if dn != reader {
			facts = append(facts, dn+" memberOf "+w.group())
		}
	}
	return slices.Sorted(slices.Values(facts))
}

// check wants every acknowledged change, and of an unanswered one all or nothing. It reports whether that was made.
func (w *writer) check(t *testing.T, conn *ldap.Conn) (madeUnanswered bool) {
	t.Helper()
	result, err := conn.Search(subtree(w.base(), "(objectClass=*)", "title", "employeeNumber", "mail", "member", "memberOf"))
	must(t, err)
	var found []string
	for _, e := range result.Entries {
		found = append(found, e.DN)
		for _, a := range e.Attributes {
			for _, value := range a.Values {
				found = append(found, e.DN+" "+a.Name+" "+value)
			}
		}
	}
	slices.Sort(found)
	switch {
	case slices.Equal(found, w.facts(w.acknowledged)):
		w.sent = w.acknowledged
		return false
	case !slices.Equal(found, w.facts(w.sent)):
		t.Fatalf("%s after step %d holds:\n%s\n\nacknowledged:\n%s\n\nwith the unanswered change:\n%s", w.name, w.steps,
			strings.Join(found, "\n"), strings.Join(w.facts(w.acknowledged), "\n"), strings.Join(w.facts(w.sent), "\n"))
	}
	w.acknowledged = w.sent
	return true
}
