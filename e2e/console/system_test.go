package console

import (
	"testing"

	"example.com/ambit/internal/demo"
)

func TestAuditFilters(t *testing.T) {
	admin := asAdmin(t)
	_, domain := admin.addDomain()
	account := admin.addAccount("uid=ana," + domain)
	admin.must("PATCH", "entries", object{"dn": account, "changes": []object{{"op": "add", "attribute": "description", "values": []string{"noted"}}}}, nil)

	b := loggedOn(t, "admin")
	b.click("Audit log")
	b.fill("Target", account)
	b.click("Filter")
	b.until(`all('tbody tr').length === 2`)
	b.expect("tbody span.name", "modify", "add")
	b.choose("Action", "modify")
	b.click("Filter")
	b.until(`idle && all('tbody tr').length === 1 && (all('tbody button')[0].click() ?? true)`)
	b.sees("dialog", "add description: noted")
	b.inspect("audit-record")
	b.click("Close")
	b.choose("Outcome", "refused")
	b.click("Filter")
	b.sees(".state", "No records match")
	b.click("Verify the chain")
	b.done("are intact")
}

func TestEndingASession(t *testing.T) {
	admin := asAdmin(t)
	name, domain := admin.addDomain()
	theirs := loggedOn(t, admin.addAccount("uid="+name+","+domain, "admin-logon"))

	b := loggedOn(t, "admin")
	b.click("Sessions", "End the session of "+name, "End session")
	b.done("has ended")

	theirs.open("directory")
	theirs.sees(".gate .notice", "Your session has ended")
}

func TestSessionSettings(t *testing.T) {
	admin := asAdmin(t)
	expect := func(want int) {
		t.Helper()
		var limits struct{ MaxConcurrent int }
		admin.must("GET", "settings/sessions", nil, &limits)
		if limits.MaxConcurrent != want {
			t.Errorf("at most %d sessions, want %d", limits.MaxConcurrent, want)
		}
	}
	b := loggedOn(t, "admin")
	b.click("Settings")
	b.fill("Sessions at once", "500", "Idle timeout", "1s")
	b.click("Save")
	b.sees(".problem", "at least a minute")
	b.fill("Idle timeout", "30m")
	b.click("Save")
	b.done("Saved")
	expect(500)
	b.click("Use the configured limits", "Go back")
	b.done("configured limits apply")
	expect(1000)
}

func TestUpstream(t *testing.T) {
	b := loggedOn(t, "admin")
	b.click("Upstreams", "Sync now", "Sync")
	b.done("Synced corp")
	b.sees("h2", "Reachable")
	b.click("Check the connection")
	b.sees("tbody", "Search")
	b.expect("tbody .badge", "Passed", "Passed", "Passed")

	b.open("directory", "dn", "uid=admin,dc=corp,"+demo.Suffix)
	b.sees(".notice", "read-only")
	b.until(`!named('button', 'Edit')`)
}
