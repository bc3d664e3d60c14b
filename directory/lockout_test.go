package directory_test

import (
	"maps"
	"net/netip"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

var lockAtThree = directory.Lockout{Threshold: 3, Duration: time.Hour}

func (o *office) guess(name string, answers ...string) {
	o.Helper()
	for _, want := range answers {
		o.expect(o.try(name, "a wrong guess"), want)
	}
}

func TestLockoutByCountEndsWithTime(t *testing.T) {
	o := newOffice(t, directory.Options{Lockout: lockAtThree})
	omar := o.hire("omar")
	o.guess(omar, "52e", "52e")
	o.expectValue(omar, "ambitLockCount", "2")
	bound := o.as(omar)
	o.expectValue(omar, "ambitLockCount", "0")

	for _, spelling := range []string{omar, "OMAR@emea", `emea\omar`} {
		o.guess(spelling, "52e")
	}
	o.expect(o.use(bound), "ok") // or a stranger could cut anybody off
	o.restart()
	o.wait(time.Hour - time.Second)
	o.guess(omar, "775") // which must not prolong the lock
	o.expect(o.try(omar, officePassword), "775")
	o.expectValue(omar, "ambitLocked", "TRUE")
	o.expectValue(omar, "ambitLockCount", "3")

	o.wait(time.Second)
	o.expectValue(omar, "ambitLocked", "FALSE")
	o.guess(omar, "52e", "52e")
	o.expect(o.try(omar, officePassword), "ok")
}

func TestLocksThatWaitForAnAdministrator(t *testing.T) {
	o := newOffice(t, directory.Options{Lockout: directory.Lockout{Threshold: 1}})
	omar := o.hire("omar")
	desk := o.as(o.hire("desk", "ambitPrivilege: unlock-user"))
	for _, unlock := range []string{"ambitLocked: FALSE", "lockoutTime: 0"} {
		o.guess(omar, "52e")
		o.wait(1000 * time.Hour)
		o.expect(o.try(omar, officePassword), "775")
		o.must(o.setAs(desk, omar, unlock))
		o.expectValue(omar, "ambitLockCount", "0")
		o.expect(o.try(omar, officePassword), "ok")
	}

	o.options.Lockout = directory.Lockout{Duration: time.Minute}
	o.restart()
	o.guess(omar, slices.Repeat([]string{"52e"}, 10)...)
	o.set(omar, "ambitLocked: TRUE")
	o.wait(time.Hour)
	o.expect(o.try(omar, officePassword), "775")
}

func TestParallelGuessesStopAtTheThreshold(t *testing.T) {
	o := newOffice(t, directory.Options{Lockout: lockAtThree})
	wiki, key := o.service("wiki")
	for _, name := range []string{o.hire("omar"), wiki, "nobody@emea"} {
		got := answersAtOnce(40, func() error { return o.try(name, "a wrong guess") })
		if want := map[string]int{"52e": 3, "775": 37}; !maps.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
	o.expect(o.try(wiki, key), "ok")

	lena := o.as(o.hire("lena"))
	got := answersAtOnce(40, func() error { return o.setPassword(lena, "", "a wrong guess", "a new password") })
	if want := map[string]int{"wrong-old-password": 3, "locked": 37}; !maps.Equal(got, want) {
		t.Errorf("old passwords: got %v, want %v", got, want)
	}
	o.expect(o.setPassword(lena, "", officePassword, "a new password"), "locked")
}

// A hash allocates its whole memory cost, which dwarfs all else that a bind allocates.
func TestUnknownNameAnswersAndCostsAsAWrongPassword(t *testing.T) {
	const hashKiB = 8 << 10
	o := newOffice(t, directory.Options{Lockout: directory.Lockout{Threshold: 2, Duration: time.Hour}, Hasher: hasherOf(hashKiB)})
	wiki, _ := o.service("wiki")
	names := []string{
		o.hire("omar"), o.hire("off", "ambitDisabled: TRUE"), o.add("uid=bare,"+officeDomain, "objectClass: account"), wiki,
		officeSales, "uid=nobody," + officeDomain, "nobody@emea", "nobody@nowhere", "nobody",
	}
	for step, want := range []struct {
		after  time.Duration
		answer string
		hashes uint64
	}{{0, "52e", 1}, {0, "52e", 1}, {0, "775", 0}, {time.Hour - time.Second, "775", 0}, {time.Second, "52e", 1}} {
		o.wait(want.after)
		replies := make([]error, len(names))
		for i, name := range names {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			replies[i] = o.try(name, "a wrong guess")
			runtime.ReadMemStats(&after)
			hashes := (after.TotalAlloc - before.TotalAlloc) / (hashKiB << 10)
			if answerOf(replies[i]) != want.answer || !reflect.DeepEqual(replies[i], replies[0]) || hashes != want.hashes {
				t.Errorf("step %d, %s: %v after %d hashes, want %+v", step, name, replies[i], hashes, want)
			}
		}
	}
}

func TestDataCodesNeedTheRightPassword(t *testing.T) {
	o := newOffice(t, directory.Options{Passwords: directory.PasswordPolicy{MaxAge: time.Hour}})
	for uid, tc := range map[string]struct {
		change string
		after  time.Duration
		want   string
	}{
		"disabled":    {"ambitDisabled: TRUE", 0, "533"},
		"flagged":     {"userAccountControl: 514", 0, "533"},
		"expired":     {"accountExpires: 130000000000000000", 0, "701"},
		"expiring":    {"accountExpires: 140000000000000000", 0, "ok"},
		"must-change": {"pwdLastSet: 0", 0, "773"},
		"ageing":      {"description: x", time.Hour - time.Second, "ok"},
		"aged":        {"description: x", time.Hour, "532"},
		"ageless":     {"userAccountControl: 66048", time.Hour, "ok"},
	} {
		dn := o.hire(uid)
		o.set(dn, tc.change)
		o.wait(tc.after)
		if right, wrong := answerOf(o.try(dn, officePassword)), answerOf(o.try(dn, "a wrong guess")); right != tc.want || wrong != "52e" {
			t.Errorf("%s: the right password gives %s and a wrong one %s, want %s and 52e", uid, right, wrong, tc.want)
		}
	}
}

func TestAccountExpiresOnABoundConnection(t *testing.T) {
	o := newOffice(t, directory.Options{})
	c := o.as(o.hire("omar", "accountExpires: 140000000000000000")) // in 2044
	o.expect(o.use(c), "ok")
	o.wait(20 * 365 * 24 * time.Hour)
	o.expect(o.use(c), "not-bound")
}

func TestThrottlingBySourceAddress(t *testing.T) {
	o := newOffice(t, directory.Options{Throttle: directory.Throttle{
		Failures: 2, Window: time.Minute, Exempt: []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8"), netip.MustParsePrefix("fe80::/10")},
	}})
	omar := o.hire("omar")
	wiki, key := o.service("wiki")
	from := func(address, name, password string) error {
		_, err := o.d.Bind(t.Context(), directory.BindRequest{Name: name, Password: password, Origin: directory.Origin{Address: netip.MustParseAddr(address)}})
		return err
	}
	for _, tc := range []struct{ guesser, next, want string }{
		{"192.0.2.1", "192.0.2.1", "throttled"},
		{"192.0.2.1", "::ffff:192.0.2.1", "throttled"},
		{"192.0.2.1", "192.0.2.2", "ok"},
		{"2001:db8::1", "2001:db8::2", "throttled"},
		{"2001:db8::1", "2001:db8:0:1::1", "ok"},
		{"127.0.0.1", "127.0.0.1", "ok"},
		{"fe80::1%eth0", "fe80::1%eth0", "ok"},
	} {
		o.expect(from(tc.guesser, omar, "a wrong guess"), "52e")
		o.expect(from(tc.guesser, "nobody", "a wrong guess"), "52e")
		o.wait(time.Minute - time.Second)
		if got := answerOf(from(tc.next, omar, officePassword)); got != tc.want {
			t.Errorf("%+v: got %s", tc, got)
		}
		o.expect(from(tc.next, wiki, key), "ok")
		o.wait(time.Second)
		o.expect(from(tc.next, omar, officePassword), "ok")
	}
	noted := slices.DeleteFunc(o.records(o.d.Owner(), directory.AuditQuery{}), func(r directory.AuditRecord) bool {
		return !strings.HasSuffix(r.Message, "the address is now throttled")
	})
	if len(noted) != 5 {
		t.Errorf("%d records tell of throttling, want 5", len(noted))
	}
}

// signInCounts is an Observer for one goroutine.
type signInCounts struct {
	directory.Observer
	seen map[string]int
}

func (c signInCounts) Bound(method, outcome string) { c.seen[method+" "+outcome]++ }
func (c signInCounts) LockedOut()                   { c.seen["lockout"]++ }
func (c signInCounts) Denied(rule string)           { c.seen[rule]++ }
func (signInCounts) Committed(int, time.Duration)   {}

func TestSignInIsCounted(t *testing.T) {
	counts := signInCounts{seen: map[string]int{}}
	o := newOffice(t, directory.Options{Lockout: lockAtThree, Observer: counts})
	wiki, key := o.service("wiki")
	o.expect(o.try(wiki, key), "ok")
	o.guess(wiki, "52e")
	o.guess(scenario.Admin, "52e", "52e", "52e", "775")
	o.guess("nobody", "52e", "52e", "52e")
	o.expect(o.try(o.hire("off", "ambitDisabled: TRUE"), officePassword), "533")
	o.expect(o.setAs(o.as(o.hire("omar")), "uid=omar,"+officeDomain, "description: x"), "missing-privilege")
	want := map[string]int{
		"key success": 1, "key wrong-credential": 1, "password wrong-credential": 6, "password locked": 1,
		"password disabled": 1, "password success": 1, "lockout": 1, "missing-privilege": 1,
	}
	if !maps.Equal(counts.seen, want) {
		t.Errorf("got %v, want %v", counts.seen, want)
	}
}

func TestPeerCannotDemandANewPasswordOfTheFirst(t *testing.T) {
	o := newOffice(t, directory.Options{})
	all := "ambitPrivilege: "
	for _, p := range directory.Catalogue().Privileges {
		all += p.Name + "|"
	}
	peer := o.as(o.hireIn("dc=master,dc=example,dc=com", "peer", all))
	_, err := o.d.SetPassword(t.Context(), peer, directory.PasswordRequest{Account: "admin@master", MustChange: true})
	o.expect(err, "first-administrator")
	o.must(o.setPassword(peer, "admin@master", "", "another password"))
}
