package directory_test

import (
	"fmt"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory"
	"example.com/ambit/internal/rig"
)

func TestSyncFollowsChanges(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "ou=a", "ou=b,ou=a", "uid=ann,ou=b,ou=a", "uid=bo", "uid=cy")
	b.farSet("uid=bo", "mail", "bo@example.com")
	if report := b.sync(); report.Fetched != 1 || len(report.Changes) != 1 {
		t.Errorf("one attribute changed, and the sync did %+v", report)
	}
	if r := b.lastRecord(); r.Actor != "upstream:corp" || r.Target != "uid=bo"+nearDomain || fmt.Sprint(r.Changes) != "[{replace mail [bo@example.com] false}]" {
		t.Errorf("the audit record is %+v", r)
	}

	// The OUs turn inside out, one account leaves the base, and a member comes into it.
	outside := "uid=dee," + rig.Suffix
	b.farAdd("uid=dee")
	b.must(b.far.ModifyDN(ldap.NewModifyDNRequest("uid=dee"+farBase, "uid=dee", true, rig.Suffix)))
	team := ldap.NewAddRequest("cn=team"+farBase, nil)
	team.Attribute("objectClass", []string{"groupOfNames"})
	team.Attribute("member", []string{"UID=Bo" + farBase, "uid=cy" + farBase, "uid=dee" + farBase})
	b.must(b.far.Add(team))
	b.farSet("uid=bo", "manager", "uid=cy"+farBase)
	b.sync()
	b.has("(memberOf=cn=team"+nearDomain+")", "uid=bo", "uid=cy")
	b.has("(manager=uid=cy"+nearDomain+")", "uid=bo")
	b.farMove("ou=b,ou=a", "ou=top")
	b.farMove("ou=a", "ou=a,ou=top")
	b.must(b.far.ModifyDN(ldap.NewModifyDNRequest("uid=cy"+farBase, "uid=cy", true, rig.Suffix)))
	b.must(b.far.ModifyDN(ldap.NewModifyDNRequest(outside, "uid=dee", true, farBase[1:])))
	b.sync()
	b.has("(ambitSynced=TRUE)", "ou=top", "ou=a,ou=top", "uid=ann,ou=top", "uid=bo", "uid=dee", "cn=team")
	b.has("(memberOf=cn=team"+nearDomain+")", "uid=bo", "uid=dee")
}

func TestSyncUntanglesNames(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "ou=x", "ou=y", "ou=old", "uid=ann,ou=x", "uid=bo,ou=y", "uid=cy,ou=old", "uid=dee")
	b.must(b.set("uid=ann,ou=x", "ambitPrivilege", "view-user"))
	b.add("uid=local")
	for _, move := range [][2]string{
		{"uid=ann,ou=x", "uid=bo,ou=x"}, {"uid=bo,ou=y", "uid=ann,ou=y"},
		{"ou=x", "ou=t"}, {"ou=y", "ou=x"}, {"ou=t", "ou=y"},
		{"uid=dee", "uid=local"}, {"ou=old", "ou=doomed"},
	} {
		b.farMove(move[0], move[1])
	}
	b.farAdd("ou=old")
	b.farMove("uid=cy,ou=doomed", "uid=cy,ou=old")
	b.farDelete("ou=doomed")
	b.sync("taken by uid=local")
	b.has("(objectClass=*)", "ou=x", "ou=y", "ou=old", "uid=bo,ou=y", "uid=ann,ou=x", "uid=cy,ou=old", "uid=dee", "uid=local")
	b.has("(ambitPrivilege=*)", "uid=bo,ou=y")
	b.must(b.bind("bo", "secret of ann"))
}

func TestSyncYieldsToLocalEntries(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "ou=a", "ou=gone", "cn=staff", "uid=bo")
	b.add("uid=ann")
	b.add("ou=mine")
	b.add("uid=kept,ou=gone")
	b.farAdd("uid=ann,ou=a", "ou=mine", "uid=inside,ou=mine")
	b.farSet("cn=staff", "memberUid", "ann", "bo")
	b.farDelete("ou=gone")
	b.sync("logon name is taken by uid=ann", "name is taken by ou=mine", "its OU could not be synced", "still holds uid=kept")
	b.has("(uid=*)", "uid=ann", "uid=bo", "uid=kept,ou=gone")
	b.has("(memberOf=*)", "uid=bo")
	b.must(b.bind("ann", "local secret"))
	b.refuses(b.bind("ann", "secret of ann"), directory.InvalidCredentials, "52e")
	b.refuses(b.bind("inside", "secret of inside"), directory.InvalidCredentials, "52e")
	_, err := b.Bind(t.Context(), directory.BindRequest{Name: "uid=ann,ou=a" + nearDomain, Password: "secret of ann"})
	b.refuses(err, directory.InvalidCredentials, "52e")
}

func TestSyncHoldsBackWiderScopes(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "ou=desk", "ou=inner,ou=desk", "ou=finance", "uid=up,ou=desk", "uid=down,ou=desk", "uid=stays,ou=desk")
	for _, uid := range []string{"up", "down", "stays"} {
		b.must(b.set("uid="+uid+",ou=desk", "ambitPrivilege", "set-password"))
	}
	b.farMove("uid=up,ou=desk", "uid=up")
	b.farSet("uid=up", "title", "Chief")
	b.farMove("uid=down,ou=desk", "uid=down,ou=inner,ou=desk")
	b.farMove("ou=finance", "ou=finance,ou=desk")
	b.sync("change the scope of the administrator uid=up", "bring ou=finance")
	b.has("(|(title=Chief)(uid=down)(ou=finance))", "uid=up,ou=desk", "uid=down,ou=inner,ou=desk", "ou=finance")
	b.must(b.bind("up", "secret of up"))

	b.refuses(b.move("uid=up,ou=desk", "uid=up,ou=finance"), directory.Unwilling, "upstream directory of corp")
	b.must(b.move("ou=finance", "ou=finance,ou=desk"))
	b.must(b.set("uid=up,ou=desk", "ambitPrivilege"))
	b.sync()
	b.has("(|(uid=up)(ou=finance))", "uid=up", "ou=finance,ou=desk")
}

func TestImplausibleSyncRemovesNothing(t *testing.T) {
	people := make([]string, 300) // more than one batch
	for i := range people {
		people[i] = fmt.Sprint("uid=p", i)
	}
	for name, tt := range map[string]struct{ have, gone, percent, left int }{
		"empty": {2, 2, 0, 2}, "most": {300, 151, 0, 300}, "half": {24, 12, 0, 12}, "few": {5, 4, 0, 1}, "meant": {12, 12, 100, 0},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBacked(t, directory.Upstream{MaxRemovedPercent: tt.percent}, people[:tt.have]...)
			b.farDelete(people[tt.have-tt.gone : tt.have]...)
			_, err := b.SyncUpstream(t.Context(), b.Owner(), "corp", false)
			if tt.left == tt.have {
				b.refuses(err, directory.Unavailable, "none was removed")
			} else {
				b.must(err)
			}
			b.has("(uid=*)", people[:tt.left]...)
		})
	}
}
