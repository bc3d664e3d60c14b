package directory_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"testing"

	"example.com/ambit/directory"
)

func TestImportPeoplesFiles(t *testing.T) {
	const ines, varga = "uid=ines,$ | ", "cn=Ines Varga,$ | "
	for name, c := range map[string]struct{ note, values string }{
		"csvde-hex.csv":         {"", "cn=Jan Moeller,$ | sn | Möller\ncn=Jan Moeller,$ | ambitDisabled | TRUE"},
		"csvde-full.csv":        {"CN=b,DC=acme", varga + "proxyAddresses | SMTP:ines@acme.test | smtp:iv@acme.test\n" + varga + "uid | ines"},
		"getaduser-default.csv": {"missing parent created", "cn=Tomas Lind,ou=Staff,$ | ambitDisabled | TRUE\ncn=Ines Varga,ou=Staff,$ | ambitDisabled | FALSE"},
		"ldifde-users.ldf":      {"missing parent created", "cn=Tomas Lind,cn=Users,$ | uid | tomas\ncn=Users,$ | objectClass | container | top"},
		"ad-uid-and-sam.ldf":    {"40417", "cn=Zoe,$ | uid | zoe"},
		"entra-template.csv":    {"Usage location", "uid=tomas,$ | ambitDisabled | TRUE\n" + ines + "ambitDisabled | FALSE\n" + ines + "userPrincipalName | ines@acme.test"},
		"google.csv":            {"placeholder", "uid=tomas,$ | ambitDisabled | TRUE\n" + ines + "mail | ines@acme.test"},
		"okta.csv":              {"shortened", ines + "manager | uid=tomas,$\n" + ines + "c | US"},
		"excel-de-bool.csv":     {"", "uid=pia,$ | ambitDisabled | TRUE\nuid=jan,$ | ambitDisabled | FALSE"},
		"excel-de-headers.csv":  {"", "uid=jan,$ | cn | Jan Roth"},
		"userid-username.csv":   {"User ID", ines + "sn | Varga"},
		"manager-mail.csv":      {"", ines + "manager | uid=tomas,$"},
		"memberof.csv":          {"no group has this name", ines + "ou | Sales"},
		"bare-quote.csv":        {"", `uid=bob,$ | cn | Robert "Bob" Ray`},
		"phones.csv":            {"mended", "uid=zoe,$ | telephoneNumber | 555-0101\nuid=bo,$ | telephoneNumber | +1 555 0101\nuid=al,$ | telephoneNumber | 555-0101 | 555-0102"},
		"dirty-phone.ldif":      {"", ines + "telephoneNumber | 555 0101 #12"},
		"mail-accent.ldif":      {"", ines + "mail | inés@acme.test"},
		"empty-value.ldif":      {"empty-value.ldif:7", ines + "description"},
		"role-389.ldif":         {"attribute nsRoleDN", ines + "ambitDisabled"},
		"subentry.ldif":         {"another server's own record", "dc=corp," + importSuffix + " | numSubordinates | 1"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newImportRig(t, importPassword)
			req := directory.ImportRequest{Files: importSample(t, "people/"+name), Into: "corp"}
			r.mentions(r.load(req), c.note)
			r.want(strings.Split(c.values, "\n")...)
			r.changesNothing(r.Owner(), req)
		})
	}
}

// changesNothing holds that an update with the same files leaves every entry as it is.
func (r importRig) changesNothing(c *directory.Caller, req directory.ImportRequest) {
	r.t.Helper()
	before := r.export()
	req.Update = true
	result, err := r.Import(r.t.Context(), c, req)
	r.must(err)
	if after := r.export(); result.Entries+result.Changes != 0 || after != before {
		r.t.Errorf("a second run made %d entries and %d changes:\n%s", result.Entries, result.Changes, after)
	}
}

func TestImportKeepsTheClassOfAMap(t *testing.T) {
	r := newImportRig(t, importPassword)
	r.load(directory.ImportRequest{Files: importSample(t, "people/automount.ldif"), SchemaFiles: importSample(t, "people/automount.schema"), Into: "corp"})
	r.want("ou=auto.home,$ | objectClass | automountMap | organizationalUnit", "cn=ines,ou=auto.home,$ | automountInformation | -rw nfs.acme.test:/home/ines")
	fresh := newImportRig(t, importPassword)
	fresh.loadText(r.export())
	fresh.want("ou=auto.home,$ | objectClass | automountMap | organizationalUnit")
}

func TestImportBarredAccountsCannotBind(t *testing.T) {
	r := newImportRig(t, importPassword)
	r.loadText(corpLDIF)
	admin, count := r.mustBind("admin", importPassword), 0
	for lines, binds := range map[string]bool{
		"shadowExpire: -1\nobjectClass: shadowAccount": true, "pwdEndTime: 29990101000000Z": true, "zimbraAccountStatus: active": true,
		"sambaAcctFlags: [UX ]": true, "nsAccountLock: false": true, "krbTicketFlags: 128": true,

		"shadowExpire: 1\nobjectClass: shadowAccount": false, "pwdEndTime: 20200101000000Z\naccountExpires: 0": false,
		"shadowLastChange: 1\nshadowMax: 9\nshadowInactive: 9\nobjectClass: shadowAccount": false, "pwdStartTime: 29990101000000Z": false,
		"ds-pwp-account-disabled: true": false, "zimbraAccountStatus: closed": false, "loginDisabled: TRUE": false, "inetUserStatus: inactive": false,
		"sambaAcctFlags: [DU ]": false, "krbTicketFlags: 192": false, "krbPrincipalExpiration: 20200101000000Z": false, "acmeAccountActive: no": false,
		"nsAccountLock: yes\nuserAccountControl: 512": false, "userAccountControl: 514\nambitDisabled: FALSE": false,
		"lockoutTime: 159000000000000000": false,

		// What might have barred it is at fault, so the account is left out.
		"pwdEndTime: soon": false, "nsAccountLock:: !": false, "nsAccountLock true": false, "ambitDisabled: perhaps": false, "\nnsAccountLock: true": false,
		"accountExpires: 2020-01-01": false,
	} {
		for _, c := range []*directory.Caller{r.Owner(), admin} {
			count++
			uid := fmt.Sprint("u", count)
			_, err := r.Import(t.Context(), c, directory.ImportRequest{Files: importFiles("f", personLDIF(uid)+"userPassword: secret\n"+lines+"\n"), SkipInvalid: true})
			r.must(err)
			if _, err := r.bind(uid+"@corp", "secret"); (err == nil) != binds {
				t.Errorf("%q, offline %v: the bind gave %v", lines, c != admin, err)
			}
		}
	}
	text := personLDIF("late") + "userPassword: secret\n\ndn: uid=late,$\nchangetype: modify\nreplace: nsAccountLock\nnsAccountLock: true\n-\nadd: c\nc: XYZ\n"
	_, err := r.Import(t.Context(), r.Owner(), directory.ImportRequest{Files: importFiles("f", text), SkipInvalid: true})
	r.mentions(fmt.Sprint(err), "cannot be left out")
}

func TestImportPlaceholderIsNoPassword(t *testing.T) {
	r := newImportRig(t, importPassword)
	r.loadText(corpLDIF)
	for i, password := range []string{"****", "••••••••", "x", "XXXXXXXX", "n/a", "<redacted>", "[HIDDEN]", "*LK*", "!{SSHA}abcdefgh", "!!$6$a$b"} {
		for j, c := range []*directory.Caller{r.Owner(), r.mustBind("admin", importPassword)} {
			uid := fmt.Sprint("u", i, "-", j)
			result, err := r.Import(t.Context(), c, directory.ImportRequest{Files: importFiles("f", "uid,password\n"+uid+","+password), Into: "corp"})
			r.must(err)
			r.mentions(fmt.Sprint(result.Notes), "placeholder")
			if _, err := r.bind(uid+"@corp", password); err == nil {
				t.Errorf("%s is a password", password)
			}
		}
	}
}

func TestImportGzip(t *testing.T) {
	r := newImportRig(t, importPassword)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, inCorp(corpLDIF+personLDIF("ann")))
	r.must(err)
	r.must(w.Close())
	r.load(directory.ImportRequest{Files: []directory.ImportFile{{Name: "f.ldif.gz", Open: func() (io.ReadCloser, error) {
		return io.NopCloser(bytes.NewReader(packed.Bytes())), nil
	}}}})
	r.want("uid=ann,$ | sn | ann")
}

func TestImportDatesOfAList(t *testing.T) {
	r := newImportRig(t, importPassword)
	const list, february, january = "uid,Expires\na,01/02/2027\n", "134459136000000000", "134433216000000000"
	_, err := r.Import(t.Context(), r.Owner(), directory.ImportRequest{Files: importFiles("f", list), Into: "corp"})
	r.mentions(fmt.Sprint(err), `f:2: uid=a: column "Expires": the date is ambiguous`, "01/02/2027")
	r.load(directory.ImportRequest{Files: importFiles("f", list+"b,31/01/2027\n"), Into: "corp"})
	r.want("uid=a,$ | accountExpires | " + february)
	r.load(directory.ImportRequest{Files: importFiles("f", list), Into: "corp", Update: true, DateOrder: "mdy"})
	r.want("uid=a,$ | accountExpires | " + january)
}
