package directory_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

func (c *consumer) expectEvents(want ...string) {
	c.Helper()
	got, _, err := c.ask()
	if err != nil || !slices.Equal(got, want) {
		c.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func (c *consumer) expectRefresh() {
	c.Helper()
	events, _, err := c.ask()
	c.expect(err, "refresh-required")
	if len(events) > 0 {
		c.Errorf("events came before the refusal: %q", events)
	}
}

// newSalesReader is an OU administrator that has read all that it sees.
func newSalesReader(o *office) (c *consumer, dn string) {
	dn = o.hireIn(officeSales, "reader", "ambitPrivilege: view-user|view-group", "ambitLevel: 5")
	c = o.consume(o.as(dn), scenario.Suffix, "(objectClass=*)", "*")
	c.catchUp(nil)
	return c, dn
}

func TestAFeedTellsNothingOfUnseenEntries(t *testing.T) {
	o := newOffice(t, directory.Options{})
	outsider, omar := o.hire("outsider"), o.hireIn(officeSales, "omar")
	o.add("cn=team,"+officeSales, "objectClass: group", "member: "+outsider)
	boss := o.hireIn(officeSales, "boss", "ambitPrivilege: view-user", "ambitLevel: 9")
	c, _ := newSalesReader(o)

	o.set(boss, "description: unseen")
	o.set(officeDomain, "description: seen only as a path")
	o.add("cn=secret,"+officeDomain, "objectClass: group", "member: "+omar)
	o.remove(o.move(outsider, o.add("ou=hidden,"+officeDomain, "objectClass: organizationalUnit")))
	o.remove("cn=secret," + officeDomain)
	o.remove(o.hireIn(officeSales, "passing"))
	before := c.request.Cookie
	c.expectEvents()
	quiet := c.request.Cookie
	c.expectEvents()
	if len(before) != len(quiet) || quiet[len(quiet)-17:] == c.request.Cookie[len(quiet)-17:] {
		t.Errorf("the cookies %s, %s and %s tell whether something was written", before, quiet, c.request.Cookie)
	}

	o.move(omar, "ou=hidden,"+officeDomain)
	o.set(boss, "ambitLevel: 1")
	c.expectEvents("deleted "+omar, "added "+boss)
	o.set(boss, "ambitLevel: 9")
	c.expectEvents("deleted " + boss)
}

func TestAnOldCookieTellsNothingOfWhatHasLeftSight(t *testing.T) {
	o := newOffice(t, directory.Options{})
	omar, ann := o.hireIn(officeSales, "omar"), o.hireIn(officeSales, "ann")
	team := o.add("cn=team,"+officeSales, "objectClass: group")
	c, reader := newSalesReader(o)
	narrow := o.consume(o.as(reader), scenario.Suffix, "(description=nobody)", "*")
	narrow.catchUp(nil)
	hidden := o.add("ou=hidden,"+officeDomain, "objectClass: organizationalUnit")

	o.set(o.move(team, hidden), "member: "+omar)
	c.expectEvents("deleted " + team)

	cookie, moved := narrow.request.Cookie, o.move(ann, hidden)
	before := narrow.catchUp(nil)
	o.set(moved, "description: unseen")
	narrow.request.Cookie = cookie
	narrow.expectEvents(before...)
}

func TestAFeedAsksForAFullRefresh(t *testing.T) {
	for name, spoil := range map[string]func(c *consumer, dn string){
		"another level":     func(c *consumer, dn string) { c.set(dn, "ambitLevel: 6") },
		"another privilege": func(c *consumer, dn string) { c.set(dn, "-ambitPrivilege: view-group") },
		"another scope":     func(c *consumer, dn string) { c.move(dn, officeDomain) },
		"another account":   func(c *consumer, _ string) { c.caller = c.d.Owner() },
		"another filter":    func(c *consumer, _ string) { c.request.Search.Filter.Attribute = "cn" },
		"a forged cookie": func(c *consumer, _ string) {
			c.request.Cookie = strings.Replace(c.request.Cookie, "csn=2030", "csn=2031", 1)
		},
		"no cookie of ours": func(c *consumer, _ string) { c.request.Cookie = "more=\xff" },
		"too old": func(c *consumer, _ string) {
			c.hire("first")
			c.wait(31 * 24 * time.Hour)
			c.must(c.d.Maintain(c.Context()))
			c.caller = c.as("reader@emea")
		},
	} {
		t.Run(name, func(t *testing.T) {
			c, dn := newSalesReader(newOffice(t, directory.Options{}))
			spoil(c, dn)
			c.expectRefresh()
			c.catchUp(nil)
			c.expectSameAsSearch(name)
		})
	}
}

func TestACookieOutlastsAQuietTimeAndARestart(t *testing.T) {
	o := newOffice(t, directory.Options{})
	c, dn := newSalesReader(o)
	o.wait(90 * 24 * time.Hour)
	omar := o.hireIn(officeSales, "omar")
	o.must(o.d.Maintain(t.Context()))
	o.restart()
	c.caller = o.as(dn)
	c.expectEvents("added " + omar)
}

func TestAFeedHasOfflineImportsAndKnowsOfARestore(t *testing.T) {
	o := newOffice(t, directory.Options{})
	c, dn := newSalesReader(o)
	var backup bytes.Buffer
	o.must(o.d.Backup(t.Context(), o.d.Owner(), &backup))
	o.wait(time.Minute)
	_, err := o.d.Import(t.Context(), o.d.Owner(), directory.ImportRequest{Files: importFiles("f", "dn: uid=ann,"+officeSales+"\nobjectClass: account\n")})
	o.must(err)
	c.expectEvents("added uid=ann," + officeSales)

	o.wait(time.Minute)
	o.restart(func() {
		o.path = t.TempDir()
		_, err := directory.Restore(t.Context(), o.path, &backup, o.options)
		o.must(err)
	})
	for _, uid := range []string{"a", "b", "c"} { // the journal passes the cookie's row again
		o.hireIn(officeSales, uid)
	}
	c.caller = o.as(dn)
	c.expectRefresh()
}

func TestACookieWorksOnAnyNode(t *testing.T) {
	leader, follower, _ := newPair(t, directory.Options{})
	c := follower.consume(follower.d.Owner(), officeSales, "(objectClass=account)")
	c.expectEvents()
	omar := leader.hireIn(officeSales, "omar")
	c.office, c.caller = leader, leader.d.Owner()
	c.expectEvents("added " + omar)
	follower.remove(omar)
	c.office, c.caller = follower, follower.d.Owner()
	c.expectEvents("deleted " + omar)
}

func TestAStuckConsumerHoldsNoWriterUp(t *testing.T) {
	o := newOffice(t, directory.Options{})
	c := o.consume(o.d.Owner(), officeSales, "(objectClass=*)")
	result, err := o.d.Changes(t.Context(), c.caller, c.request, func(directory.FeedEvent) error {
		o.hireIn(officeSales, "omar") // is answered while the consumer has not taken its one entry
		return nil
	})
	o.must(err)
	c.request.Cookie = result.Cookie
	c.expectEvents("added uid=omar," + officeSales)
}
