package console

import (
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"example.com/ambit/internal/demo"
)

// attach puts a file with the text into the dialog's file field.
func (b tab) attach(name, text string) {
	b.t.Helper()
	b.until(`((e, files) => e && (files.items.add(new File([%[2]s], %[1]s)), e.files = files.files))(all('[type=file]')[0], new DataTransfer())`, name, text)
}

func TestLifeOfAuthenticators(t *testing.T) {
	const row = ",3132333435363738393031323334353637383930,hotp\n" // with the key of RFC 4226's examples
	admin, b := asAdmin(t), loggedOn(t, "admin")
	b.open("directory", "dn", "dc=master,"+demo.Suffix)
	b.click("New", "New account")
	b.fill("User name", "tove", "First name", "Tove", "Last name", "Berg")
	b.click("Create")
	b.done("Created")
	account := "uid=tove,dc=master," + demo.Suffix

	b.open("authenticators")
	b.click("Import")
	b.click("master")
	b.attach("batch.csv", "KEY-1"+row+"KEY-2,123,hotp")
	b.click("Import")
	b.sees("dialog .problem", "atch.csv:2: the key is neither")
	b.attach("batch.csv", "KEY-1"+row+"KEY-2"+row)
	b.inspect("tokens-import")
	b.click("Import")
	b.done("Imported 2 authenticators")

	b.open("directory", "dn", account, "tab", "authenticators")
	b.click("Assign a token")
	b.sees(".choices", "KEY-1")
	b.inspect("tokens-assign")
	b.fill("Serial", "key-2")
	b.sees(".choices", "KEY-2")
	b.click("Assign")
	b.done("Assigned KEY-2")
	admin.expect("ambitSerial=KEY-2,dc=master,"+demo.Suffix, "ambitAssignedTo", account)

	b.click("Enrol an app")
	b.until(`all('.qr-code')[0]?.naturalWidth`)
	code, err := totp.GenerateCode(strings.ReplaceAll(b.texts("dialog .secret")[0], " ", ""), time.Now())
	if err != nil {
		t.Fatal(err)
	}
	b.fill("Code that the app shows", "12345")
	b.click("Confirm")
	b.sees("dialog .problem", "not the code")
	b.inspect("tokens-enrol")
	b.fill("Code that the app shows", code)
	b.click("Confirm")
	b.done("Enrolled")
	b.sees("td", "APP-")
	b.inspect("tokens-account")

	b.open("authenticators", "show", "unassigned", "q", "key")
	b.expect("td a.name", "KEY-1")
	b.open("authenticators")
	b.inspect("tokens-list")
	b.click("KEY-2", "Resynchronise")
	b.fill("First code", "755224", "Next code", "287 082")
	b.click("Resynchronise")
	b.done("Resynchronised")
	b.inspect("tokens-token")
	b.click("Unassign")
	b.click("Unassign")
	b.done("Unassigned")
	b.click("More", "Move", "emea")
	b.click("Move")
	b.done("Moved")
	admin.expect("ambitSerial=KEY-2,dc=emea,"+demo.Suffix, "ambitAssignedTo")
	b.click("More", "Delete")
	b.click("Delete")
	b.done("Deleted")
}
