package console

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"example.com/ambit/internal/demo"
)

func (b tab) expect(selector string, want ...string) {
	b.t.Helper()
	if got := b.texts(selector); !slices.Equal(got, want) {
		b.t.Errorf("%s: got %q, want %q", selector, got, want)
	}
}

func TestLifeOfEntries(t *testing.T) {
	admin := asAdmin(t)
	b := loggedOn(t, "admin")
	create := func(kind string, fields ...string) {
		t.Helper()
		b.click("New", "New "+kind)
		b.fill(fields...)
		b.click("Create")
		b.done("Created")
	}
	domain := "dc=nova," + demo.Suffix

	b.open("directory")
	create("domain", "Name", "nova", "UPN suffix", "nova.example")
	admin.expect(domain, "associatedDomain", "nova.example")
	create("OU", "Name", "lab")
	create("account", "User name", "ana", "First name", "Ana", "Last name", "Silva")
	b.sees("h1", "Ana Silva")

	b.click("Edit")
	b.fill("Job title", "Chemist")
	b.click("Save")
	b.done("Saved")
	b.click("More", "Rename")
	b.fill("New name (uid)", "asilva")
	b.click("Rename")
	b.done("Renamed")
	b.click("More", "Move", "nova")
	b.click("Move")
	b.done("Moved")
	account := "uid=asilva," + domain
	admin.expect(account, "title", "Chemist")

	b.click("Attributes", "Add an attribute")
	b.fill("Attribute", "departmentNumber", "Values", "7\n9")
	b.click("Save")
	b.done("Saved")
	admin.expect(account, "departmentNumber", "7", "9")

	b.open("directory", "dn", domain)
	b.click("New", "New account")
	b.fill("User name", "ASILVA")
	b.click("Create")
	b.sees("dialog .problem", "The name is taken")
	b.click("Cancel")

	create("group", "Name", "chemists")
	b.click("Add members")
	b.fill("Accounts and groups", "silv")
	b.sees("[role=option]", "Ana Silva")
	b.inspect("add-members")
	b.click("Ana Silva")
	b.fill("Accounts and groups", "s")
	b.sees("[role=option]", "Sofia Marchetti")
	b.click("Add") // with the list of matches still open
	b.done("Added")
	admin.expect("cn=chemists,"+domain, "member", account)
	b.click("Ana Silva")
	b.sees("h1", "Ana Silva") // the group's page has a tab Groups too
	b.click("Groups", "Remove chemists", "Remove")
	b.done("Removed")
	admin.expect("cn=chemists,"+domain, "member")

	b.click("More", "Delete", "Delete")
	b.done("Deleted")
	admin.expectAbsent(account)
	b.sees("h1", "nova")
	b.click("More", "Delete")
	b.fill("Type nova to confirm", "novel")
	b.click("Delete")
	b.sees("dialog .problem", "Nothing was deleted")
	b.fill("Type nova to confirm", "nova")
	b.click("Delete")
	b.done("Deleted")
	admin.expectAbsent(domain)
}

func TestCredentials(t *testing.T) {
	admin := asAdmin(t)
	name, domain := admin.addDomain()
	account := admin.addAccount("uid=ana,"+domain, "admin-logon")
	logOn := func(password string) int {
		return client{t: t}.call("POST", "logon", object{"name": account, "password": password}, nil)
	}
	for range 5 {
		logOn("not-the-password")
	}

	b := loggedOn(t, "admin")
	b.open("directory", "dn", account)
	b.sees(".heading .badge", "Locked")
	b.click("Unlock")
	b.done("Unlocked")
	admin.expect(account, "ambitLocked", "FALSE")

	b.click("More", "Disable", "Disable")
	b.done("Disabled")
	admin.expect(account, "ambitDisabled", "TRUE")
	b.click("Enable")
	b.done("Enabled")

	b.click("Reset password")
	b.fill("New password", "short")
	b.click("Reset password")
	b.sees("dialog .problem", "at least 12 characters")
	b.fill("New password", "")
	b.click("Reset password")
	b.sees("dialog h2", "The new password")
	if status := logOn(b.texts(".secret")[0]); status != http.StatusOK {
		t.Errorf("logon with the generated password: status %d", status)
	}

	b.click("Done", "More", "Convert to a service user", "Convert and show the key")
	b.sees("dialog h2", "The API key")
	key := b.texts(".secret")[0]
	client{t, "Apikey ana@" + name + ":" + key}.must("GET", "whoami", nil, nil)
	b.inspect("api-key")
	b.click("Copy")
	b.until(`getSelection().toString() === %s`, key)
	b.click("Done")
	b.sees(".heading .badge", "Service user")
	b.until(`!document.body.textContent.includes(%s)`, key)

	b.click("admin", "Log off")
	b.logOn(account, key)
	b.until(`all('.notice').length && !all('.shell').length`)
}

func TestMarkupStaysText(t *testing.T) {
	const name = `<img src=x onerror=alert(1)>,"é"+(*)\#&?`
	admin := asAdmin(t)
	_, domain := admin.addDomain()
	b := loggedOn(t, admin.addAccount("uid=ana,"+domain, "admin-logon", "create-ou", "create-user", "delete-user", "view-audit"))
	isText := func(selector string) {
		t.Helper()
		b.sees(selector, name)
		b.until(`!document.querySelector('img:not(.brand img)')`)
	}

	b.open("directory", "dn", domain)
	b.click("New", "New OU")
	b.fill("Name", name, "Description", name)
	b.click("Create")
	isText(".toast")
	isText("h1")
	isText(".tree [aria-selected=true]")
	b.click("New", "New account")
	b.fill("User name", name, "Job title", name)
	b.click("Create")
	isText(".trail")
	isText(".facts")
	b.click("More", "Delete")
	isText("dialog h2")
	b.click("Cancel", "More", "History")
	isText("tbody")

	b.fill("Search the directory", name)
	isText("[role=option]")
	b.press(kb.Enter)
	b.sees("h1", "Search")
	b.expect("tbody a.name", name, name)
	b.open("search", "q", "*")
	b.sees(".state", "No match")
	b.open("overview")
	isText(".scope-map")
}

func TestLongListsComeInPages(t *testing.T) {
	admin := asAdmin(t)
	_, domain := admin.addDomain()
	var names, members []string
	for i := range 60 {
		names = append(names, fmt.Sprintf("paged%02d", i))
	}
	for _, name := range slices.Backward(names) {
		members = append(members, admin.add("uid="+name+","+domain, "account", nil))
	}
	group := admin.add("cn=all,"+admin.add("ou=groups,"+domain, "organizationalUnit", nil), "groupOfNames", attributes{"member": members})

	b := loggedOn(t, "admin")
	b.open("directory", "dn", domain)
	b.expect("tbody a.name", names[:50]...)
	b.click("Next")
	b.expect("tbody a.name", names[50:]...)
	b.click("Previous")
	b.expect("tbody a.name", names[:50]...)

	b.fill("Filter by name", "paged4")
	b.until(`all('tbody tr').length === 10`)
	b.click("paged42")
	b.sees("h1", "paged42")
	b.until(`(history.back(), true)`)
	b.sees("h1", "test")
	b.expect("tbody a.name", names[40:50]...)

	b.open("directory", "dn", group)
	got := b.texts("tbody a.name")
	b.click("Next")
	b.sees(".pager", "51–60")
	got = slices.Sorted(slices.Values(append(got, b.texts("tbody a.name")...)))
	if !slices.Equal(got, names) {
		t.Errorf("the members are %q", got)
	}
}

func TestKeyboard(t *testing.T) {
	b := loggedOn(t, "helen@emea")
	// KeyEvent would type the slash even though the page has cancelled the key.
	slash := input.DispatchKeyEventParams{Type: input.DispatchKeyEventTypeKeyDown, Key: "/", Text: "/"}
	if _, err := chromedp.Call(b.ctx, input.DispatchKeyEvent, slash); err != nil {
		t.Fatal(err)
	}
	b.press("frej")
	b.sees("[role=option]", "Freja Lindqvist")
	b.press(kb.ArrowDown + kb.Enter)
	b.sees("h1", "Freja Lindqvist")

	b.sees("[role=treeitem][aria-selected=true]", "nordics")
	b.do(chromedp.Focus(`[role=treeitem][tabindex="0"]`))
	focusOn := func(name, expanded string) {
		t.Helper()
		b.until(`document.activeElement.ariaLabel === %s && String(document.activeElement.ariaExpanded) === %s`, name, expanded)
	}
	b.press(kb.ArrowLeft)
	focusOn("sales", "true")
	b.press(kb.ArrowLeft)
	focusOn("sales", "false")
	b.press(kb.ArrowRight)
	focusOn("sales", "true")
	b.press(kb.Home + kb.ArrowDown + kb.ArrowDown + kb.Enter)
	b.sees("h1", "sales")
	focusOn("sales", "true")

	b.click("Omar Haddad", "Edit")
	b.until(`document.activeElement.name === 'givenName'`)
	b.press(kb.Escape)
	b.until(`front === document && document.activeElement.textContent === 'Edit'`)
}

// Above 500 containers the tree is read a level at a time.
func TestLargeTree(t *testing.T) {
	admin := asAdmin(t)
	name, domain := admin.addDomain()
	defer admin.must("POST", "entries/delete", object{"dn": domain, "subtree": true}, nil)
	for i := range 510 {
		admin.add(fmt.Sprintf("ou=site%d,%s", i, domain), "organizationalUnit", nil)
	}

	b := loggedOn(t, admin.addAccount("uid=ana,"+domain, "admin-logon"))
	b.sees(".scope-map", "and 498 more")
	b.open("directory", "dn", "ou=site509,"+domain)
	b.sees("[role=treeitem][aria-selected=true]", "site509")
	b.until(`named('.tree-name', 'site199') && !named('.tree-name', 'site200')`)
	b.click("Show more…", "site200")
	b.sees("h1", "site200")
	b.click(name)
	b.sees(".pager", "1–50")
}
