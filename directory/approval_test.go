package directory_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

const (
	bureauMaster = "dc=master," + scenario.Suffix
	bureauTeam   = "ou=team," + officeSales
	bureauRights = "ambitPrivilege: create-user|update-user|delete-user|move-user|set-password|set-privileges|set-level|" +
		"assign-authenticator|delete-authenticator|create-ou|delete-ou|manage-other|approve-operations|view-audit"
	clerk    = "uid=clerk," + bureauTeam
	newcomer = "uid=newcomer," + bureauTeam
)

var allGuarded = directory.Operations()

// approvalCounts is an Observer of approvals alone.
type approvalCounts struct {
	mu       sync.Mutex
	byStatus map[string]int
}

func (*approvalCounts) Denied(string)                {}
func (*approvalCounts) Committed(int, time.Duration) {}
func (*approvalCounts) Bound(string, string)         {}
func (*approvalCounts) LockedOut()                   {}
func (a *approvalCounts) Approval(status string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.byStatus[status]++
}

// bureau is an office with maker-checker on, and administrators of equal rights at each height.
type bureau struct {
	*office
	counts *approvalCounts
	dn     map[string]string
}

func newBureau(t *testing.T, guarded ...directory.Operation) *bureau {
	b := &bureau{counts: &approvalCounts{byStatus: map[string]int{}}, dn: map[string]string{"first": "uid=admin," + bureauMaster}}
	b.office = newOffice(t, directory.Options{Observer: b.counts, MakerChecker: directory.MakerChecker{Operations: guarded, Expiry: time.Hour}})
	b.add(bureauTeam, "objectClass: organizationalUnit")
	b.hireIn(bureauTeam, "clerk", "description: a clerk")
	for uid, parent := range map[string]string{"maker": bureauTeam, "peer": bureauTeam, "parent": officeSales, "domain": officeDomain} {
		b.appoint(parent, uid, bureauRights)
	}
	b.appoint(bureauMaster, "global", bureauRights+"|access-all-domains")
	return b
}

func (b *bureau) appoint(parent, uid, rights string) {
	b.dn[uid] = b.add("uid="+uid+","+parent, "objectClass: inetOrgPerson", "sn: x", "cn: The "+strings.ToUpper(uid),
		"userPassword: "+officePassword, rights, "ambitLevel: 50")
}

func (b *bureau) by(uid string) *directory.Caller { return b.as(b.dn[uid]) }

func (b *bureau) stock(parent, serial string, holder ...string) string {
	dn := b.add("ambitSerial="+serial+","+parent, "objectClass: ambitAuthenticator", "ambitTokenType: hotp", "ambitTokenKey: "+strings.Repeat("31", 20))
	for _, account := range holder {
		b.set(dn, "ambitAssignedTo: "+account)
	}
	return dn
}

// held returns the ID under which a write waits.
func (b *bureau) held(err error) string {
	b.Helper()
	why, _ := errors.AsType[*directory.Error](err)
	if why == nil || why.Pending == "" || why.Fault != directory.Unwilling || !strings.Contains(why.Message, why.Pending) {
		b.Fatalf("got %v, want a pending operation", err)
	}
	return why.Pending
}

func (b *bureau) deleteAs(uid, dn string) error {
	return b.d.Delete(b.Context(), b.by(uid), directory.DeleteRequest{DN: dn, Subtree: true})
}

func (b *bureau) askForNewcomer(uid string) string {
	b.Helper()
	return b.held(b.addAs(b.by(uid), newcomer, "objectClass: account", "userPassword: a newcomer's own secret"))
}

func (b *bureau) approve(uid, id string) error { return b.d.Approve(b.Context(), b.by(uid), id, "") }

func (b *bureau) shown(uid, id string) directory.PendingOperation {
	b.Helper()
	op, err := b.d.PendingOperation(b.Context(), b.by(uid), id)
	b.must(err)
	return op
}

func (b *bureau) expectStatus(id, want string) {
	b.Helper()
	if got := b.shown("first", id).Status; got != want {
		b.Errorf("the operation is %s, want %s", got, want)
	}
}

func (b *bureau) exists(dn string) bool {
	_, err := b.search(b.d.Owner(), dn, directory.ScopeBase, "1.1")
	return err == nil
}

// everything is the tree with the attributes that a guarded write could change.
func (b *bureau) everything() string {
	var all []map[string]string
	for _, attribute := range []string{"ambitPrivilege", "ambitLevel", "ambitDomainScope", "ambitAssignedTo", "description"} {
		found, err := b.search(b.d.Owner(), scenario.Suffix, directory.ScopeSubtree, attribute)
		b.must(err)
		all = append(all, found)
	}
	return b.asJSON(all)
}

func (b *bureau) asJSON(value any) string {
	text, err := json.Marshal(value)
	b.must(err)
	return string(text)
}

func (b *bureau) expectCounts(want map[string]int) {
	b.Helper()
	if !maps.Equal(b.counts.byStatus, want) {
		b.Errorf("counted %v, want %v", b.counts.byStatus, want)
	}
}

func TestApprovalIsOffByDefaultAndPerOperation(t *testing.T) {
	for _, guarded := range [][]directory.Operation{nil, {directory.DeleteUser}} {
		b := newBureau(t, guarded...)
		b.must(b.addAs(b.by("maker"), newcomer, "objectClass: account"))
		b.must(b.setAs(b.by("maker"), newcomer, "ambitPrivilege: view-user"))
		err := b.deleteAs("maker", newcomer)
		if guarded == nil {
			b.must(err)
		} else {
			b.held(err)
		}
	}
}

func TestApprovalFollowsTheHierarchy(t *testing.T) {
	b := newBureau(t, directory.CreateUser)
	apac := b.add("dc=apac,"+scenario.Suffix, "objectClass: domain")
	b.appoint(apac, "abroad", bureauRights)
	b.appoint(apac, "reaching", bureauRights)
	b.set(b.dn["reaching"], "ambitDomainScope: "+officeDomain)
	b.appoint(bureauMaster, "masteronly", bureauRights)
	b.appoint(bureauMaster, "global2", bureauRights+"|access-all-domains")
	b.appoint(officeDomain, "blind", "ambitPrivilege: approve-operations")
	b.appoint(officeDomain, "unentitled", "ambitPrivilege: view-user")
	b.appoint(officeDomain, "junior", bureauRights)
	b.set(b.dn["junior"], "ambitLevel: 49")
	for maker, want := range map[string][]string{
		"maker":  {"domain", "first", "global", "global2", "parent", "reaching"},
		"parent": {"domain", "first", "global", "global2", "reaching"},
		"domain": {"first", "global", "global2"},
		"global": {"first"},
	} {
		id := b.askForNewcomer(maker)
		var able []string
		for _, uid := range slices.Sorted(maps.Keys(b.dn)) {
			c := b.by(uid)
			list, err := b.d.PendingOperations(b.Context(), c, false)
			b.must(err)
			if slices.ContainsFunc(list, func(op directory.PendingOperation) bool { return op.ID == id && op.CanDecide }) {
				able = append(able, uid)
			} else if b.d.Approve(b.Context(), c, id, "") == nil || b.d.Reject(b.Context(), c, id, "") == nil {
				t.Fatalf("%s decided for %s", uid, maker)
			}
		}
		checkers, err := b.d.Checkers(b.Context(), b.by(maker), id)
		if err != nil || !slices.Equal(able, want) || len(checkers) != len(want) {
			t.Errorf("%s is checked by %v and offered %v (%v), want %v", maker, able, checkers, err, want)
		}
	}
	b.must(b.addAs(b.by("first"), newcomer, "objectClass: account"))
}

func TestApprovalNeedsTheTargetInScope(t *testing.T) {
	b := newBureau(t, allGuarded...)
	b.stock(officeDomain, "far", clerk)
	id := b.held(b.deleteAs("maker", clerk))
	b.expect(b.approve("parent", id), "out-of-scope")
	b.must(b.approve("domain", id))
}

func TestApprovalByANamedChecker(t *testing.T) {
	b := newBureau(t, directory.CreateUser)
	id, maker := b.askForNewcomer("maker"), b.by("maker")
	checkers, err := b.d.Checkers(b.Context(), maker, id)
	b.must(err)
	if text := b.asJSON(checkers); strings.Contains(text, "dc=") || strings.Contains(text, "parent") {
		t.Errorf("the maker learns more than display names: %s", text)
	}
	// A right guess at a logon name must read like a wrong one.
	for _, name := range []string{"The PEER", "nobody@emea", "parent@emea", b.dn["parent"]} {
		b.expect(b.d.NameChecker(b.Context(), maker, id, name), "that is not one of the checkers who could decide this operation")
	}
	b.expect(b.d.NameChecker(b.Context(), b.by("parent"), id, ""), "maker-only")
	b.must(b.d.NameChecker(b.Context(), maker, id, "the parent"))
	b.expect(b.approve("domain", id), "named-checker")
	b.must(b.d.NameChecker(b.Context(), maker, id, ""))
	if !b.shown("domain", id).CanDecide {
		t.Error("with no checker named, an eligible one cannot decide")
	}
	i := slices.IndexFunc(checkers, func(c directory.Checker) bool { return c.Name == "The DOMAIN" })
	b.must(b.d.NameChecker(b.Context(), maker, id, checkers[i].ID))
	b.expect(b.approve("parent", id), "named-checker")
	b.must(b.d.Approve(b.Context(), b.by("domain"), id, "welcome"))
	if op := b.shown("maker", id); op.Checker != "The DOMAIN" || op.Decider != "The DOMAIN" || op.Note != "welcome" {
		t.Errorf("the maker reads %+v", op)
	}
}

func TestApprovalEndsOnceAndIsAudited(t *testing.T) {
	b := newBureau(t, directory.CreateUser)
	expectRecord := func(action, outcome, actor, id string) {
		t.Helper()
		if r := b.records(b.by("domain"), directory.AuditQuery{Action: action, Outcome: outcome, Limit: 1}); len(r) != 1 ||
			r[0].Actor != b.dn[actor] || r[0].Target != newcomer || !strings.Contains(r[0].Message, id) {
			t.Errorf("the record of %s is %+v", action, r)
		}
	}
	for _, end := range []struct {
		action, actor, status string
		do                    func(id string) error
	}{
		{"reject", "parent", "rejected", func(id string) error { return b.d.Reject(b.Context(), b.by("parent"), id, "no") }},
		{"withdraw", "maker", "withdrawn", func(id string) error { return b.d.Withdraw(b.Context(), b.by("maker"), id, "") }},
		{"expire", "", "expired", func(id string) error {
			b.wait(time.Hour)
			b.expect(b.approve("parent", id), "the operation has ended: it is expired")
			return b.d.Maintain(b.Context())
		}},
		{"approve", "parent", "approved", func(id string) error { return b.approve("parent", id) }},
	} {
		id := b.askForNewcomer("maker")
		expectRecord("request", "pending", "maker", id)
		b.expect(b.d.Withdraw(b.Context(), b.by("parent"), id, ""), "maker-only")
		b.expect(b.d.Approve(b.Context(), b.by("parent"), id, strings.Repeat("x", 2001)), "a note takes at most 2000 bytes")
		waiting := b.d.WaitingOperations()
		b.must(end.do(id))
		expectRecord(end.action, "done", end.actor, id)
		b.expect(b.approve("parent", id), "the operation has ended: it is "+end.status)
		if b.exists(newcomer) != (end.status == "approved") || waiting != 1 || b.d.WaitingOperations() != 0 {
			t.Errorf("%s: exists %v, waiting %d and then %d", end.status, b.exists(newcomer), waiting, b.d.WaitingOperations())
		}
	}
	expectRecord("add", "done", "maker", "approved as operation")
	b.expectCounts(map[string]int{"pending": 4, "rejected": 1, "withdrawn": 1, "expired": 1, "approved": 1})

	b.wait(31 * 24 * time.Hour)
	b.must(b.d.Maintain(b.Context()))
	if list, err := b.d.PendingOperations(b.Context(), b.d.Owner(), true); err != nil || len(list) > 0 {
		t.Errorf("after a month %d operations are kept, %v", len(list), err)
	}
}

func TestApprovalKeepsNoPasswordAndOutlivesARestart(t *testing.T) {
	const second = "the clerk's next secret"
	b := newBureau(t, allGuarded...)
	ids := []string{b.askForNewcomer("maker"), b.held(b.setAs(b.by("maker"), clerk, "ambitLevel: 3", "-userPassword: "+officePassword, "+userPassword: "+second))}
	told := b.asJSON([]any{b.shown("maker", ids[0]), b.shown("parent", ids[1]), b.records(b.d.Owner(), directory.AuditQuery{})})
	b.expect(b.try(clerk, second), "52e")
	stored := []byte(told)
	// Closing the store would compress what is now in its log.
	b.must(filepath.WalkDir(b.path, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			stored = append(stored, headOf(t, path)...)
		}
		return err
	}))
	if !bytes.Contains(stored[len(told):], []byte(`"passwordHash"`)) || strings.Contains(told, "argon2") {
		t.Fatal("the files were not read, or a reply holds the hash")
	}
	for _, secret := range []string{"a newcomer's own secret", second, officePassword} {
		for _, form := range spellingsOf(secret) {
			if bytes.Contains(stored, []byte(form)) {
				t.Errorf("%q is kept as %q", secret, form)
			}
		}
	}
	b.restart()
	b.must(errors.Join(b.approve("parent", ids[0]), b.approve("parent", ids[1])))
	b.must(errors.Join(b.try(newcomer, "a newcomer's own secret"), b.try(clerk, second)))
}

// headOf reads the start of a file. The store's logs are sparse and huge.
func headOf(t *testing.T, path string) []byte {
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	head := make([]byte, 1<<20)
	n, _ := f.Read(head)
	return head[:n]
}

// spellingsOf gives a secret as it is, and as JSON keeps a string and bytes.
func spellingsOf(secret string) []string {
	asText, _ := json.Marshal(secret)
	asBytes, _ := json.Marshal([]byte(secret))
	return []string{secret, string(asText), string(asBytes)}
}

func TestApprovalShowsTheExactChangeAndNothingUnseen(t *testing.T) {
	b := newBureau(t, allGuarded...)
	b.set(b.dn["peer"], "manager: "+b.dn["global"]+"|"+b.dn["parent"])
	id := b.held(b.setAs(b.by("maker"), clerk, "ambitPrivilege: view-user", "description: promoted"))
	want := `[{"before":"` + clerk + `","after":"` + clerk + `","attributes":[{"name":"ambitLevel","before":[],"after":["50"]},` +
		`{"name":"ambitPrivilege","before":[],"after":["view-user"]},{"name":"description","before":["a clerk"],"after":["promoted"]}]}]`
	if got := b.asJSON(b.shown("parent", id).Changes); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}

	id = b.held(b.deleteAs("maker", b.dn["peer"]))
	for reader, sees := range map[string][2]bool{"maker": {false, false}, "parent": {true, false}, "first": {true, true}} {
		text := b.asJSON(b.shown(reader, id))
		if got := [2]bool{strings.Contains(text, "uid=parent"), strings.Contains(text, "uid=global")}; got != sees {
			t.Errorf("%s reads %s", reader, text)
		}
	}
	b.appoint(b.add("ou=other,"+officeDomain, "objectClass: organizationalUnit"), "stranger", bureauRights)
	for _, asked := range []string{id, "absent"} {
		_, err := b.d.PendingOperation(b.Context(), b.by("stranger"), asked)
		b.expect(err, "no such pending operation")
		b.expect(b.approve("stranger", asked), "no such pending operation")
	}
}

func TestApprovalIsNotBlindWithoutViewAuthenticator(t *testing.T) {
	b := newBureau(t, allGuarded...)
	b.set(b.dn["parent"], "ambitPrivilege: approve-operations|view-user")
	id := b.held(b.setAs(b.by("maker"), b.stock(bureauTeam, "T1"), "ambitAssignedTo: "+clerk))
	op := b.shown("parent", id)
	want := `[{"attributes":[{"name":"ambitAssignedTo","before":[],"after":["` + clerk + `"]}]}]`
	if got := b.asJSON(op.Changes); got != want || strings.Contains(b.asJSON(op), "T1") {
		t.Errorf("got %s, want the changes %s", b.asJSON(op), want)
	}
	b.must(b.approve("parent", id))
}
