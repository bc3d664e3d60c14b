package directory_test

import (
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory"
	"example.com/ambit/directory/upstream"
)

func TestSyncedEntriesAreChangedUpstream(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "ou=a", "uid=ann,ou=a", "cn=staff")
	const ann = "uid=ann,ou=a"
	_, reset := b.SetPassword(t.Context(), b.Owner(), directory.PasswordRequest{Account: "ann@corp", New: "a chosen password"})
	for _, err := range []error{
		reset, b.set(ann, "userPassword", "a chosen password"), b.set(ann, "userPassword"), b.set(ann, "ambitServiceUser", "TRUE"),
		b.set(ann, "mail", "a@example.com"), b.set(ann, "userAccountControl", "514"), b.set("cn=staff", "memberUid", "ann"),
		b.move(ann, "uid=ann"), b.move("ou=a", "ou=b"),
		b.Delete(t.Context(), b.Owner(), directory.DeleteRequest{DN: "ou=a" + nearDomain, Subtree: true}),
	} {
		b.refuses(err, directory.Unwilling, "upstream directory of corp")
	}
	b.refuses(b.Delete(t.Context(), b.Owner(), directory.DeleteRequest{DN: nearDomain[1:], Subtree: true}), directory.Unwilling, "upstream")
	b.refuses(b.set(ann, "ambitSynced"), directory.ConstraintViolation, "maintained by the server")

	b.add("cn=local")
	b.must(b.set("cn=local", "memberUid", "ann"))
	b.must(b.set(ann, "ambitPrivilege", "view-user"))
	b.farSet(ann, "title", "Chief")
	b.sync()
	b.has("(&(title=Chief)(ambitRole=ou)(memberOf=cn=local"+nearDomain+"))", ann)

	c, err := b.Bind(t.Context(), directory.BindRequest{Name: "ann@corp", Password: "secret of ann"})
	b.must(err)
	_, err = b.Upstreams(t.Context(), c)
	b.refuses(err, directory.Denied, "manage-settings")
	_, err = b.SyncUpstream(t.Context(), c, "corp", true)
	b.refuses(err, directory.Denied, "manage-settings")
	_, err = b.SetPassword(t.Context(), c, directory.PasswordRequest{New: "new"})
	b.refuses(err, directory.Unwilling, "give the old password")
	_, err = b.SetPassword(t.Context(), c, directory.PasswordRequest{Old: "secret of ann", New: "new"})
	b.must(err)
	b.must(b.far.Bind(ann+farBase, "new"))
}

func TestBindRegistersAndKeepsLocalLocks(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "uid=ann", "cn=staff")
	b.farAdd("ou=new", "uid=bo,ou=new")
	b.farSet("cn=staff", "memberUid", "bo")
	b.refuses(b.bind("b*", "secret of bo"), directory.InvalidCredentials, "52e")
	b.must(b.bind("bo", "secret of bo"))
	b.has("(memberOf=*)", "uid=bo,ou=new")

	// A name that only the upstream knows yet is no way round the lock.
	b.must(b.set("uid=ann", "ambitLocked", "TRUE"))
	b.farMove("uid=ann", "uid=anna")
	b.refuses(b.bind("anna", "secret of ann"), directory.InvalidCredentials, "775")
	b.sync()
	b.refuses(b.bind("anna", "secret of ann"), directory.InvalidCredentials, "775")

	b.must(b.set("uid=bo,ou=new", "ambitDisabled", "TRUE"))
	b.farSet("uid=bo,ou=new", "title", "Chief")
	b.sync()
	b.refuses(b.bind("bo", "secret of bo"), directory.InvalidCredentials, "533")
}

func TestLastGoodPasswordInAnOutage(t *testing.T) {
	b := newBacked(t, directory.Upstream{OfflinePasswords: time.Hour}, "uid=ann", "uid=guessed", "uid=rejected", "uid=changed", "uid=never")
	for _, uid := range []string{"ann", "guessed", "rejected"} {
		b.must(b.bind(uid, "secret of "+uid))
	}
	c, err := b.Bind(t.Context(), directory.BindRequest{Name: "changed@corp", Password: "secret of changed"})
	b.must(err)
	_, err = b.SetPassword(t.Context(), c, directory.PasswordRequest{Old: "secret of changed", New: "new"})
	b.must(err)
	_, err = b.far.PasswordModify(ldap.NewPasswordModifyRequest("uid=rejected"+farBase, "", "new"))
	b.must(err)
	b.refuses(b.bind("rejected", "secret of rejected"), directory.InvalidCredentials, "52e")

	b.slapd.Kill()
	for range 5 {
		b.refuses(b.bind("guessed", "wrong"), directory.Unavailable, "cannot be reached")
	}
	for _, uid := range []string{"guessed", "rejected", "changed", "never", "unknown"} {
		b.refuses(b.bind(uid, "secret of "+uid), directory.Unavailable, "cannot be reached")
	}
	b.has("(ambitLockCount>=1)", "uid=rejected")
	b.now = b.now.Add(time.Hour - time.Second)
	b.must(b.bind("ann", "secret of ann"))
	b.now = b.now.Add(time.Second)
	b.refuses(b.bind("ann", "secret of ann"), directory.Unavailable, "cannot be reached")
}

func TestARefusedLookupAccountIsNoOutage(t *testing.T) {
	lookup := upstream.Config{BindDN: "uid=lookup" + farBase, BindPassword: "secret of lookup"}
	b := newBacked(t, directory.Upstream{Config: lookup, OfflinePasswords: time.Hour}, "uid=ann", "uid=lookup")
	b.must(b.bind("ann", "secret of ann"))
	_, err := b.far.PasswordModify(ldap.NewPasswordModifyRequest(lookup.BindDN, "", "new"))
	b.must(err)
	b.must(b.slapd.Restart(t.Context())) // for the connections that are bound already
	b.refuses(b.bind("ann", "secret of ann"), directory.Unavailable, "cannot be reached")
}

func TestBindInAnOutageIsAudited(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "uid=ann")
	b.slapd.Kill()
	before := b.lastRecord().Number
	for range 12 {
		b.refuses(b.bind("ann", "secret of ann"), directory.Unavailable, "cannot be reached")
	}
	if r := b.lastRecord(); r.Number != before+10 || r.Action != "bind" || r.Rule != "unavailable" || r.Target != "uid=ann"+nearDomain {
		t.Errorf("after record %d, the last is %+v", before, r)
	}
	b.has("(ambitLockCount>=1)")
}

func TestExplainKnowsWhatIsSynced(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "ou=a", "uid=ann", "uid=held,ou=a")
	b.must(b.set("uid=held,ou=a", "ambitPrivilege", "view-user"))
	b.farMove("uid=held,ou=a", "uid=held")
	b.sync("change the scope")
	for q, want := range map[directory.Question]string{
		{Action: "set-password", Target: "ann@corp"}:                    "synced",
		{Action: "delete", Target: "ann@corp"}:                          "synced",
		{Action: "move", Target: "ann@corp"}:                            "synced",
		{Action: "enable-user", Target: "ann@corp"}:                     "privilege-and-scope",
		{Action: "move", Target: "held@corp", To: nearDomain[1:]}:       "privilege-and-scope",
		{Actor: "ann@corp", Action: "set-password", Target: "ann@corp"}: "own-credential",
	} {
		if got, err := b.Explain(t.Context(), b.Owner(), q); err != nil || got.Rule != want {
			t.Errorf("%+v: got %+v, %v; want %s", q, got, err, want)
		}
	}
}

func TestEntrySyncedElsewhereStaysOut(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "uid=ann")
	const ou = "ou=old,dc=master,dc=example,dc=com"
	_, err := b.Import(t.Context(), b.Owner(), directory.ImportRequest{Files: importFiles("old.ldif",
		"dn: "+ou+"\nobjectClass: organizationalUnit\n\ndn: uid=bo,"+ou+"\nobjectClass: account\nambitSynced: TRUE\n")})
	b.must(err)
	for rdn, dn := range map[string]string{"ou=old": ou, "uid=bo": "uid=bo," + ou} {
		err := b.Rename(t.Context(), b.Owner(), directory.RenameRequest{DN: dn, NewRDN: rdn, NewParent: nearDomain[1:]})
		b.refuses(err, directory.Unwilling, "synced from elsewhere")
	}
}
