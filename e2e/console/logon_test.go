package console

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/chromedp/chromedp"

	"example.com/ambit/internal/demo"
)

const newPassword = "another-long-password"

func TestLogonAndLogoff(t *testing.T) {
	b := newTab(t)
	b.logOn("nobody@emea", "not-the-password")
	b.sees(".problem", "Wrong name or password.")

	b.open("directory", "dn", "uid=omar,ou=sales,dc=emea,"+demo.Suffix)
	b.logOn("helen@emea", demo.Password)
	b.sees("h1", "Omar Haddad")
	b.until(`document.cookie === '' && localStorage.length === 0`)

	b.do(chromedp.Reload())
	b.sees("h1", "Omar Haddad")

	b.click("helen", "Log off")
	b.sees("h1", "Log on")
	b.do(chromedp.Reload())
	b.sees("h1", "Log on")
}

func TestOrdinaryAccountOnlyChangesItsPassword(t *testing.T) {
	admin := asAdmin(t)
	_, domain := admin.addDomain()
	account := admin.addAccount("uid=ana," + domain)

	b := newTab(t)
	b.logOn(account, demo.Password)
	b.sees(".notice", "cannot use the console")
	b.fill("Current password", demo.Password, "New password", newPassword, "New password again", "a slip")
	b.click("Change password")
	b.sees(".problem", "differ")
	b.fill("New password again", newPassword)
	b.click("Change password")
	b.sees(".notice", "has been changed")

	// Only the right password gets as far as being refused the console.
	if status := (client{t: t}).call("POST", "logon", object{"name": account, "password": newPassword}, nil); status != http.StatusForbidden {
		t.Errorf("logon with the new password: status %d", status)
	}
}

func TestDuePasswordIsChangedFirst(t *testing.T) {
	admin := asAdmin(t)
	_, domain := admin.addDomain()
	account := admin.addAccount("uid=ana,"+domain, "admin-logon")
	admin.must("POST", "password", object{"account": account, "new": "a-temporary-password", "mustChange": true}, nil)

	b := newTab(t)
	b.logOn(account, "a-temporary-password")
	b.sees(".notice", "Your password is due")
	b.fill("Current password", "a-temporary-password", "New password", newPassword, "New password again", newPassword)
	b.click("Change password")
	b.sees(".notice", "has been changed")
	b.logOn(account, newPassword)
	b.sees("h1", "Welcome, ana")

	b.click("ana", "Change password")
	b.fill("Current password", newPassword, "New password", newPassword+"2", "New password again", newPassword+"2")
	b.click("Change password")
	b.done("has been changed")
	b.sees("h1", "Welcome, ana")
}

func TestCookieAloneChangesNothing(t *testing.T) {
	admin := asAdmin(t)
	name, domain := admin.addDomain()
	b := loggedOn(t, "admin")
	const remove = `fetch(%s, {method: 'POST', credentials: 'include', body: JSON.stringify({dn: %s}), `
	address := shared.url + "api/v1/entries/delete"
	status := func(options string) int {
		return run(b, chromedp.Evaluate[int](script(remove+options+`}).then((r) => r.status)`, address, domain), chromedp.EvalAwaitPromise))
	}

	if got := status(`headers: {'Content-Type': 'application/json'}`); got != http.StatusForbidden {
		t.Errorf("without the CSRF header: status %d", got)
	}

	// Another port is the same site, so the browser sends the cookie along.
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html")
		fmt.Fprintf(w, `<!doctype html><form method="post" action="%s" enctype="text/plain">
			<input name='{"dn": "%s' value='%s"}'><button>Send</button></form>`, address, domain[:2], domain[3:])
	}))
	defer other.Close()
	b.do(chromedp.Navigate(other.URL))
	response, err := chromedp.RunResponse(b.ctx, chromedp.Click("button"))
	if err != nil || response.Status != http.StatusForbidden {
		t.Errorf("a form of another origin: %+v, %v", response, err)
	}
	admin.expect(domain, "dc", name)

	b.do(chromedp.Navigate(shared.url))
	if got := status(`headers: {'Content-Type': 'application/json', 'X-Ambit-CSRF': '1'}`); got != http.StatusNoContent {
		t.Errorf("as the console sends it: status %d", got)
	}
}
