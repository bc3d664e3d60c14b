package directory_test

import (
	"maps"
	"slices"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

const consoleUser = "ambitPrivilege: admin-logon"

func bothPools(limits directory.SessionLimits) directory.Options {
	return directory.Options{Sessions: directory.Sessions{Interactive: limits, Service: limits}}
}

func (o *office) logon(name, password string) (string, error) {
	return o.d.Logon(o.Context(), directory.BindRequest{Name: name, Password: password, Origin: officeOrigin})
}

func (o *office) token(name string) string {
	o.Helper()
	token, err := o.logon(name, officePassword)
	o.must(err)
	return token
}

func (o *office) resume(token string) error {
	c, err := o.d.Resume(o.Context(), token, officeOrigin)
	if err != nil {
		return err
	}
	return o.use(c)
}

func (o *office) expectSessions(interactive, service int) {
	o.Helper()
	if got, want := o.d.SessionCounts(), map[string]int{"interactive": interactive, "service": service}; !maps.Equal(got, want) {
		o.Errorf("sessions: got %v, want %v", got, want)
	}
}

func TestSessionPoolsAreCountedApart(t *testing.T) {
	o := newOffice(t, bothPools(directory.SessionLimits{MaxConcurrent: 2}))
	dana := o.hire("dana", consoleUser)
	wiki, key := o.service("wiki", "ambitPrivilege: view-user")
	bound := o.as(dana)
	o.token(dana)
	o.expect(o.try(dana, officePassword), "too-many-sessions")
	_, err := o.logon(dana, officePassword)
	o.expect(err, "too-many-sessions")
	o.guess(dana, "52e")
	o.expect(o.use(o.as(o.hire("omar"))), "ok")

	for _, want := range []string{"ok", "ok", "too-many-sessions"} {
		_, err := o.bind(wiki, key)
		o.expect(err, want)
	}
	o.expectSessions(2, 2)
	bound.Close()
	o.expect(o.try(dana, officePassword), "ok")

	// Sessions whose key was replaced take no room.
	key, err = o.d.SetPassword(t.Context(), o.d.Owner(), directory.PasswordRequest{Account: wiki})
	o.must(err)
	o.expectSessions(1, 0)
	o.expect(o.try(wiki, key), "ok")
}

func TestParallelBindsNeverOverfillAPool(t *testing.T) {
	o := newOffice(t, bothPools(directory.SessionLimits{MaxConcurrent: 8, IdleTimeout: time.Minute}))
	wiki, key := o.service("wiki", "ambitPrivilege: view-user")
	for round := range 100 {
		got := answersAtOnce(12, func() error {
			_, err := o.bind(wiki, key)
			return err
		})
		if want := map[string]int{"ok": 8, "too-many-sessions": 4}; !maps.Equal(got, want) {
			t.Fatalf("round %d: got %v, want %v", round, got, want)
		}
		o.wait(time.Minute)
	}
}

func TestSessionsEndByLengthAndIdleTime(t *testing.T) {
	o := newOffice(t, directory.Options{Sessions: directory.Sessions{
		Interactive: directory.SessionLimits{MaxLength: 30 * time.Minute, IdleTimeout: 10 * time.Minute},
		Service:     directory.SessionLimits{MaxLength: 60 * time.Minute, IdleTimeout: 20 * time.Minute},
	}})
	dana, omar := o.hire("dana", consoleUser), o.as(o.hire("omar"))
	bound := func(name, password string) func() error {
		c, err := o.bind(name, password)
		o.must(err)
		return func() error { return o.use(c) }
	}
	for _, kind := range []struct {
		idle  time.Duration
		begin func() (use func() error)
	}{
		{10 * time.Minute, func() func() error { return bound(dana, officePassword) }},
		{10 * time.Minute, func() func() error {
			token := o.token(dana)
			return func() error { return o.resume(token) }
		}},
	} {
		use := kind.begin()
		o.wait(kind.idle)
		o.expect(use(), "session-ended")

		use = kind.begin()
		for range 3 {
			o.wait(kind.idle - time.Second)
			o.expect(use(), "ok")
		}
		o.wait(3 * time.Second)
		o.expect(use(), "session-ended")
		o.expectSessions(0, 0)
	}
	o.expect(o.use(omar), "ok")
}

func TestPromotionBeginsASession(t *testing.T) {
	o := newOffice(t, bothPools(directory.SessionLimits{MaxConcurrent: 1, IdleTimeout: time.Hour}))
	omar := o.hire("omar")
	c, admin := o.as(omar), o.as(scenario.Admin)
	o.must(o.setAs(admin, omar, "ambitPrivilege: view-user"))
	o.expect(o.use(c), "too-many-sessions")
	admin.Close()
	o.expect(o.use(c), "ok")
	o.expectSessions(1, 0)
	o.wait(time.Hour)
	o.expect(o.use(c), "session-ended")
}

func TestConsoleLogonIsForInteractiveAdministrators(t *testing.T) {
	o := newOffice(t, directory.Options{})
	dana := o.hire("dana", "ambitPrivilege: view-user")
	wiki, key := o.service("wiki", consoleUser)
	_, err := o.logon(dana, officePassword)
	o.expect(err, "missing-privilege")
	_, err = o.logon(wiki, key)
	o.expect(err, "52e")
	_, err = o.d.Bind(t.Context(), directory.BindRequest{Name: dana, Password: officePassword, Credential: directory.KeyOnly})
	o.expect(err, "52e")
	o.expect(o.resume(""), "session-ended")
	o.expectSessions(0, 0)
}

func TestConsoleSessionsOutliveARestartButNotTheirAccount(t *testing.T) {
	o := newOffice(t, directory.Options{})
	for uid, tc := range map[string]struct{ change, want string }{
		"edited":   {"description: x", "ok"},
		"disabled": {"ambitDisabled: TRUE", "not-bound"},
		"reset":    {"userPassword: another", "not-bound"},
		"revoked":  {"ambitPrivilege: view-user", "session-ended"},
	} {
		dn := o.hire(uid, consoleUser)
		token := o.token(dn)
		o.set(dn, tc.change)
		o.expect(o.resume(token), tc.want)
		o.remove(dn)
	}

	dana := o.hire("dana", consoleUser)
	wiki, key := o.service("wiki", consoleUser)
	_, err := o.bind(wiki, key)
	o.must(err)
	kept, other := o.token(dana), o.token(dana)
	o.must(o.d.Maintain(t.Context()))
	o.restart()
	o.expectSessions(2, 0)

	c, err := o.d.Resume(t.Context(), kept, officeOrigin)
	o.must(err)
	o.must(o.setPassword(c, "", officePassword, "another"))
	o.expect(o.resume(kept), "ok")
	o.expect(o.resume(other), "not-bound")
	o.must(o.d.Logoff(t.Context(), c))
	o.expect(o.resume(kept), "session-ended")
}

func TestManagingSessionsKeepsToWhatIsSeen(t *testing.T) {
	o := newOffice(t, directory.Options{})
	dana := o.hire("dana", "ambitPrivilege: manage-sessions|view-user", "ambitLevel: 50")
	helen := o.hireIn(officeSales, "helen", consoleUser, "ambitLevel: 10")
	manager, bound, token := o.as(dana), o.as(helen), o.token(helen)
	unseen := o.as(o.hire("victor", consoleUser, "ambitLevel: 80"))
	_, err := o.d.Sessions(t.Context(), bound)
	o.expect(err, "missing-privilege")

	listed, err := o.d.Sessions(t.Context(), manager)
	if err != nil || len(listed) != 3 || slices.ContainsFunc(listed, func(s directory.Session) bool { return s.Own != (s.Account == dana) }) {
		t.Errorf("listed %+v, %v", listed, err)
	}
	all, err := o.d.Sessions(t.Context(), o.d.Owner())
	o.must(err)
	for _, s := range all {
		o.expect(o.resume(s.ID), "session-ended")
		o.expect(o.d.EndSession(t.Context(), unseen, s.ID), "missing-privilege")
		if s.Account == helen {
			o.expect(o.d.EndSession(t.Context(), manager, s.ID), "ok")
		} else if s.Account != dana {
			o.expect(o.d.EndSession(t.Context(), manager, s.ID), "no such session")
		}
	}
	o.expect(o.use(bound), "session-ended")
	o.expect(o.resume(token), "session-ended")
	o.expect(o.use(unseen), "ok")
}

func TestSessionSettingsReplaceTheConfiguration(t *testing.T) {
	o := newOffice(t, directory.Options{})
	mason := o.as(o.hireIn(scenario.Master, "mason", "ambitPrivilege: manage-settings"))
	limits := directory.SessionLimits{MaxConcurrent: 1, MaxLength: 24 * time.Hour, IdleTimeout: 10 * time.Minute}
	o.expect(o.d.SetSessionSettings(t.Context(), mason, &limits), "missing-privilege")
	if err := o.d.SetSessionSettings(t.Context(), o.d.Owner(), &directory.SessionLimits{}); err == nil {
		t.Error("limits of zero were accepted")
	}

	token := o.token(scenario.Admin)
	o.wait(time.Hour)
	c, err := o.d.Resume(t.Context(), token, officeOrigin)
	o.must(err)
	o.must(o.d.SetSessionSettings(t.Context(), c, &limits))
	o.expect(o.resume(token), "ok") // it was in use, though no idle time applied
	o.expect(o.use(mason), "session-ended")

	o.restart()
	if got, err := o.d.SessionSettings(t.Context(), o.d.Owner()); err != nil || got != limits {
		t.Errorf("got %+v, %v", got, err)
	}
	o.expect(o.try("mason", officePassword), "too-many-sessions")
	o.must(o.d.SetSessionSettings(t.Context(), o.d.Owner(), nil))
	o.expect(o.try("mason", officePassword), "ok")
}
