package directory_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/ad"
	"example.com/ambit/internal/scenario"
	"example.com/ambit/policy"
)

const effectsLegal = "ou=legal," + officeDomain

// changesOn returns the changes in the records about an entry, newest first.
func (o *office) changesOn(c *directory.Caller, dn string) (changes []string) {
	for _, r := range o.records(c, directory.AuditQuery{Target: dn, Outcome: "done"}) {
		for _, change := range r.Changes {
			changes = append(changes, fmt.Sprint(r.Action, ": ", change.Op, " ", change.Attribute, " ", strings.Join(change.Values, "|")))
		}
	}
	return changes
}

func (o *office) expectChange(dn, want string) {
	o.Helper()
	if changes := o.changesOn(o.d.Owner(), dn); !slices.Contains(changes, want) {
		o.Errorf("the records on %s lack %q: %q", dn, want, changes)
	}
}

func (o *office) importAs(c *directory.Caller, text string, dryRun bool) error {
	_, err := o.d.Import(o.Context(), c, directory.ImportRequest{Files: importFiles("a.ldif", text), DryRun: dryRun})
	return err
}

func TestEveryEffectIsInTheAuditLog(t *testing.T) {
	o := newOffice(t, directory.Options{})
	wheel := o.add("cn=wheel,"+officeDomain, "objectClass: posixGroup", "gidNumber: 10", "memberUid: postgres")
	postgres := o.hireIn(officeSales, "postgres")
	o.expectChange(wheel, "modify: delete memberUid postgres")
	o.expectChange(wheel, "modify: add memberUid "+postgres)
	o.remove(postgres)
	o.expectChange(wheel, "modify: delete memberUid "+postgres)

	o.must(o.d.Rename(t.Context(), o.d.Owner(), directory.RenameRequest{DN: o.hire("ann"), NewRDN: "uid=anna", DeleteOldRDN: true}))
	o.expectChange("uid=anna,"+officeDomain, "rename: replace uid anna")

	o.set(wheel, "+memberUid: oracle")
	o.set(o.hire("dba"), "+uid: oracle")
	o.expectChange(wheel, "modify: add memberUid uid=dba,"+officeDomain)

	apac := o.add("dc=apac,"+scenario.Suffix, "objectClass: domain")
	dirk := o.hire("dirk", "ambitPrivilege: view-user", "ambitDomainScope: "+apac)
	o.remove(apac)
	o.expectChange(dirk, "modify: delete ambitDomainScope ")

	var many []string
	for i := range 30 {
		many = append(many, o.add(fmt.Sprintf("cn=device%d,%s", i, officeSales), "objectClass: device"))
	}
	all := o.add("cn=all,"+officeDomain, "objectClass: groupOfNames", "member: "+strings.Join(many, "|"))
	o.expectChange(all, "add: add member "+strings.Join(many[20:], "|"))
	o.set(all, "member: "+many[0])
	o.expectChange(all, "modify: delete member "+strings.Join(many[1:], "|"))
}

func TestAProtectedGroupDoesNotGoWithItsContainer(t *testing.T) {
	o := newOffice(t, directory.Options{})
	o.add("cn=root,"+officeSales, "objectClass: groupOfNames", "ambitProtected: TRUE")
	desk := o.as(o.hire("desk", "ambitPrivilege: delete-ou|delete-group|update-group"))
	o.expect(o.d.Delete(t.Context(), desk, directory.DeleteRequest{DN: officeSales, Subtree: true}), "subtree")
}

func TestDeletingANestedGroupLiftsNoProtection(t *testing.T) {
	o := newOffice(t, directory.Options{})
	nested := o.add("cn=nested,"+officeSales, "objectClass: groupOfNames", "member: "+o.hireIn(officeSales, "member"))
	o.add("cn=root,"+officeSales, "objectClass: groupOfNames", "ambitProtected: TRUE", "member: "+nested)
	desk := o.as(o.hire("desk", "ambitPrivilege: delete-group|view-group"))
	o.expect(o.d.Delete(t.Context(), desk, directory.DeleteRequest{DN: nested}), "protected-group")
}

func TestARecordOfUnseenMembersDoesNotExist(t *testing.T) {
	o := newOffice(t, directory.Options{})
	auditor, outsider := o.hireIn(officeSales, "auditor", "ambitPrivilege: view-audit|view-user|view-group"), o.hire("outsider")
	team := o.add("cn=team,"+officeSales, "objectClass: groupOfNames", "member: "+outsider)
	o.remove(outsider)
	if records := o.records(o.as(auditor), directory.AuditQuery{Target: team}); len(records) != 1 || records[0].Action != "add" {
		t.Errorf("the auditor learns that an unseen member is gone: %+v", records)
	}
}

func TestAChangeOfReachWaitsForApproval(t *testing.T) {
	b := newBureau(t, directory.ChangeRights)
	b.set(b.dn["global"], "+ambitPrivilege: update-ou|delete-domain")
	b.add(effectsLegal, "objectClass: organizationalUnit")
	spare, inner := b.add("ou=spare,"+officeDomain, "objectClass: organizationalUnit"), b.add("ou=inner,"+officeSales, "objectClass: organizationalUnit")
	apac := b.add("dc=apac,"+scenario.Suffix, "objectClass: domain")
	b.set(b.dn["domain"], "ambitDomainScope: "+apac)
	move := func(dn, parent string) error {
		rdn, _, _ := strings.Cut(dn, ",")
		return b.d.Rename(t.Context(), b.by("global"), directory.RenameRequest{DN: dn, NewRDN: rdn, NewParent: parent})
	}
	b.held(move(inner, officeDomain))
	b.held(move(bureauTeam, inner))
	b.held(b.deleteAs("global", b.dn["peer"]))
	b.held(b.deleteAs("global", bureauTeam))
	b.held(b.deleteAs("global", apac))
	b.must(move(spare, effectsLegal))
	b.must(move(clerk, officeSales))
	b.must(b.approve("first", b.held(move(effectsLegal, officeSales))))
	if !b.exists("ou=spare,ou=legal," + officeSales) {
		t.Error("the approved move was not made")
	}
}

func TestAnAdministratorsCredentialWaitsForApproval(t *testing.T) {
	b := newBureau(t, directory.SetAdministratorCredential)
	b.set(b.dn["parent"], "+ambitPrivilege: set-service-user|import-authenticator")
	parent, maker := b.by("parent"), b.dn["maker"]
	b.must(b.setPassword(parent, clerk, "", "a password for a clerk"))
	b.must(b.setPassword(parent, "", "", "a password of my own"))
	b.held(b.setAs(parent, maker, "userPassword: a password by Modify"))
	b.held(b.setAs(parent, maker, "ambitServiceUser: TRUE"))
	b.held(b.setAs(parent, maker, "+objectClass: ldapPublicKey", "+sshPublicKey: ssh-ed25519 AAAA"))
	b.held(b.setAs(parent, b.stock(bureauTeam, "T1"), "ambitAssignedTo: "+maker))
	b.held(b.addAs(parent, newcomer, "objectClass: account", "ambitPrivilege: update-user", "userPassword: a newcomer's own secret"))
	b.expectFault(b.importAs(parent, "dn: "+maker+"\nchangetype: modify\nreplace: userPassword\nuserPassword: imported password\n", false), "approval")
	b.must(b.try(maker, officePassword))

	robot := b.hireIn(bureauTeam, "robot", "ambitPrivilege: update-user", "ambitLevel: 1")
	b.set(robot, "ambitServiceUser: TRUE")
	for _, account := range []string{maker, robot} {
		secret, err := b.d.SetPassword(t.Context(), parent, directory.PasswordRequest{Account: account})
		id := b.held(err)
		b.expect(b.try(account, secret), "52e")
		if shown := fmt.Sprint(b.shown("domain", id), err); strings.Contains(shown, secret) || !strings.Contains(shown, "(a new") {
			t.Errorf("the checker is shown %s", shown)
		}
		b.must(b.approve("domain", id))
		b.must(b.try(account, secret))
	}
}

func TestSessionsEndForGood(t *testing.T) {
	o := newOffice(t, directory.Options{})
	for i, change := range []func(dn string){
		func(dn string) { o.set(dn, "ambitDisabled: TRUE"); o.set(dn, "ambitDisabled: FALSE") },
		func(dn string) { o.set(dn, "userAccountControl: 514"); o.set(dn, "userAccountControl: 512") },
		func(dn string) {
			o.set(dn, fmt.Sprint("accountExpires: ", ad.FileTime(o.now().Unix()+1)))
			o.wait(2 * time.Second)
			o.set(dn, "accountExpires: 0")
		},
		func(dn string) { o.equip(dn, officeDomain, "T1") },
		func(dn string) { o.set(dn, "+objectClass: ldapPublicKey", "+sshPublicKey: ssh-ed25519 AAAA") },
	} {
		dn := o.hire(fmt.Sprint("desk", i), "ambitPrivilege: admin-logon")
		bound := o.as(dn)
		token, err := o.d.Logon(t.Context(), directory.BindRequest{Name: dn, Password: officePassword})
		o.must(err)
		change(dn)
		o.expect(o.use(bound), "not-bound")
		if _, err := o.d.Resume(t.Context(), token, officeOrigin); err == nil {
			t.Errorf("case %d: the console session goes on", i)
		}
	}
	self := o.hire("self", "ambitPrivilege: assign-authenticator")
	own, other := o.as(self), o.as(self)
	o.must(o.setAs(own, o.stock(officeDomain, "T2"), "ambitAssignedTo: "+self))
	o.must(o.use(own))
	o.expect(o.use(other), "not-bound")
}

func TestExplainKnowsHoldersAndProtectedGroups(t *testing.T) {
	b := newBureau(t, directory.CreateUser)
	strong := b.hireIn(bureauTeam, "strong", "ambitPrivilege: manage-sessions", "ambitLevel: 50")
	keeper := b.hireIn(bureauTeam, "keeper", "ambitPrivilege: delete-authenticator", "ambitLevel: 50")
	root := b.add("cn=root,"+bureauMaster, "objectClass: groupOfNames", "ambitProtected: TRUE", "member: "+b.hireIn(bureauTeam, "ops"))
	b.set(b.dn["global"], "ambitLevel: 255", "ambitPrivilege: "+strings.Join(policy.All.Names(), "|"))
	for _, tc := range []struct{ actor, action, target, rule string }{
		{keeper, "delete-authenticator", b.stock(bureauTeam, "T1", clerk), "assigned-authenticator"},
		{b.dn["maker"], "assign-authenticator", b.stock(bureauTeam, "T2", strong), "assigned-authenticator"},
		{b.dn["global"], "set-password", b.dn["first"], "first-unchecked"},
		{b.dn["maker"], "set-password", "ops@emea", "protected-group"},
		{b.dn["maker"], "set-ssh-key", strong, "cover"},
		{b.dn["parent"], "delete", bureauTeam, "subtree"},
	} {
		if tc.action == "delete" {
			b.hireIn(bureauTeam, "high", "ambitPrivilege: view-user", "ambitLevel: 200")
		}
		q := directory.Question{Actor: tc.actor, Action: tc.action, Target: tc.target}
		verdict, err := b.d.Explain(t.Context(), b.d.Owner(), q)
		if err != nil || verdict.Allowed || verdict.Rule != tc.rule || strings.Contains(verdict.Reason, root) != (tc.rule == "protected-group") {
			t.Errorf("%+v: got %+v, %v; want %s", q, verdict, err, tc.rule)
		}
	}
	verdict, err := b.d.Explain(t.Context(), b.by("maker"), directory.Question{Action: "set-password", Target: "ops@emea"})
	if err != nil || verdict.Rule != "protected-group" || strings.Contains(verdict.Reason, "root") {
		t.Errorf("one who does not see the group is told %+v, %v", verdict, err)
	}
}

func TestAnOnlineImportKnowsHashes(t *testing.T) {
	o := newOffice(t, directory.Options{})
	desk := o.as(o.hire("desk", "ambitPrivilege: create-user|set-password"))
	entry := "dn: uid=new," + officeDomain + "\nobjectClass: account\nuserPassword: "
	for _, hash := range []string{"$6$salt$abcdefghijklmnop", "{BLF-CRYPT}$2y$05$abcdefghijklmnop", "$y$j9T$salt$abcdefghijk"} {
		o.expectFault(o.importAs(desk, entry+hash+"\n", false), "looks like a hash")
		o.expectFault(o.setPassword(desk, "", "", hash), "looks like a hash")
	}
	o.must(o.importAs(desk, entry+"{CLEARTEXT}a plain password\n", false))
	o.must(o.try("new@emea", "a plain password"))
}

func TestAModifyTakesTheOldPasswordWithItsCode(t *testing.T) {
	o := newOffice(t, directory.Options{})
	ann := o.hire("ann")
	o.equip(ann, officeDomain, "T1")
	c, err := o.bind(ann, withCode(0))
	o.must(err)
	o.must(o.setAs(c, ann, "-userPassword: "+withCode(0), "+userPassword: a password of my own"))
	o.must(o.try(ann, "a password of my own"+codeAt(1)))
}

func TestAnImportNeedsAPrivilegeToWrite(t *testing.T) {
	o := newOffice(t, directory.Options{})
	entry := "dn: uid=new," + officeDomain + "\nobjectClass: account\n"
	for _, dn := range []string{o.hire("plain"), o.hire("reader", "ambitPrivilege: admin-logon|view-user|view-audit")} {
		o.expect(o.d.CheckImport(t.Context(), o.as(dn)), "import")
		o.expect(o.importAs(o.as(dn), entry, true), "import")
	}
	desk := o.hire("desk", "ambitPrivilege: create-user")
	o.must(o.importAs(o.as(desk), entry, true))
	if r := o.lastRecord(); r.Action != "import-dry-run" || r.Actor != desk {
		t.Errorf("a dry run is on record as %+v", r)
	}
}

func TestAWriteThatIsTakenBackTestsNoGuess(t *testing.T) {
	b := newBureau(t, directory.ChangeRights)
	b.options.Passwords.History = 3
	b.restart()
	maker, known := b.by("maker"), b.hireIn(bureauTeam, "known")
	reset := func(dn, password string) string {
		return "dn: " + dn + "\nchangetype: modify\nreplace: userPassword\nuserPassword: " + password + "\n\n"
	}
	for _, tail := range []string{
		reset(known, officePassword),
		"dn: " + known + "\nchangetype: modify\ndelete: userPassword\nuserPassword: wrong\n-\nadd: userPassword\nuserPassword: another password\n",
	} {
		right, wrong := b.importAs(maker, reset(clerk, officePassword)+tail, false), b.importAs(maker, reset(clerk, "a wrong guess")+tail, false)
		if right == nil || wrong == nil || right.Error() != wrong.Error() {
			t.Errorf("the right guess gives %v, and a wrong one %v", right, wrong)
		}
	}
	id := b.held(b.setAs(maker, clerk, "userPassword: "+officePassword, "ambitLevel: 1"))
	b.expectFault(b.approve("parent", id), "one of the last 3")
	b.expect(b.setAs(maker, clerk, "userPassword: "+officePassword), "in-history")
}

func TestAnOlderStoreThatBreaksARuleOpensAndIsListed(t *testing.T) {
	o := newOffice(t, directory.Options{})
	// An export keeps the names that an older release gave.
	export := o.exported() + strings.ReplaceAll(`
dn: cn=one,BASE
objectClass: group
sAMAccountName: admins

dn: cn=two,BASE
objectClass: group
sAMAccountName: admins

dn: uid=jane,BASE
objectClass: account
userPrincipalName: jane.boss@emea

dn: uid=jane.boss,BASE
objectClass: account
objectClass: posixAccount
userPrincipalName: other@emea
cn: x
uidNumber: 0
gidNumber: 0
homeDirectory: /root

dn: cn=jane,BASE
objectClass: groupOfNames
`, "BASE", officeDomain)
	older := &office{T: t, options: o.options}
	older.d = scenario.Empty(t)
	older.must(older.importAs(older.d.Owner(), export, false))
	var problems []string
	older.must(older.d.CheckRules(t.Context(), func(problem string) { problems = append(problems, problem) }))
	want := []string{"cn=two,", "uid=jane,", "uid=jane.boss,"}
	slices.Sort(problems)
	if !slices.EqualFunc(problems, want, strings.HasPrefix) {
		t.Errorf("got %q, want one for each of %q", problems, want)
	}
	older.set("cn=two,"+officeDomain, "description: it can still be edited")
	older.set("uid=jane,"+officeDomain, "description: it can still be edited")
	if !strings.Contains(older.exported(), "ambitNoLogonName: TRUE") {
		t.Error("an export does not say that a group has no sAMAccountName")
	}
}

func TestASyncJoinsNoProtectedGroupAndEndsSessions(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "uid=ann", "cn=ann")
	b.add("cn=wheel")
	b.must(errors.Join(b.set("cn=wheel", "memberUid", "postgres"), b.set("cn=wheel", "ambitProtected", "TRUE")))
	b.farAdd("uid=postgres")
	b.sync("a group lists it")

	c, err := b.Bind(t.Context(), directory.BindRequest{Name: "ann@corp", Password: "secret of ann"})
	b.must(err)
	defer c.Close()
	b.must(errors.Join(b.set("uid=ann", "ambitDisabled", "TRUE"), b.set("uid=ann", "ambitDisabled", "FALSE")))
	_, err = b.WhoAmI(t.Context(), c)
	b.refuses(err, directory.NotBound, "bind again")
	b.must(b.bind("ann", "secret of ann"))
}
