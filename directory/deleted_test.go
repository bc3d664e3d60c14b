package directory_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
)

const restorerRights = "ambitPrivilege: create-user|delete-user"

// deletedID returns the ID under which the owner finds a deleted entry.
func (o *office) deletedID(dn string) string {
	o.Helper()
	list, err := o.d.DeletedEntries(o.Context(), o.d.Owner())
	o.must(err)
	i := slices.IndexFunc(list, func(e directory.DeletedEntry) bool { return e.DN == dn })
	if i < 0 {
		o.Fatalf("%s is not among %v", dn, list)
	}
	return list[i].ID
}

func (o *office) restoreAs(c *directory.Caller, dn string) (notes string, err error) {
	o.Helper()
	restored, err := o.d.RestoreDeleted(o.Context(), c, o.deletedID(dn))
	return strings.Join(restored.Notes, "\n"), err
}

func (o *office) restore(c *directory.Caller, dn string) (notes string) {
	o.Helper()
	notes, err := o.restoreAs(c, dn)
	o.must(err)
	return notes
}

func (o *office) expectDeleted(c *directory.Caller, want ...string) {
	o.Helper()
	list, err := o.d.DeletedEntries(o.Context(), c)
	o.must(err)
	var got []string
	for _, e := range list {
		got = append(got, e.DN)
	}
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		o.Errorf("the deleted entries are %q, want %q", got, want)
	}
}

func (o *office) valueOf(dn, attribute string) string {
	o.Helper()
	values, err := o.search(o.d.Owner(), dn, directory.ScopeBase, attribute)
	o.must(err)
	return values[dn]
}

func TestRestoreGivesAllBack(t *testing.T) {
	o := newOffice(t, directory.Options{})
	ann := o.hireIn(officeSales, "ann", "description: Clerk", "seeAlso: "+officeDomain, "ambitPrivilege: view-user", "ambitLevel: 7")
	group := o.add("cn=team,"+officeSales, "objectClass: groupOfNames", "member: "+ann)
	o.equip(ann, officeSales, "one")
	session, err := o.bind(ann, withCode(0))
	o.must(err)
	before := map[string]string{}
	for name := range strings.FieldsSeq("entryUUID objectSid description seeAlso ambitPrivilege ambitLevel memberOf createTimestamp") {
		before[name] = o.valueOf(ann, name)
	}
	o.remove(ann)
	o.expect(o.try(ann, withCode(1)), "52e")

	// The name is free, and whoever takes it inherits nothing.
	o.wait(time.Hour)
	o.hire("ann")
	o.expectValue(group, "member", "")
	_, err = o.restoreAs(o.d.Owner(), ann)
	o.expect(err, "the uid is taken in this domain")
	o.remove("uid=ann," + officeDomain)

	o.restart()
	if notes := o.restore(o.d.Owner(), ann); notes != "" {
		t.Error(notes)
	}
	for name, value := range before {
		o.expectValue(ann, name, value)
	}
	if records := o.records(o.d.Owner(), directory.AuditQuery{Action: "restore"}); !slices.ContainsFunc(records, func(r directory.AuditRecord) bool {
		return r.Target == ann && r.Outcome == "done"
	}) {
		t.Errorf("the log has %v", records)
	}
	o.expect(o.use(session), "not-bound")
	o.expect(o.try(ann, officePassword), "52e")
	o.expect(o.try(ann, withCode(0)), "52e")
	o.must(o.try(ann, withCode(1)))
	o.expectDeleted(o.d.Owner(), "uid=ann,"+officeDomain)
}

func TestWhoMayRestore(t *testing.T) {
	o := newOffice(t, directory.Options{})
	desk := o.as(o.hireIn(officeSales, "desk", restorerRights, "ambitLevel: 10"))
	maker := o.as(o.hireIn(officeSales, "maker", "ambitPrivilege: create-user", "ambitLevel: 10"))
	plain, outside := o.hireIn(officeSales, "plain", "ambitDisabled: TRUE", "ambitLocked: TRUE"), o.hire("outside")
	senior := o.hireIn(officeSales, "senior", "ambitPrivilege: view-user", "ambitLevel: 11")
	group := o.add("cn=team,"+officeSales, "objectClass: groupOfNames")
	for _, dn := range []string{plain, outside, senior, group} {
		o.remove(dn)
	}
	o.expectDeleted(desk, plain)
	o.expectDeleted(maker)
	_, absent := o.d.RestoreDeleted(t.Context(), desk, "no such ID")
	for _, dn := range []string{outside, senior, group} {
		_, err := o.restoreAs(desk, dn)
		o.expect(err, answerOf(absent))
	}
	o.restore(desk, plain)
	o.expectValue(plain, "ambitDisabled", "TRUE")
	o.expectValue(plain, "ambitLocked", "TRUE")
}

func TestRestoreGivesNoMoreThanTheRestorerCould(t *testing.T) {
	o := newOffice(t, directory.Options{})
	desk := o.as(o.hireIn(officeSales, "desk", restorerRights+"|view-group", "ambitLevel: 10"))
	granter := o.as(o.hireIn(officeSales, "granter", restorerRights+"|set-privileges|set-level|update-group", "ambitLevel: 10"))
	ann := o.hireIn(officeSales, "ann", "ambitPrivilege: delete-user|view-audit", "ambitLevel: 5")
	team := o.add("cn=team,"+officeSales, "objectClass: groupOfNames", "member: "+ann)
	o.add("cn=unseen,"+officeDomain, "objectClass: groupOfNames", "member: "+ann)

	o.remove(ann)
	if notes := o.restore(granter, ann); !strings.Contains(notes, "rights") || strings.Contains(notes, "unseen") {
		t.Error(notes)
	}
	o.expectValue(ann, "ambitPrivilege", "delete-user")
	o.expectValue(ann, "ambitLevel", "5")
	o.expectValue(ann, "memberOf", team)

	token := o.equip(ann, officeSales, "one")
	o.remove(ann)
	if notes := o.restore(desk, ann); !strings.Contains(notes, team) || !strings.Contains(notes, "disabled") {
		t.Error(notes)
	}
	o.expectValue(ann, "ambitRole", "user")
	o.expectValue(ann, "memberOf", "")

	// Neither enabling it nor a second round gets past the token that it had.
	o.remove(ann)
	o.restore(o.d.Owner(), ann)
	o.expect(o.try(ann, officePassword), "533")
	for _, line := range []string{"ambitDisabled: FALSE", "userAccountControl: 512"} {
		o.expect(o.setAs(o.d.Owner(), ann, line), "the account had an authenticator when it was deleted: assign one before enabling it")
	}
	o.set(token, "ambitAssignedTo: "+ann)
	o.set(ann, "ambitDisabled: FALSE")
	o.must(o.try(ann, withCode(0)))
}

func TestRestoreAfterASubtreeIsDeleted(t *testing.T) {
	for _, order := range [][2]int{{0, 1}, {1, 0}} {
		o := newOffice(t, directory.Options{})
		ann := o.hireIn(officeSales, "ann")
		both := []string{ann, o.add("cn=team,"+officeSales, "objectClass: groupOfNames", "member: "+ann)}
		o.equip(ann, officeSales, "one")
		o.must(o.d.Delete(t.Context(), o.d.Owner(), directory.DeleteRequest{DN: officeSales, Subtree: true}))
		_, err := o.restoreAs(o.d.Owner(), ann)
		o.expect(err, "its container is deleted: create "+officeSales+" first")

		// A new OU with the old name gives its administrators nothing of the old one.
		o.add(officeSales, "objectClass: organizationalUnit")
		o.expectDeleted(o.as(o.hireIn(officeSales, "desk", restorerRights, "ambitLevel: 10")))
		o.restore(o.d.Owner(), both[order[0]])
		o.restore(o.d.Owner(), both[order[1]])
		o.expectValue(ann, "memberOf", both[1])
		o.expect(o.try(ann, officePassword), "533")
	}
}

func TestRestoreWaitsForApproval(t *testing.T) {
	b := newBureau(t, directory.CreateUser)
	token := b.stock(bureauTeam, "one", clerk)
	b.remove(clerk)
	ask := func() string {
		_, err := b.restoreAs(b.by("maker"), clerk)
		return b.held(err)
	}
	first, second := ask(), ask()
	b.hire("meanwhile") // takes the number that the entry had in the request
	if b.exists(clerk) || b.shown("parent", first).Target != clerk {
		t.Errorf("before the approval: %+v", b.shown("parent", first))
	}
	b.must(b.approve("parent", first))
	b.expectValue(token, "ambitAssignedTo", clerk)
	if b.approve("parent", second) == nil {
		t.Error("it was restored twice")
	}
}

func TestDeletedEntriesHaveTheirTime(t *testing.T) {
	o := newOffice(t, directory.Options{KeepDeleted: time.Hour})
	early, late := o.hire("early"), o.hire("late")
	o.remove(early)
	id := o.deletedID(early)
	o.wait(time.Minute)
	o.remove(late)
	o.wait(59 * time.Minute)
	_, err := o.d.RestoreDeleted(t.Context(), o.d.Owner(), id)
	o.expect(err, "no such deleted entry")
	o.must(o.d.Maintain(t.Context()))
	o.d.Reconfigure(t.Context(), directory.Options{}, "")
	o.expectDeleted(o.d.Owner(), late)

	o.d.Reconfigure(t.Context(), directory.Options{KeepDeleted: -1}, "")
	o.must(o.d.Maintain(t.Context()))
	o.remove(o.hire("never"))
	o.d.Reconfigure(t.Context(), directory.Options{}, "")
	o.expectDeleted(o.d.Owner())
}
