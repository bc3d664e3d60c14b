package console

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"example.com/ambit/internal/demo"
	"example.com/ambit/internal/rig"
)

// guardedServer starts a demo with maker-checker on, and returns a way to log on to it.
func guardedServer(t *testing.T) func(name, password string) tab {
	setUp(t)
	config := filepath.Join(t.TempDir(), "ambit.yaml")
	if err := os.WriteFile(config, []byte("maker_checker: {operations: [create-user, delete-user, change-rights, set-administrator-credential]}"), 0o600); err != nil {
		t.Fatal(err)
	}
	server, err := rig.StartAmbit(t.Context(), shared.binary, "--demo", "--config", config)
	if err != nil {
		t.Fatal(err)
	}
	atExit(server.Stop)
	return func(name, password string) tab {
		b := newTab(t)
		b.do(chromedp.Navigate("http://" + server.HTTP + "/"))
		b.logOn(name, password)
		b.sees("h1", "Welcome")
		return b
	}
}

func TestApprovals(t *testing.T) {
	logOn := guardedServer(t)
	maker := logOn("dana@emea", demo.Password)
	maker.open("directory", "dn", sales)
	maker.click("New", "New account")
	maker.fill("User name", "<b>nina", "Password", "a password for nina")
	maker.click("Create")
	maker.sees("dialog h2", "waits for approval")
	maker.inspect("choose-checker")
	maker.choose("Who decides", await[string](maker, `all('select')[0].options[1].value`))
	maker.click("Send")
	maker.done("Sent to")

	maker.open("rights", "dn", "uid=helen,"+sales)
	maker.fill("Level", "25")
	maker.click("Save rights")
	maker.sees("dialog h2", "waits for approval")
	maker.click("Close")
	maker.open("directory", "dn", omar)
	maker.click("More", "Delete", "Delete")
	maker.sees("dialog h2", "waits for approval")
	maker.click("Close", "Approvals", "Delete user")
	maker.expect(".actions .button", "Choose a checker", "Withdraw")
	maker.click("Withdraw", "Withdraw")
	maker.done("Withdrawn")

	checker := logOn("admin", demo.Password)
	checker.sees(".tally", "2 to decide")
	checker.click("Approvals")
	checker.sees("h1", "Approvals")
	checker.expect("tbody td:first-child a", "Change rights", "Create user")
	checker.inspect("approvals")
	checker.click("Change rights")
	checker.sees("h1", "Change rights")
	checker.expect("del, ins", "20", "25")
	checker.inspect("approval-rights")
	checker.click("Reject")
	checker.fill("Note", "Not this year")
	checker.click("Reject")
	checker.done("Rejected")
	checker.sees(".tally", "1 to decide")
	checker.click("Approvals", "Create user")
	checker.sees("ins", "<b>nina")
	checker.inspect("approval-create")
	checker.click("Approve", "Approve")
	checker.done("Approved")
	checker.open("directory", "dn", sales)
	checker.sees("tbody", "<b>nina")

	maker.click("Approvals")
	maker.sees("tbody", "Rejected")
	maker.expect("tbody .badge", "Withdrawn", "Rejected", "Approved")
	maker.click("Change rights")
	maker.sees(".facts", "Not this year")
}
