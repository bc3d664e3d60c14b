package directory_test

import (
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory"
	"example.com/ambit/internal/rig"
)

// leave moves entries out of the base, and comeBack moves one into it again.
func (b *backed) leave(dns ...string) {
	b.t.Helper()
	for _, dn := range dns {
		rdn, _, _ := strings.Cut(dn, ",")
		b.must(b.far.ModifyDN(ldap.NewModifyDNRequest(dn+farBase, rdn, true, rig.Suffix)))
	}
}

func (b *backed) comeBack(dns ...string) {
	b.t.Helper()
	for _, dn := range dns {
		rdn, parent, _ := strings.Cut(dn+farBase, ",")
		b.must(b.far.ModifyDN(ldap.NewModifyDNRequest(rdn+","+rig.Suffix, rdn, true, parent)))
	}
}

func TestLocalStateFollowsTheGUIDBack(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "uid=stays", "ou=desk", "uid=ann,ou=desk", "uid=off,ou=desk", "uid=robbed", "cn=staff")
	b.add("cn=local")
	b.must(b.set("cn=local", "memberUid", "ann"))
	b.must(b.set("uid=ann,ou=desk", "ambitPrivilege", "view-user"))
	b.must(b.set("uid=off,ou=desk", "ambitDisabled", "TRUE"))
	b.must(b.set("cn=staff", "ambitProtected", "TRUE"))
	for serial, holder := range map[string]string{"one": "uid=ann,ou=desk", "two": "uid=robbed"} {
		b.must(importHOTP(t.Context(), b.Directory, nearDomain[1:], serial))
		b.must(b.set("ambitSerial="+serial, "ambitAssignedTo", holder+nearDomain))
	}
	b.leave("ou=desk", "uid=robbed", "cn=staff")
	b.sync()
	b.has("(ambitSynced=TRUE)", "uid=stays")
	list, err := b.DeletedEntries(t.Context(), b.Owner())
	if err != nil || len(list) != 4 || !list[0].Synced {
		t.Fatalf("got %v, %v", list, err)
	}
	_, err = b.RestoreDeleted(t.Context(), b.Owner(), list[0].ID)
	b.refuses(err, directory.Unwilling, "")
	b.must(b.set("ambitSerial=two", "ambitAssignedTo", "uid=stays"+nearDomain))

	// A bind brings it back too, and so is no way round its token.
	b.comeBack("ou=desk", "uid=robbed", "cn=staff")
	b.refuses(b.bind("ann", "secret of ann"), directory.InvalidCredentials, "52e")
	b.must(b.bind("ann", "secret of ann"+codeAt(0)))
	b.sync("its authenticator could not be given back")
	b.has("(&(ambitRole=ou)(memberOf=cn=local"+nearDomain+"))", "uid=ann,ou=desk")
	b.has("(ambitDisabled=TRUE)", "uid=off,ou=desk", "uid=robbed")
	b.has("(ambitProtected=TRUE)", "cn=staff")
	b.refuses(b.bind("robbed", "secret of robbed"), directory.InvalidCredentials, "533")
}

func TestReturningWidensNoScope(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "ou=desk", "ou=gone", "ou=finance", "uid=up,ou=desk", "uid=stays,ou=desk", "uid=homeless,ou=gone")
	for _, dn := range []string{"uid=up,ou=desk", "uid=stays,ou=desk", "uid=homeless,ou=gone"} {
		b.must(b.set(dn, "ambitPrivilege", "set-password"))
	}
	b.leave("uid=up,ou=desk", "uid=homeless,ou=gone", "ou=finance")
	b.farDelete("ou=gone")
	b.sync()
	b.comeBack("uid=up", "uid=homeless", "ou=finance,ou=desk")
	b.sync("change the scope of the administrator uid=up", "bring ou=finance", "without its rights")
	b.has("(ambitPrivilege=*)", "uid=up,ou=desk", "uid=stays,ou=desk")
	b.has("(|(uid=homeless)(ou=finance))", "uid=homeless", "ou=finance")
}

func TestAScopeDoesNotGrowWhileItsAdministratorIsAway(t *testing.T) {
	b := newBacked(t, directory.Upstream{MaxRemovedPercent: 100}, "ou=desk", "ou=finance", "uid=away,ou=desk")
	b.must(b.set("uid=away,ou=desk", "ambitPrivilege", "set-password"))
	b.leave("uid=away,ou=desk")
	b.sync()
	b.farMove("ou=finance", "ou=finance,ou=desk")
	b.comeBack("uid=away,ou=desk")
	b.sync("bring ou=finance")
	b.has("(|(ambitPrivilege=*)(ou=finance))", "uid=away,ou=desk", "ou=finance")
}

func TestAllIsFetchedOnceADay(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "uid=ann", "uid=bo")
	for _, want := range []int{0, 2, 0} {
		b.now = b.now.Add(13 * time.Hour)
		if report := b.sync(); report.Fetched != want {
			t.Errorf("fetched %d, want %d", report.Fetched, want)
		}
	}
}
