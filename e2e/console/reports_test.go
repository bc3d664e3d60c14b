package console

import (
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

func TestReports(t *testing.T) {
	b := loggedOn(t, "admin")
	b.click("Reports")
	b.sees(".tiles", "Key age")
	b.inspect("reports")
	for _, title := range b.texts(".tiles h2") {
		b.open("reports")
		b.click(title)
		b.sees("h1", title)
		b.inspect("report-" + title)
	}
	b.until(`all('.chart rect.accent').some((bar) => bar.getBBox().height > 0)`)

	b.open("reports", "name", "accounts")
	b.choose("Place", "ou=nordics,"+sales)
	b.click("Run")
	b.sees(".heading", "1 row in ou=nordics")
	b.expect("tbody a.name", "freja")

	// The file is caught on its way to the disk.
	b.until(`HTMLAnchorElement.prototype.click = function () { window.savedAs = this.download; }`)
	b.until(`URL.createObjectURL = (blob) => { blob.text().then((text) => { window.saved = text; }); return ''; }`)
	b.click("Download", "CSV")
	b.until(`window.savedAs === 'accounts.csv' && /^dn,uid,.*\n"uid=freja,.*\n$/.test(window.saved)`)

	b.click("Print view")
	b.sees(".actions", "Back")
	if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"}); err != nil {
		t.Fatal(err)
	}
	b.expect(".sidebar, .topbar, .actions")
	b.expect("tbody a.name", "freja")
	b.picture("report-print")
}
