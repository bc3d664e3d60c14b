package console

import (
	"testing"

	"example.com/ambit/internal/demo"
)

const (
	emea  = "dc=emea," + demo.Suffix
	sales = "ou=sales," + emea
	omar  = "uid=omar," + sales
)

func TestHelpDeskSeesOnlyItsScope(t *testing.T) {
	b := loggedOn(t, "helen@emea")
	b.expect(".sidebar a", "Overview", "Directory", "Administrators", "Explain access")
	b.expect(".scope-map a", demo.Suffix, "emea", "sales (in scope)", "nordics (in scope)")

	b.open("directory", "dn", sales)
	b.sees(".tree", "nordics")
	b.expect(".tree-name", demo.Suffix, "emea", "sales", "nordics")
	b.expect(".actions .button", "More")
	b.click("Administrators")
	b.sees("h2", "Who administers sales")
	b.expect("tbody a.name", "helen")

	b.open("directory", "dn", omar)
	b.click("More")
	b.expect(".actions .button", "Reset password", "Edit", "More", "Explain access")

	b.fill("Search the directory", "zo")
	b.sees(".suggestions", "No name in your scope")
	b.open("directory", "dn", "uid=zoe,ou=engineering,"+emea)
	b.sees(".state", "Not found")
	b.open("audit")
	b.sees(".state", "view-audit")
}

func TestRightsEditorOffersWhatMayBeGranted(t *testing.T) {
	admin := asAdmin(t)
	name, domain := admin.addDomain()
	editor := admin.addAccount("uid=eda,"+domain, "admin-logon", "set-privileges", "set-level", "view-user", "view-group")
	account := admin.addAccount("uid=ana," + admin.add("ou=lab,"+domain, "organizationalUnit", nil))

	b := loggedOn(t, editor)
	b.open("directory", "dn", account, "tab", "rights")
	b.click("Grant rights")
	b.sees("h1", "Rights of ana")
	b.expect(".check small", "view-user", "set-privileges", "set-level", "view-group", "admin-logon")
	b.expect("fieldset .button", "Application lookup", "No rights")
	b.expect(".scope-map li.in-scope a")

	b.click("Application lookup", "Log on to the console")
	b.sees("footer", "grant 3 privileges")
	b.expect(".scope-map li.in-scope a", "lab (in scope)")
	b.fill("Level", "5")
	b.click("Save rights")
	b.done("Saved")
	b.sees(".figures", name+" / lab")
	admin.expect(account, "ambitPrivilege", "view-user", "view-group", "admin-logon")
	admin.expect(account, "ambitLevel", "5")

	b.click("Edit rights", "No rights", "Save rights")
	b.done("Saved")
	admin.expect(account, "ambitPrivilege")
}

func TestDelegatingADomain(t *testing.T) {
	admin := asAdmin(t)
	_, home := admin.addDomain()
	name, other := admin.addDomain()
	account := admin.addAccount("uid=ana," + home)

	b := loggedOn(t, "admin")
	b.open("rights", "dn", account)
	b.click("Help desk", name, "Save rights")
	b.done("Saved")
	admin.expect(account, "ambitDomainScope", other)
	b.sees(".scope-map li.in-scope", name)
}

func TestExplain(t *testing.T) {
	b := loggedOn(t, "dana@emea")
	b.click("Explain access")
	b.fill("Account", "hel")
	b.click("Helen Byrne")
	b.choose("Action", "set-password")
	b.fill("Target", "omar@emea")
	b.click("Ask")
	b.sees(".verdict h2", "Allowed")
	b.fill("Target", "zoe@emea")
	b.click("Ask")
	b.sees(".verdict h2", "Refused")
	b.sees(".verdict code", "scope")

	b.click("Who can…")
	b.sees("h2", "Who can set-password")
	b.expect("tbody a.name", "dana")
	b.open("explain", "actor", "victor@emea", "action", "view", "target", omar)
	b.sees(".notice.bad", "No such")
}
