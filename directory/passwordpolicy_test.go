package directory_test

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/internal/scenario"
)

func TestPasswordPolicyHoldsOnEveryRoute(t *testing.T) {
	o := newOffice(t, directory.Options{Passwords: directory.PasswordPolicy{MinLength: 12, History: 2}})
	admin := o.as(scenario.Admin)
	for uid, change := range map[string]func(own *directory.Caller, dn, password string) error{
		"own":        func(own *directory.Caller, _, p string) error { return o.setPassword(own, "", "", p) },
		"own-modify": func(own *directory.Caller, dn, p string) error { return o.setAs(own, dn, "userPassword: "+p) },
		"reset":      func(_ *directory.Caller, dn, p string) error { return o.setPassword(admin, dn, "", p) },
		"modify":     func(_ *directory.Caller, dn, p string) error { return o.setAs(admin, dn, "userPassword: "+p) },
	} {
		dn := o.hire(uid)
		own := o.as(dn)
		for _, step := range []struct{ password, want string }{
			{strings.Repeat("é", 11), "too-short"},
			{officePassword, "in-history"},
			{strings.Repeat("é", 12), "ok"},
			{officePassword, "in-history"},
			{"the third password", "ok"},
			{officePassword, "ok"},
		} {
			if got := answerOf(change(own, dn, step.password)); got != step.want {
				t.Errorf("%s to %q: got %s, want %s", uid, step.password, got, step.want)
			}
		}
	}
	o.expect(o.addAs(admin, "uid=new,"+officeDomain, "objectClass: account", "userPassword: short"), "too-short")
	_, err := o.d.Rescue(t.Context(), "", "short")
	o.expect(err, "too-short")
}

func TestOldPasswordMayBeDeletedAfterTheNewIsAdded(t *testing.T) {
	o := newOffice(t, directory.Options{})
	omar := o.hire("omar")
	o.set(omar, "+userPassword: a new one", "-userPassword: "+officePassword)
	o.expect(o.try(omar, "a new one"), "ok")
}

func TestPasswordPolicySparesServiceUsers(t *testing.T) {
	o := newOffice(t, directory.Options{})
	wiki, _ := o.service("wiki")
	omar := o.hire("omar")
	o.options.Passwords = directory.PasswordPolicy{MinLength: 200, History: 5, MaxAge: time.Hour, MustChangeAfterReset: true}
	o.restart()
	key, err := o.d.SetPassword(t.Context(), o.d.Owner(), directory.PasswordRequest{Account: wiki})
	o.must(err)
	password, err := o.d.SetPassword(t.Context(), o.d.Owner(), directory.PasswordRequest{Account: omar})
	o.must(err)
	if len(password) < 200 || len(key) >= 200 {
		t.Errorf("generated a password of %d bytes and a key of %d", len(password), len(key))
	}
	o.wait(2 * time.Hour)
	o.expect(o.try(wiki, key), "ok")
	o.expect(o.try(omar, password), "773")
}

func TestDuePasswordAllowsOnlyItsChange(t *testing.T) {
	o := newOffice(t, directory.Options{Passwords: directory.PasswordPolicy{MaxAge: time.Hour, MustChangeAfterReset: true}})
	omar := o.hire("omar")
	dana := o.hire("dana", "ambitPrivilege: set-password|update-user|view-audit|admin-logon")
	password := officePassword
	for _, code := range []string{"773", "532"} {
		o.expect(o.try(dana, password), code)
		req := directory.BindRequest{Name: dana, Password: password, AcceptMustChange: true, AcceptExpired: true}
		_, err := o.d.Logon(t.Context(), req)
		o.expect(err, code)
		c, err := o.d.Bind(t.Context(), req)
		o.must(err)

		o.expect(o.use(c), "must-change")
		o.expect(o.d.Audit(t.Context(), c, directory.AuditQuery{}, nil), "must-change")
		o.expect(o.setPassword(c, omar, "", "taken over"), "no such entry")
		o.expect(o.setAs(c, dana, "pwdLastSet: -1"), "missing-privilege")
		o.expect(o.setAs(c, dana, "userPassword: a new one", "description: smuggled"), "missing-privilege")
		o.expect(o.setAs(c, dana, "-userPassword"), "self")
		o.expect(o.setPassword(c, "", "", password), "in-history")

		password += code
		if code == "773" {
			o.expect(o.setAs(c, dana, "userPassword: "+password), "ok")
		} else {
			o.expect(o.setPassword(c, "", "", password), "ok")
		}
		o.expect(o.setAs(c, omar, "description: "+code), "ok")
		o.wait(time.Minute)
		if c, err = o.bind(dana, password); err != nil || c.MustChangePassword() || c.PasswordExpiresIn() != 59*time.Minute {
			t.Fatalf("after the change: %+v, %v", c, err)
		}
		o.wait(time.Hour)
	}
}

// inStore works on the files of a directory that is closed.
func (o *office) inStore(work func(*store.Tx)) {
	s, err := store.Open(filepath.Join(o.path, "store"), store.Options{})
	o.must(err)
	o.must(s.Update(o.Context(), func(tx *store.Tx) error { work(tx); return nil }))
	o.must(s.Close())
}

func TestBindUpgradesAnOutdatedHash(t *testing.T) {
	o := newOffice(t, directory.Options{Passwords: directory.PasswordPolicy{MaxAge: time.Hour}})
	o.options.Hasher = hasherOf(16)
	expectCost := func(cost string) {
		o.restart(func() {
			o.inStore(func(tx *store.Tx) {
				if hash := tx.Entry(place.FirstID).Secrets.Password; !strings.Contains(hash, cost) {
					t.Errorf("the hash is %s, want %s", hash, cost)
				}
			})
		})
	}
	o.restart()
	o.wait(time.Minute)
	o.guess(scenario.Admin, "52e")
	expectCost("m=8,")
	first := o.as(scenario.Admin)
	if left := o.as(scenario.Admin).PasswordExpiresIn(); left != 59*time.Minute {
		t.Errorf("the password has %s left: a new hash is not a new password", left)
	}
	o.expect(o.use(first), "ok")
	expectCost("m=16,")
}
