package activedirectory

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory"
	"example.com/ambit/directory/ad"
	"example.com/ambit/internal/rig"
)

const newPassword = "An0ther-Passw0rd"

func TestInFrontOfSamba(t *testing.T) {
	f := forest{rig.StartSamba(t)}
	t.Run("primary group and lock", f.testPrimaryGroupAndLock) // first, since it syncs the whole domain
	t.Run("values", f.testValues)
	t.Run("restored member", f.testRestoredMember)
	t.Run("restart", f.testRestart)
	t.Run("new password", f.testNewPassword)
	t.Run("lookup account that reads little", f.testHiddenState)
	t.Run("long DN", f.testLongDN)
	t.Run("shared suffix", f.testSharedSuffix)
	t.Run("previous password", f.testPreviousPassword)
	t.Run("controller that is behind", f.testControllerBehind)
}

func near(name string) string { return "cn=" + name + "," + corp }

func (f forest) testValues(t *testing.T) {
	there, base := f.unit(t, "Values", "boss")
	kept := []string{
		"streetAddress: 1 High St\r\nFloor 2", "proxyAddresses: SMTP:zoe@example.com", "employeeID: 17", "thumbnailPhoto: \xff\xd8\x00",
		"mail: zoë@example.com", "telephoneNumber: +1 555 0100 #12", "adminDisplayName: not in Ambit's schema", "division: North", "loginShell: /bin/ëh",
	}
	there.addUser("valued", base, append(kept, "secretary: CN=boss,"+base, "telexNumber: \xff")...)
	u := f.upstream(t, "corp", base)
	u.Attributes = []string{"adminDisplayName", "division", "secretary", "telexNumber"}
	here := newFront(t, u)
	planned, err := here.dir.SyncUpstream(t.Context(), here.dir.Owner(), "corp", true)
	must(t, err)
	if done := here.sync("corp", "telexNumber"); fmt.Sprint(planned) != fmt.Sprint(done) {
		t.Errorf("planned %v\n   done %v", planned, done)
	}
	for _, line := range append(kept, "secretary: "+near("boss")) {
		name, value, _ := strings.Cut(line, ": ")
		same(t, name, here.read(near("valued"), name).Attributes[0].Values, value)
	}
	if again := here.sync("corp", "telexNumber"); len(again.Changes) > 0 {
		t.Errorf("a second sync did %v", again.Changes)
	}
	for _, name := range []string{"unicodePwd", "ambitPrivilege", "memberOf", "no name"} {
		if directory.CheckSyncedAttributes([]string{name}) == nil {
			t.Errorf("%s can be synced", name)
		}
	}
}

func (f forest) testPrimaryGroupAndLock(t *testing.T) {
	there := administrator(t, f.Samba)
	const user, group = "CN=Bob Baker,OU=Staff," + rig.SambaBase, "CN=engineering,OU=Groups," + rig.SambaBase
	rid := there.value(group, "primaryGroupToken")
	must(t, there.replace(user, "primaryGroupID", rid))
	here := newFront(t, f.upstream(t, "corp", rig.SambaBase))
	here.sync("corp")
	same(t, "primaryGroupID", here.values(bob, "primaryGroupID"), rid)
	for dn, upstreams := range map[string]string{bob: user, alice: "CN=Alice Archer,OU=Staff," + rig.SambaBase} {
		sameSet(t, "tokenGroups of "+dn, here.values(dn, "tokenGroups"), there.values(upstreams, "tokenGroups")...)
		sameSet(t, "its own tokenGroups", here.as(t, dn).values(dn, "tokenGroups"), there.values(upstreams, "tokenGroups")...)
	}

	const lockedHere = "cn=locked," + staff
	here.finds("(&(lockoutTime>=1)(ambitLocked=TRUE))", lockedHere)
	wantCode(t, here.replace(lockedHere, "lockoutTime", "0"), ldap.LDAPResultUnwillingToPerform, "unlock the account in the upstream")
	must(t, there.replace("CN=locked,OU=Staff,"+rig.SambaBase, "lockoutTime", "0"))
	must(t, here.try(lockedHere, password))
	here.finds("(ambitLocked=TRUE)")
}

func (f forest) testRestoredMember(t *testing.T) {
	there, base := f.unit(t, "Restored", "phoenix", "other")
	must(t, there.add("CN=birds,"+base, "objectClass: group", "member: CN=phoenix,"+base, "member: CN=other,"+base))
	here := newFront(t, f.upstream(t, "corp", base))
	here.sync("corp")
	guid := here.value(near("phoenix"), "entryUUID")
	must(t, there.Del(ldap.NewDelRequest("CN=phoenix,"+base, nil)))
	here.sync("corp")

	showDeleted := ldap.NewControlMicrosoftShowDeleted()
	tombstones := there.search(with(query("CN=Deleted Objects,"+rig.SambaBase, ldap.ScopeSingleLevel, "(sAMAccountName=phoenix)"), showDeleted))
	revival := ldap.NewModifyRequest(tombstones.Entries[0].DN, []ldap.Control{showDeleted})
	revival.Delete("isDeleted", nil)
	revival.Replace("distinguishedName", []string{"CN=phoenix," + base})
	must(t, there.Modify(revival))
	here.sync("corp")
	same(t, "the GUID", here.values(near("phoenix"), "entryUUID"), guid)
	same(t, "members", here.values(near("birds"), "member"), near("other"))
}

func (f forest) testRestart(t *testing.T) {
	there, base := f.unit(t, "Restart", "same", "changed")
	path, u := t.TempDir(), f.upstream(t, "corp", base)
	must(t, directory.Init(path, suffix, password, frontOptions()))
	here := openFront(t, path, u)
	here.sync("corp")
	here.stop()
	must(t, there.replace("CN=changed,"+base, "title", "Chief"))
	if report := openFront(t, path, u).sync("corp"); report.Fetched != 1 || len(report.Changes) != 1 {
		t.Errorf("after a restart: %+v", report)
	}
}

func (f forest) testNewPassword(t *testing.T) {
	there, base := f.unit(t, "Passwords", "reset", "changer")
	here := newFront(t, f.upstream(t, "corp", base))
	here.sync("corp")
	reset, changer, bystander := here.as(t, near("reset")), here.as(t, near("changer")), here.as(t, near("changer"))
	change := func(fresh string) error {
		request := ldap.NewModifyRequest(near("changer"), nil)
		request.Delete("unicodePwd", []string{ad.EncodePassword(password)})
		request.Add("unicodePwd", []string{ad.EncodePassword(fresh)})
		return changer.Modify(request)
	}
	wantCode(t, change("short"), ldap.LDAPResultConstraintViolation, "0000052D: ")
	must(t, change(newPassword))
	must(t, there.replace("CN=reset,"+base, "unicodePwd", ad.EncodePassword(newPassword)))
	here.sync("corp")
	for name, session := range map[string]client{"reset": reset, "changer": changer, "bystander": bystander} {
		if _, err := session.Search(query(corp, ldap.ScopeBaseObject, "(objectClass=*)")); (err == nil) != (name == "changer") {
			t.Errorf("the session of the %s: %v", name, err)
		}
	}
}

func (f forest) testHiddenState(t *testing.T) {
	there, base := f.unit(t, "Hardened", "hidden")
	must(t, there.replace("CN=hidden,"+base, "userAccountControl", "514"))
	must(t, there.replace("CN=hidden,"+base, "accountExpires", "132223104000000000"))
	u := f.upstream(t, "corp", base)
	here := newFront(t, u)
	here.sync("corp")
	const denyAccountRestrictions = "(OD;;RP;4c164200-20c0-11d0-a768-00aa006e0529;;AU)"
	must(t, f.Tool(t.Context(), "dsacl", "set", "--objectdn=CN=hidden,"+base, "--sddl="+denyAccountRestrictions))
	here.sync("corp", "cannot read its userAccountControl, accountExpires, pwdLastSet")
	here.finds("(&(userAccountControl=514)(accountExpires=132223104000000000))", near("hidden"))

	findings, err := here.dir.CheckUpstream(t.Context(), here.dir.Owner(), "corp")
	must(t, err)
	if last := findings[len(findings)-1]; last.OK || !strings.Contains(last.Detail, "userAccountControl of 1 account") || last.Hint == "" {
		t.Errorf("the check ends with %+v", last)
	}
	u.URLs[0] += ":3269"
	catalog := newFront(t, u)
	findings, err = catalog.dir.CheckUpstream(t.Context(), catalog.dir.Owner(), "corp")
	if last := findings[len(findings)-1]; err != nil || last.OK || !strings.Contains(last.Detail, "global catalog") {
		t.Errorf("the check of the catalog ends with %+v, %v", last, err)
	}
}

func (f forest) testLongDN(t *testing.T) {
	there, base := f.unit(t, "Long")
	parent := base
	for range 4 {
		parent = "OU=" + strings.Repeat("x", 60) + "," + parent
		must(t, there.add(parent, "objectClass: organizationalUnit"))
	}
	there.addUser("deep", parent)
	here := newFront(t, f.upstream(t, "corp", base))
	here.sync("corp")
	must(t, here.try("deep@corp", password))
	wantCode(t, here.try("deep@corp", "wrong"), ldap.LDAPResultInvalidCredentials, "data 52e")
}

// Samba has one domain, so two of its OUs stand for those of a forest. They share its NetBIOS name too, as true ones would not.
func (f forest) testSharedSuffix(t *testing.T) {
	there, east := f.unit(t, "East")
	_, west := f.unit(t, "West")
	must(t, there.replace("CN=Partitions,CN=Configuration,"+rig.SambaBase, "uPNSuffixes", "example.org"))
	there.addUser("eve", east, "userPrincipalName: eve@example.org")
	there.addUser("walt", west, "userPrincipalName: walt@example.org")
	there.addUser("wyn", west, "userPrincipalName: wyn@other.org")
	here := newFront(t, f.upstream(t, "east", east), f.upstream(t, "west", west))
	here.sync("east")
	here.sync("west", `["CORP"]`, "add other.org")
	for _, domain := range []string{"east", "west"} {
		must(t, here.Modify(modification("dc="+domain+","+suffix, change(ldap.AddAttribute, "associatedDomain", "other.org"))))
	}
	wantCode(t, here.add("dc=local,"+suffix, "objectClass: domain", "associatedDomain: other.org"), ldap.LDAPResultConstraintViolation)
	here.sync("west", `["CORP"]`)
	there.addUser("wanda", west, "userPrincipalName: wanda@example.org") // whom no sync has seen
	for name, domain := range map[string]string{"eve@example.org": "east", "walt@example.org": "west", "wanda@example.org": "west", "wyn@other.org": "west"} {
		who, err := here.as(t, name).WhoAmI(nil)
		if err != nil || !strings.HasSuffix(who.AuthzID, ",dc="+domain+","+suffix) {
			t.Errorf("%s is %v, %v", name, who, err)
		}
	}
}

func (f forest) testPreviousPassword(t *testing.T) {
	users := []string{"known", "unknown"} // whether Ambit saw its password before the reset
	there, base := f.unit(t, "Offline", users...)
	u := f.upstream(t, "corp", base)
	u.OfflinePasswords = time.Hour
	here := newFront(t, u)
	here.sync("corp")
	must(t, here.try(near("known"), password))
	for _, name := range users {
		must(t, there.replace("CN="+name+","+base, "unicodePwd", ad.EncodePassword(newPassword)))
		for _, secret := range []string{password, newPassword, password} {
			must(t, here.try(near(name), secret))
		}
	}
	f.Kill()
	defer func() { must(t, f.Start(t.Context())) }()
	for _, name := range users {
		wantCode(t, here.try(near(name), password), ldap.LDAPResultUnavailable)
	}
	must(t, here.try(near("known"), newPassword))
}

func (f forest) testControllerBehind(t *testing.T) {
	there, base := f.unit(t, "Behind", "old")
	behind := f.Clone(t)
	there.addUser("nina", base)
	there.addUser("off", base)
	must(t, there.replace("CN=old,"+base, "unicodePwd", ad.EncodePassword(newPassword)))
	u := f.upstream(t, "corp", base)
	u.URLs = append(u.URLs, "ldaps://"+behind.IP)
	here := newFront(t, u)
	here.sync("corp")
	token := "ambitSerial=one," + corp
	must(t, here.add(token, "objectClass: ambitAuthenticator", "ambitTokenType: hotp", "ambitTokenKey: "+hex.EncodeToString([]byte("12345678901234567890"))))
	must(t, here.replace(token, "ambitAssignedTo", near("nina")))
	must(t, here.add(near("local"), "objectClass: groupOfNames", "member: "+near("nina")))
	must(t, here.replace(near("nina"), "ambitPrivilege", "view-user"))
	must(t, here.replace(near("off"), "ambitDisabled", "TRUE"))
	session := here.dial(t)
	must(t, session.Bind(near("old"), newPassword))

	f.Kill()
	report := here.sync("corp")
	if !slices.ContainsFunc(report.Changes, func(c directory.SyncChange) bool { return c.Action == "delete" && c.DN == near("nina") }) {
		t.Fatalf("the second controller is not behind: %v", report.Changes)
	}
	must(t, f.Start(t.Context()))
	behind.Kill()
	here.sync("corp")
	wantCode(t, here.try(near("nina"), password), ldap.LDAPResultInvalidCredentials, "data 52e")
	must(t, here.try(near("nina"), password+"755224"))
	wantCode(t, here.try(near("off"), password), ldap.LDAPResultInvalidCredentials, "data 533")
	here.finds("(&(ambitPrivilege=view-user)(memberOf="+near("local")+"))", near("nina"))
	session.read(near("old")) // an older pwdLastSet, and then the newer again, is no new password

	// That one controller lacks an account is no verdict on it.
	must(t, behind.Start(t.Context()))
	f.Kill()
	must(t, here.try(near("old"), password))
	must(t, f.Start(t.Context()))
	must(t, here.try(near("nina"), password+"287082"))
}
