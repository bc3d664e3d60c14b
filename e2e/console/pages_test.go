package console

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"example.com/ambit/internal/demo"
)

var screenshots = flag.String("screenshots", "", "write a picture of every page into this `directory`")

// pages lists what there is to see: where it is, what to click there, and a text that then shows.
var pages = []struct {
	name   string
	page   string
	params []string
	clicks []string
	text   string
}{
	{"overview", "overview", nil, nil, "Your scope"},
	{"suffix", "directory", nil, nil, "apac"},
	{"ou", "directory", []string{"dn", sales}, nil, "Sofia Marchetti"},
	{"ou-administrators", "directory", []string{"dn", sales, "tab", "administrators"}, nil, "victor"},
	{"new-account", "directory", []string{"dn", sales}, []string{"New", "New account"}, "User name"},
	{"account", "directory", []string{"dn", omar}, []string{"More"}, "Account executive"},
	{"account-groups", "directory", []string{"dn", omar, "tab", "groups"}, nil, "sales-team"},
	{"attributes", "directory", []string{"dn", omar, "tab", "attributes"}, nil, "objectGUID"},
	{"move", "directory", []string{"dn", omar}, []string{"More", "Move"}, "Choose where it goes"},
	{"delete", "directory", []string{"dn", sales}, []string{"More", "Delete"}, "It is not empty"},
	{"scope", "directory", []string{"dn", "uid=dana," + emea, "tab", "rights"}, nil, "Delegated administrator"},
	{"group", "directory", []string{"dn", "cn=staff," + emea}, nil, "Dana Weiss"},
	{"rights", "rights", []string{"dn", "uid=dana," + emea}, nil, "Further domains"},
	{"search", "search", []string{"q", "s"}, nil, "Kenji Sato"},
	{"administrators", "administrators", nil, nil, "First administrator"},
	{"explain", "explain", []string{"actor", "helen@emea", "action", "delete", "target", "omar@emea"}, nil, "Refused"},
	{"who-can", "explain", []string{"mode", "who", "action", "set-password", "target", "omar@emea"}, nil, "helen"},
	{"audit", "audit", nil, nil, "logon"},
	{"sessions", "sessions", nil, nil, "This session"},
	{"upstreams", "upstreams", nil, []string{"Check the connection"}, "Passed"},
	{"settings", "settings", nil, nil, "Idle timeout"},
	{"password", "password", nil, nil, "Current password"},
	{"not-found", "nowhere", nil, nil, "Not found"},
}

func (b tab) prefer(scheme string) {
	b.t.Helper()
	media := emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}
	if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, media); err != nil {
		b.t.Fatal(err)
	}
}

// inspect holds the page to what all have in common, on a desktop and on a phone.
func (b tab) inspect(name string) {
	b.t.Helper()
	b.expect(`:is(input, select, textarea):not([aria-label], label *, label + *, label + * > *)`)
	b.until(`all('button, a, summary').every((e) => e.ariaLabel || e.textContent.trim())`)
	b.picture(name + "-light")
	if *screenshots != "" {
		b.prefer("dark")
		b.picture(name + "-dark")
		b.prefer("light")
	}
	b.do(chromedp.EmulateViewport(390, 800))
	b.picture(name + "-phone")
	const overflowing = `[...document.querySelectorAll('html, main, dialog')].filter((e) => e.scrollWidth > e.clientWidth).map((e) => e.tagName)`
	if wide := await[[]string](b, overflowing); len(wide) > 0 {
		b.t.Errorf("%s: on a phone, %v scrolls sideways", name, wide)
	}
	b.do(chromedp.EmulateViewport(1360, 860))
}

func (b tab) picture(name string) {
	b.t.Helper()
	if *screenshots == "" {
		return
	}
	if err := os.MkdirAll(*screenshots, 0o750); err != nil {
		b.t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(*screenshots, name+".png"), run(b, chromedp.CaptureScreenshot()), 0o600); err != nil {
		b.t.Fatal(err)
	}
}

func TestEveryPage(t *testing.T) {
	b := newTab(t)
	b.click("Change your password")
	b.sees("h1", "Change your password")
	b.inspect("own-password")
	b.click("Back to logon")
	b.sees("h1", "Log on")
	b.inspect("logon")
	b.logOn("admin", demo.Password)
	b.sees("h1", "Welcome")
	for _, p := range pages {
		b.open(p.page, p.params...)
		b.click(p.clicks...)
		b.sees("main, dialog", p.text)
		b.inspect(p.name)
	}
}

func TestPhoneNavigation(t *testing.T) {
	b := loggedOn(t, "helen@emea")
	b.do(chromedp.EmulateViewport(390, 800))
	b.expect(".sidebar a")
	b.click("Menu", "Directory")
	b.click("emea", "sales", "Omar Haddad")
	b.sees("h1", "Omar Haddad")
}

func TestTheme(t *testing.T) {
	b := newTab(t)
	expect := func(shade string) {
		t.Helper()
		b.until(`(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0] < 128 ? 'dark' : 'light') === %s`, shade)
	}
	b.prefer("dark")
	expect("dark")
	b.click("Theme", "Light")
	expect("light")
	b.do(chromedp.Reload())
	expect("light")
	b.click("Theme", "As the system")
	expect("dark")
}
