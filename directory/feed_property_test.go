package directory_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"example.com/ambit/directory"
	"example.com/ambit/directory/filter"
	"example.com/ambit/internal/scenario"
)

// consumer keeps a copy of a search's result up to date through the feed.
type consumer struct {
	*office
	caller    *directory.Caller
	request   directory.FeedRequest
	copy      map[uuid.UUID]string
	refreshes int
}

func (o *office) consume(c *directory.Caller, base, text string, attributes ...string) *consumer {
	f, err := filter.Parse(text)
	o.must(err)
	search := directory.SearchRequest{Base: base, Scope: directory.ScopeSubtree, Filter: f, Attributes: append(attributes, "entryUUID")}
	return &consumer{office: o, caller: c, request: directory.FeedRequest{Search: search}, copy: map[uuid.UUID]string{}}
}

// textOf leaves out what DirSync adds to an entry.
func textOf(e *directory.Entry) string {
	var lines []string
	for _, a := range e.Attributes {
		if len(a.Values) > 0 && a.Name != "instanceType" && !strings.HasSuffix(a.Name, "GUID") {
			lines = append(lines, fmt.Sprintf("%s: %q", a.Name, slices.Sorted(slices.Values(a.Values))))
		}
	}
	return e.DN + " " + strings.Join(lines, " ")
}

// ask sends one request, and returns each event as its kind and DN.
func (c *consumer) ask() (events []string, more bool, err error) {
	result, err := c.d.Changes(c.Context(), c.caller, c.request, func(e directory.FeedEvent) error {
		events = append(events, [...]string{"added ", "changed ", "deleted "}[e.Kind]+e.Entry.DN)
		c.copy[e.UUID] = textOf(e.Entry)
		if e.Kind == directory.EntryDeleted {
			delete(c.copy, e.UUID)
		}
		return nil
	})
	if err == nil {
		c.request.Cookie = result.Cookie
	}
	return events, result.More, err
}

// catchUp runs a round, from the start if it must, and calls between before each later reply.
func (c *consumer) catchUp(between func()) (events []string) {
	c.Helper()
	for {
		some, more, err := c.ask()
		if why, refused := errors.AsType[*directory.Error](err); refused && why.Reason == directory.RefreshRequired {
			c.request.Cookie, c.refreshes = "", c.refreshes+1
			clear(c.copy)
			continue
		}
		c.must(err)
		events = append(events, some...)
		if !more {
			return events
		}
		between()
	}
}

func (c *consumer) searched() map[uuid.UUID]string {
	found := map[uuid.UUID]string{}
	_, err := c.d.Search(c.Context(), c.caller, c.request.Search, func(e *directory.Entry) error {
		id := e.Attributes[slices.IndexFunc(e.Attributes, func(a directory.Attribute) bool { return a.Name == "entryUUID" })]
		found[uuid.MustParse(id.Values[0])] = textOf(e)
		return nil
	})
	c.must(err)
	return found
}

func (c *consumer) expectSameAsSearch(after string) {
	c.Helper()
	want := c.searched()
	for _, id := range slices.Concat(slices.Collect(maps.Keys(want)), slices.Collect(maps.Keys(c.copy))) {
		if c.copy[id] != want[id] {
			c.Fatalf("%s, after\n%s\nthe feed gave: %s\na search gives: %s", c.request.Search.Filter, after, c.copy[id], want[id])
		}
	}
}

// churn makes random writes, of which many are refused.
type churn struct {
	*office
	*rand.Rand
	log  []string
	done int
}

func (c *churn) pick(prefixes ...string) string {
	all, err := c.search(c.d.Owner(), scenario.Suffix, directory.ScopeChildren, "1.1")
	c.must(err)
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(all)), func(dn string) bool {
		return !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(dn, prefix) })
	})
	if len(names) == 0 {
		return "cn=absent," + officeDomain
	}
	return names[c.IntN(len(names))]
}

func (c *churn) write() {
	const users, groups, units = "uid=u", "cn=g", "ou=o"
	owner, n := c.d.Owner(), fmt.Sprint(c.IntN(14))
	place, user, group := c.pick(units, "dc=", "ou=sales"), c.pick(users), c.pick(groups)
	entry, member := c.pick(users, groups, units), c.pick(users, groups, "uid=reader")
	rdn, _, _ := strings.Cut(entry, ",")
	login := strings.TrimPrefix(strings.Split(user, ",")[0], "uid=")
	var err error
	choice := c.IntN(21)
	switch choice {
	case 0, 1, 2:
		err = c.addAs(owner, users+n+","+place, "objectClass: user", "cn: "+n, "title: boss", "manager: "+user)
	case 3, 4:
		err = c.addAs(owner, groups+n+","+place, "objectClass: group", "member: "+member)
	case 5:
		err = c.addAs(owner, units+n+","+place, "objectClass: organizationalUnit")
	case 6, 7, 8:
		err = c.setAs(owner, group, "+member: "+member)
	case 9:
		err = c.setAs(owner, group, "member: "+member)
	case 10:
		err = c.setAs(owner, group, "+memberUid: "+login)
	case 11:
		err = c.setAs(owner, user, []string{"title: ", "title: boss", "manager: " + member, "manager: ", "sAMAccountName: u" + n}[c.IntN(5)])
	case 12:
		err = c.setAs(owner, entry, "seeAlso: "+c.pick(users, groups, units))
	case 13:
		err = c.setAs(owner, user, "ambitPrivilege: "+[]string{"", "view-user"}[c.IntN(2)], "ambitLevel: "+n)
	case 14, 15, 16:
		err = c.d.Rename(c.Context(), owner, directory.RenameRequest{DN: entry, NewRDN: rdn, NewParent: place})
	case 17:
		err = c.d.Rename(c.Context(), owner, directory.RenameRequest{DN: entry, NewRDN: strings.TrimRight(rdn, "0123456789") + n, DeleteOldRDN: true})
	case 18:
		err = c.setAs(owner, officeDomain, "associatedDomain: d"+n+".example")
	default:
		err = c.d.Delete(c.Context(), owner, directory.DeleteRequest{DN: entry, Subtree: true})
	}
	if err == nil {
		c.log, c.done = append(c.log, fmt.Sprintf("write %d: n=%s place=%s user=%s group=%s any=%s member=%s", choice, n, place, user, group, entry, member)), c.done+1
	}
}

// TestAFeedEndsAsASearchDoes holds, under random writes, that each consumer's copy equals its search, with no full refresh.
func TestAFeedEndsAsASearchDoes(t *testing.T) {
	for seed := range *propertySeeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			o := newOffice(t, directory.Options{})
			o.add("dc=apac,"+scenario.Suffix, "objectClass: domain")
			c := &churn{office: o, Rand: rand.New(rand.NewPCG(seed, 2))} //nolint:gosec // repeatable on purpose
			const rights = "ambitPrivilege: view-user|view-group"
			callers := []*directory.Caller{
				o.d.Owner(), o.as(o.hire("reader1", rights, "ambitLevel: 6")),
				o.as(o.hireIn(officeSales, "reader2", rights, "ambitLevel: 6")), o.as(o.hire("reader3")),
			}
			for range 40 {
				c.write()
			}
			var consumers, witnesses []*consumer
			for _, caller := range callers {
				paged := o.consume(caller, scenario.Suffix, "(|(objectClass=user)(objectClass=group))", "cn", "member", "memberOf", "manager")
				paged.request.DirSync, paged.request.PageBytes = true, 600
				for _, next := range []*consumer{
					paged,
					o.consume(caller, scenario.Suffix, "(objectClass=*)", "*"),
					o.consume(caller, officeDomain, "(&(title=boss)(!(memberOf=*)))", "cn"),
					o.consume(caller, scenario.Suffix, "(objectClass=user)", "tokenGroups", "directReports"),
					o.consume(caller, scenario.Suffix, "(memberOf:1.2.840.113556.1.4.1941:="+c.pick("cn=g")+")", "cn"),
					o.consume(caller, scenario.Suffix, "(|(member:1.2.840.113556.1.4.1941:="+c.pick("uid=u")+")(manager:1.2.840.113556.1.4.1941:="+c.pick("uid=u")+"))", "cn"),
				} {
					consumers, witnesses = append(consumers, next), append(witnesses, o.consume(caller, scenario.Suffix, "(objectClass=*)", "1.1"))
				}
			}
			for range 25 {
				c.log = c.log[max(0, len(c.log)-12):]
				for range 1 + c.IntN(5) {
					c.write()
				}
				for i, consumer := range consumers {
					consumer.checkRound(c, witnesses[i])
				}
			}
			if c.done < 50 {
				t.Errorf("only %d writes were made, so the run proves too little", c.done)
			}
		})
	}
}

// checkRound also holds that a deletion names only what the witness, a search with the same rights, found the round before.
func (c *consumer) checkRound(writes *churn, witness *consumer) {
	if c.request.DirSync {
		c.catchUp(writes.write)
	}
	for _, event := range c.catchUp(func() {}) {
		dn, isDeletion := strings.CutPrefix(event, "deleted ")
		known := func(text string) bool { return strings.HasPrefix(text, dn+" ") }
		if isDeletion && !c.request.DirSync && !slices.ContainsFunc(slices.Collect(maps.Values(witness.copy)), known) {
			c.Fatalf("%s, which the consumer did not see", event)
		}
	}
	witness.copy = witness.searched()
	c.expectSameAsSearch(strings.Join(writes.log, "\n"))
	if c.refreshes > 0 {
		c.Fatal("a full refresh was forced, though the consumer's rights are the same")
	}
}
