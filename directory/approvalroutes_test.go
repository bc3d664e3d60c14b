package directory_test

import (
	"io"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

func TestApprovalGuardsTheEffectByEveryRoute(t *testing.T) {
	const (
		inner  = "ou=inner," + bureauTeam
		holder = "uid=holder," + inner
		free   = "ambitSerial=free," + bureauTeam
		taken  = "ambitSerial=taken," + bureauTeam
	)
	modify := func(dn, line string) func(*bureau) error {
		return func(b *bureau) error { return b.setAs(b.by("domain"), dn, line) }
	}
	remove := func(dn string) func(*bureau) error { return func(b *bureau) error { return b.deleteAs("domain", dn) } }
	b := newBureau(t, allGuarded...)
	for _, c := range []struct {
		name  string
		write func(*bureau) error
		want  string
	}{
		{"add", func(b *bureau) error { return b.addAs(b.by("domain"), newcomer, "objectClass: account") }, "create-user"},
		{"add an administrator", func(b *bureau) error {
			return b.addAs(b.by("domain"), "uid=new,"+inner, "objectClass: account", "ambitPrivilege: view-user")
		}, "change-rights create-user"},
		{"delete", remove(newcomer), "delete-user"},
		{"delete a holder", remove(holder), "delete-user unassign-authenticator"},
		{"delete a tree", remove(inner), "delete-user unassign-authenticator"},
		{"delete an assigned token", remove(taken), "unassign-authenticator"},
		{"assign", modify(free, "ambitAssignedTo: "+holder), "assign-authenticator"},
		{"unassign", modify(taken, "ambitAssignedTo: "), "unassign-authenticator"},
		{"reassign", modify(taken, "ambitAssignedTo: "+clerk), "assign-authenticator unassign-authenticator"},
		{"grant", modify(holder, "+ambitPrivilege: view-user"), "change-rights"},
		{"revoke", modify(b.dn["peer"], "-ambitPrivilege: view-audit"), "change-rights"},
		{"level", modify(b.dn["peer"], "ambitLevel: 7"), "change-rights"},
		{"move an administrator", func(b *bureau) error {
			return b.d.Rename(b.Context(), b.by("domain"), directory.RenameRequest{DN: b.dn["peer"], NewRDN: "uid=peer", NewParent: officeSales})
		}, "change-rights"},
	} {
		for _, dn := range []string{inner, free, taken} {
			if b.exists(dn) {
				b.remove(dn)
			}
		}
		b.hireIn(b.add(inner, "objectClass: organizationalUnit"), "holder")
		b.stock(bureauTeam, "free")
		b.stock(bureauTeam, "taken", holder)

		before := b.everything()
		id := b.held(c.write(b))
		if got := b.asJSON(b.shown("global", id).Operations); got != b.asJSON(strings.Fields(c.want)) || b.everything() != before {
			t.Errorf("%s waits as %s, want %s and no change yet", c.name, got, c.want)
		}
		if err := b.approve("global", id); err != nil || b.everything() == before {
			t.Errorf("%s: the approval changed nothing: %v", c.name, err)
		}
	}
}

func TestApprovalGuardsATreeThatHoldsOnlyAToken(t *testing.T) {
	b := newBureau(t, directory.UnassignAuthenticator)
	shelf := b.add("ou=shelf,"+bureauTeam, "objectClass: organizationalUnit")
	b.stock(shelf, "T1", clerk)
	b.held(b.deleteAs("maker", shelf))
	b.must(b.deleteAs("maker", b.stock(shelf, "free")))
}

func TestApprovalIsNotPassedByChangingClass(t *testing.T) {
	b := newBureau(t, directory.CreateUser)
	device := "cn=printer," + bureauTeam
	b.must(b.addAs(b.by("maker"), device, "objectClass: device"))
	err := b.setAs(b.by("maker"), device, "+objectClass: posixAccount", "uid: p", "uidNumber: 1", "gidNumber: 1", "homeDirectory: /")
	if err == nil || directory.FaultOf(err) != directory.ClassChangeProhibited {
		t.Errorf("making an account of a device: %v", err)
	}
}

func TestApprovalHoldsAnOnlineImport(t *testing.T) {
	b := newBureau(t, allGuarded...)
	token, before := b.stock(bureauTeam, "T1", clerk), b.everything()
	for _, record := range []string{
		"dn: " + newcomer + "\nchangetype: add\nobjectClass: account\n",
		"dn: " + newcomer + "\nchangetype: add\nobjectClass: account\nuserPassword: a long password\n",
		"dn: " + clerk + "\nchangetype: modify\nadd: ambitPrivilege\nambitPrivilege: view-user\n",
		"dn: " + token + "\nchangetype: delete\n",
	} {
		text := "dn: ou=harmless," + bureauTeam + "\nobjectClass: organizationalUnit\n\n" + record
		file := directory.ImportFile{Name: "a.ldif", Open: func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }}
		_, err := b.d.Import(b.Context(), b.by("maker"), directory.ImportRequest{Files: []directory.ImportFile{file}})
		b.must(b.d.Withdraw(b.Context(), b.by("maker"), b.held(err), ""))
		if b.everything() != before {
			t.Errorf("%q is stored", record)
		}
	}
}

func TestApprovalIsNotGivenByAPuppet(t *testing.T) {
	b := newBureau(t, directory.DeleteUser)
	b.dn["puppet"] = "uid=puppet," + officeDomain
	b.must(b.addAs(b.by("domain"), b.dn["puppet"], "objectClass: account", "userPassword: "+officePassword, bureauRights))
	id := b.held(b.deleteAs("domain", clerk))
	b.expect(b.approve("domain", id), "own-request")
	b.expect(b.approve("puppet", id), "checker")

	// Nor does it help to step down below the puppet once the request is made.
	b.must(b.d.Rename(b.Context(), b.by("puppet"), directory.RenameRequest{DN: b.dn["domain"], NewRDN: "uid=domain", NewParent: officeSales}))
	b.expect(b.approve("puppet", id), "checker")
	b.must(b.approve("global", id))
}

func TestApprovalProtectsTheFirstAdministratorsCredentials(t *testing.T) {
	b := newBureau(t, directory.CreateUser)
	who, err := b.d.WhoAmI(b.Context(), b.d.Owner())
	b.must(err)
	b.set(b.dn["global"], "ambitPrivilege: "+strings.Join(who.Privileges, "|"), "ambitLevel: 255")
	c, first := b.by("global"), b.dn["first"]
	b.expect(b.setPassword(c, first, "", "a password of my choice"), "first-unchecked")
	b.expect(b.setAs(c, first, "userPassword: a password of my choice"), "first-unchecked")
	b.expect(b.setAs(c, b.stock(bureauMaster, "T1"), "ambitAssignedTo: "+first), "first-unchecked")
	b.expect(b.setAs(c, b.stock(bureauMaster, "T2", first), "ambitAssignedTo: "), "first-unchecked")
	_, err = b.d.Rescue(b.Context(), "rescuer", "a rescuer's password")
	b.must(err)
}

func TestApprovalChecksEverythingAgain(t *testing.T) {
	b := newBureau(t, directory.DeleteUser)
	const stale = "the operation cannot run: the directory has changed since the request, which would no longer do what was shown"
	const lost = "the operation cannot run: its maker may no longer do this, or the entry is gone"
	elsewhere := b.add("ou=elsewhere,"+officeSales, "objectClass: organizationalUnit")
	for _, c := range []struct {
		name, want, status string
		meanwhile          func()
	}{
		{"the maker loses the privilege", "missing-privilege", "failed", func() { b.set(b.dn["m"], "-ambitPrivilege: delete-user") }},
		{"the maker loses the scope", lost, "failed", func() { b.dn["m"] = b.move(b.dn["m"], elsewhere) }},
		{"the maker is disabled", lost, "failed", func() { b.set(b.dn["m"], "ambitDisabled: TRUE") }},
		{"another takes the maker's name", lost, "failed", func() { b.remove(b.dn["m"]); b.appoint(bureauTeam, "m", bureauRights) }},
		{"another takes the target's name", stale, "failed", func() { b.remove(newcomer); b.hireIn(bureauTeam, "newcomer") }},
		{"the target gains rights", stale, "failed", func() { b.set(newcomer, "ambitPrivilege: view-user", "ambitLevel: 1") }},
		{"the target gains a token", stale, "failed", func() { b.stock(bureauTeam, "T1", newcomer) }},
		{"the checker loses the privilege", "no such pending operation", "pending", func() { b.set(b.dn["c"], "-ambitPrivilege: approve-operations") }},
		{"the checker becomes a peer", "checker", "pending", func() { b.dn["c"] = b.move(b.dn["c"], bureauTeam) }},
	} {
		b.appoint(bureauTeam, "m", bureauRights)
		b.appoint(officeSales, "c", bureauRights)
		id, checker := b.held(b.deleteAs("m", b.hireIn(bureauTeam, "newcomer"))), b.by("c")
		c.meanwhile()
		if got := answerOf(b.d.Approve(b.Context(), checker, id, "")); got != c.want || !b.exists(newcomer) {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
		b.expectStatus(id, c.status)
		for _, dn := range []string{b.dn["m"], b.dn["c"], newcomer} {
			b.remove(dn)
		}
	}
	b.expectCounts(map[string]int{"pending": 9, "failed": 7})
}

func TestApprovalOfADomainScope(t *testing.T) {
	b := newBureau(t, directory.ChangeRights)
	apac := b.add("dc=apac,"+scenario.Suffix, "objectClass: domain")
	b.set(b.dn["global"], "+ambitPrivilege: set-domain-scope")
	b.must(b.approve("first", b.held(b.setAs(b.by("global"), b.dn["domain"], "ambitDomainScope: "+apac))))
	b.expectValue(b.dn["domain"], "ambitDomainScope", apac)
}

func TestApprovalsAtOnceRunOnce(t *testing.T) {
	b := newBureau(t, directory.ChangeRights)
	b.set(clerk, "ambitLevel: 1")
	id := b.held(b.d.Modify(b.Context(), b.by("maker"), directory.ModifyRequest{
		DN: clerk, Changes: []directory.Change{{Op: directory.ChangeIncrement, Attribute: attributeIn("ambitLevel: 1")}},
	}))
	checkers := make(chan *directory.Caller, 8)
	for _, uid := range slices.Repeat([]string{"parent", "domain"}, 4) {
		checkers <- b.by(uid)
	}
	answers := answersAtOnce(8, func() error { return b.d.Approve(b.Context(), <-checkers, id, "") })
	if answers["ok"] != 1 || answers["the operation has ended: it is approved"] != 7 {
		t.Errorf("the answers are %v", answers)
	}
	b.expectValue(clerk, "ambitLevel", "2")
	b.expectCounts(map[string]int{"pending": 1, "approved": 1})
}
