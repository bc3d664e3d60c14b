package console

import (
	"testing"

	"example.com/ambit/internal/demo"
)

func TestProtectedGroups(t *testing.T) {
	admin := asAdmin(t)
	name, domain := admin.addDomain()
	ou := admin.add("ou=staff,"+domain, "organizationalUnit", nil)
	ana := admin.addAccount("uid=ana," + ou)
	admin.addAccount("uid=desk,"+ou, "admin-logon", "set-password", "update-group")
	team := admin.add("cn=team,"+ou, "groupOfNames", attributes{"member": {ana}})
	root := admin.add("cn=root,"+domain, "groupOfNames", attributes{"member": {team}})

	b := loggedOn(t, "admin")
	b.open("directory", "dn", root)
	b.click("More", "Protect")
	b.sees("dialog h2", "Protect root?")
	b.inspect("protect-group")
	b.click("Protect")
	b.done("Protected root")
	admin.expect(root, "ambitProtected", "TRUE")
	b.sees(".heading .badge", "Protected")
	b.inspect("protected-group")
	b.open("directory", "dn", domain)
	b.sees("tbody .badge", "Protected")
	b.open("directory", "dn", team, "tab", "groups")
	b.sees(".notice", "This group is in the protected group root")
	b.sees("tbody .badge", "Protected")
	b.inspect("protected-nested")
	b.open("directory", "dn", ana)
	b.sees(".notice", "This account is in the protected group root")
	b.inspect("protected-member")
	b.click("Groups", "Add to a group")
	b.fill("Group", "root")
	b.sees("[role=option] .badge", "Protected")
	b.inspect("protected-finder")

	// The help desk does not see the group, so it is not told of it.
	desk := loggedOn(t, "desk@"+name)
	desk.open("directory", "dn", ana)
	desk.sees("h1", "ana")
	desk.expect(".notice")
	desk.until(`!document.body.textContent.includes('Reset password')`)
	desk.open("directory", "dn", team)
	desk.sees("h1", "team")
	desk.until(`!document.body.textContent.includes('Protect')`)

	b = loggedOn(t, "admin")
	b.open("directory", "dn", root)
	b.click("More", "Stop protecting", "Stop protecting")
	b.done("no longer protected")
	admin.expect(root, "ambitProtected", "FALSE")
	desk.open("directory", "dn", ana)
	desk.sees(".actions", "Reset password")
}

func TestSecretsThatWaitForApproval(t *testing.T) {
	logOn := guardedServer(t)
	maker, checker := logOn("grace", demo.Password), logOn("admin", demo.Password)
	approve := func() {
		checker.open("approvals", "view", "inbox")
		checker.click("Set administrator credential", "Approve", "Approve")
		checker.done("Approved")
	}
	const helen = "uid=helen," + sales
	maker.open("directory", "dn", helen)
	maker.click("Reset password", "Reset password")
	maker.sees("dialog h2", "The new password")
	maker.sees("dialog", "does not work until")
	password := maker.texts(".secret")[0]
	maker.inspect("waiting-password")
	maker.click("Done")
	maker.sees("dialog h2", "waits for approval")
	maker.click("Close")
	approve()
	logOn("helen@emea", password)

	maker.click("More", "Convert to a service user", "Convert and show the key")
	maker.sees("dialog", "choose Replace API key")
	maker.inspect("waiting-service-user")
	maker.click("Close")
	approve()
	maker.open("approvals")
	maker.open("directory", "dn", helen)
	maker.click("Replace API key", "Replace the key")
	maker.sees("dialog h2", "The API key")
	maker.sees("dialog", "does not work until")
	maker.sees(".secret", "ak_")
}
