package directory_test

import (
	"context"
	"encoding/base32"
	"encoding/hex"
	"maps"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/hotp"
	"github.com/pquerna/otp/totp"

	"example.com/ambit/directory"
	"example.com/ambit/directory/tokenfile"
)

const tokenSeed = "12345678901234567890"

var tokenSeedHex = hex.EncodeToString([]byte(tokenSeed))

func codeAt(counter int) string {
	code, _ := hotp.GenerateCode(base32.StdEncoding.EncodeToString([]byte(tokenSeed)), uint64(counter))
	return code
}

func withCode(counter int) string { return officePassword + codeAt(counter) }

func importHOTP(ctx context.Context, d *directory.Directory, container, serial string) error {
	file := tokenfile.File{Name: "tokens.csv", Data: []byte(serial + "," + tokenSeedHex + ",hotp,6,0\n")}
	_, err := d.ImportTokenFile(ctx, d.Owner(), container, file)
	return err
}

// stock imports an HOTP token, and returns its DN.
func (o *office) stock(container, serial string) string {
	o.Helper()
	o.must(importHOTP(o.Context(), o.d, container, serial))
	return "ambitSerial=" + serial + "," + container
}

func (o *office) equip(account, container, serial string) string {
	o.Helper()
	token := o.stock(container, serial)
	o.set(token, "ambitAssignedTo: "+account)
	return token
}

// enrol returns the DN and the secret of a software token.
func (o *office) enrol(c *directory.Caller, account string) (dn, secret string, err error) {
	e, err := o.d.BeginEnrolment(o.Context(), c, account)
	if err != nil {
		return "", "", err
	}
	uri, err := url.Parse(e.URI)
	o.must(err)
	secret = uri.Query().Get("secret")
	dn, err = o.d.ConfirmEnrolment(o.Context(), c, e.Ticket, o.appCode(secret))
	return dn, secret, err
}

func (o *office) appCode(secret string) string {
	code, err := totp.GenerateCode(secret, o.now())
	o.must(err)
	return code
}

func TestACodeWorksOnce(t *testing.T) {
	o := newOffice(t, directory.Options{})
	omar := o.hire("omar")
	token := o.equip(omar, officeSales, "one")
	o.expect(o.try(omar, officePassword), "52e")
	if got := answersAtOnce(16, func() error { return o.try(omar, withCode(1)) }); !maps.Equal(got, map[string]int{"ok": 1, "52e": 15}) {
		t.Errorf("parallel binds got %v", got)
	}
	o.restart()
	o.set(token, "-ambitAssignedTo")
	o.expect(o.try(omar, officePassword), "ok")
	o.set(token, "ambitAssignedTo: "+omar)
	o.expect(o.try(omar, withCode(1)), "52e")
	o.expect(o.try(omar, withCode(0)), "52e")
	o.expect(o.try(omar, withCode(2)), "ok")

	o.expect(o.try(omar, withCode(500)), "52e")
	o.expect(o.d.Resynchronise(o.Context(), o.as(o.hire("viewer", "ambitPrivilege: view-authenticator")), token, codeAt(500), codeAt(501)), "missing-privilege")
	o.expect(o.d.Resynchronise(o.Context(), o.d.Owner(), token, codeAt(1), codeAt(2)), "these are not two unused codes in a row from this authenticator")
	o.must(o.d.Resynchronise(o.Context(), o.d.Owner(), token, codeAt(500), codeAt(501)))
	o.expect(o.try(omar, withCode(501)), "52e")
	o.expect(o.try(omar, withCode(502)), "ok")
}

func TestAWrongCodeCountsAndRevealsNothing(t *testing.T) {
	o := newOffice(t, directory.Options{Lockout: lockAtThree})
	for uid, state := range map[string]string{"plain": "description: x", "barred": "ambitDisabled: TRUE", "due": "pwdLastSet: 0"} {
		account := o.hire(uid)
		o.equip(account, officeSales, uid)
		o.set(account, state)
		want := o.try("nobody-"+uid+"@emea", "a guess").Error()
		for _, guess := range []string{officePassword + "000000", "a guess000000", "a guess" + codeAt(0)} {
			if err := o.try(account, guess); err == nil || err.Error() != want {
				t.Errorf("%s with %q: got %v, want %s", uid, guess, err, want)
			}
		}
		o.expect(o.try(account, withCode(0)), "775")
	}
}

func TestLogonAndChangeOfPasswordWithACode(t *testing.T) {
	o := newOffice(t, directory.Options{})
	dana := o.hire("dana", "ambitPrivilege: admin-logon")
	o.equip(dana, officeDomain, "one")
	logon := func(password string) error {
		_, err := o.d.Logon(o.Context(), directory.BindRequest{Name: dana, Password: password})
		return err
	}
	o.expect(logon(officePassword), "52e")
	o.expect(logon(withCode(0)), "ok")
	o.expect(logon(withCode(0)), "52e")

	for i, old := range []string{withCode(1), "the new password 0"} {
		o.set(dana, "pwdLastSet: 0")
		given := []string{withCode(1), old + codeAt(2)}[i]
		o.expect(logon(given), "773")
		c, err := o.d.Bind(o.Context(), directory.BindRequest{Name: dana, Password: given, AcceptMustChange: true})
		o.must(err)
		o.must(o.setPassword(c, "", old, "the new password "+"01"[i:i+1]))
	}
	o.expect(logon("the new password 1"+codeAt(3)), "ok")
}

func TestEnrolment(t *testing.T) {
	o := newOffice(t, directory.Options{})
	const privileges = "ambitPrivilege: import-authenticator|assign-authenticator"
	desk, omar := o.as(o.hire("desk", privileges)), o.hireIn(officeSales, "omar")
	robot, _ := o.service("robot")
	for account, want := range map[string]string{o.hire("peer", "ambitPrivilege: delete-user"): "cover", robot: "a service user binds with its API key alone"} {
		_, err := o.d.BeginEnrolment(o.Context(), desk, account)
		o.expect(err, want)
	}

	e, err := o.d.BeginEnrolment(o.Context(), desk, omar)
	o.must(err)
	confirm := func(c *directory.Caller, ticket string) error {
		_, err := o.d.ConfirmEnrolment(o.Context(), c, ticket, "abcdef")
		return err
	}
	const stale = "the enrolment has expired: start again"
	o.expect(confirm(desk, e.Ticket), "that is not the code that the app shows now")
	o.expect(confirm(o.as(o.hire("other", privileges)), e.Ticket), stale)
	o.expect(confirm(desk, e.Ticket[4:]), stale)
	o.wait(16 * time.Minute)
	o.expect(confirm(desk, e.Ticket), stale)
	o.expect(o.try(omar, officePassword), "ok")

	token, secret, err := o.enrol(desk, omar)
	o.must(err)
	if records := o.records(o.d.Owner(), directory.AuditQuery{Limit: 1}); records[0].Action != "enrol" || !strings.HasSuffix(token, officeSales) {
		t.Errorf("made %s, recorded as %+v", token, records)
	}
	o.expect(o.try(omar, officePassword+o.appCode(secret)), "52e") // the confirmation has spent it
	o.wait(30 * time.Second)
	o.expect(o.try(omar, officePassword+o.appCode(secret)), "ok")
	o.expect(o.setAs(desk, token, "ambitAssignedTo: "+o.hire("sue")), "this software token was enrolled for another account, which knows its key")
}

func TestUpstreamAccountWithAToken(t *testing.T) {
	b := newBacked(t, directory.Upstream{}, "ou=east", "ou=west", "uid=ann,ou=east")
	b.must(importHOTP(t.Context(), b.Directory, "ou=east"+nearDomain, "one"))
	b.must(b.set("ambitSerial=one,ou=east", "ambitAssignedTo", "uid=ann,ou=east"+nearDomain))
	b.refuses(b.bind("ann", "secret of ann"), directory.InvalidCredentials, "52e")
	b.refuses(b.bind("ann", "a guess"+codeAt(0)), directory.InvalidCredentials, "52e")
	b.must(b.bind("ann", "secret of ann"+codeAt(0)))
	b.refuses(b.bind("ann", "secret of ann"+codeAt(0)), directory.InvalidCredentials, "52e")

	// A name that only the upstream knows yet must be no way round the token.
	b.farMove("uid=ann,ou=east", "uid=anna,ou=west")
	b.refuses(b.bind("anna", "secret of ann"), directory.InvalidCredentials, "52e")
	b.sync()
	b.has("(ambitAssignedTo=*)", "ambitSerial=one,ou=west")
	b.must(b.bind("anna", "secret of ann"+codeAt(1)))
}
