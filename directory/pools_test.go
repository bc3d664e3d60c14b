package directory_test

import (
	"maps"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

// signIn begins a session, and returns a request in it.
type signIn func(o *office, name string) (use func() error, err error)

func byBind(o *office, name string) (func() error, error) {
	c, err := o.bind(name, officePassword)
	return func() error { return o.use(c) }, err
}

func byLogon(o *office, name string) (func() error, error) {
	token, err := o.logon(name, officePassword)
	return func() error { return o.resume(token) }, err
}

// checkFairness needs a pool of three.
func checkFairness(o *office, hogs, others signIn) {
	enter := func(in signIn, name, want string) func() error {
		o.Helper()
		use, err := in(o, name)
		o.expect(err, want)
		return use
	}
	hog := o.hire("hog", consoleUser, "ambitLevel: 0")
	oldest := enter(hogs, hog, "ok")
	idlest := enter(hogs, hog, "ok")
	o.wait(2 * time.Minute)
	next := enter(hogs, hog, "ok")
	o.wait(2 * time.Minute)
	o.must(oldest())
	enter(hogs, hog, "too-many-sessions")

	dana := o.hire("dana", consoleUser)
	danas := enter(others, dana, "ok")
	o.expect(idlest(), "session-ended")
	enter(others, dana, "too-many-sessions")
	enter(others, o.hire("eve", consoleUser), "ok")
	o.expect(next(), "session-ended")
	enter(others, o.hire("fay", consoleUser), "too-many-sessions") // nobody loses an only session

	for range 5 {
		o.must(enter(others, scenario.Admin, "ok")())
	}
	o.must(oldest())
	o.must(danas())
	o.expectSessions(5, 0) // from its third on, the first administrator gives up its own
}

func TestAFullPoolIsShared(t *testing.T) {
	kinds := map[string]signIn{"binds": byBind, "logons": byLogon}
	options := bothPools(directory.SessionLimits{MaxConcurrent: 3})
	for held, hogs := range kinds {
		for coming, others := range kinds {
			t.Run(held+" give way to "+coming, func(t *testing.T) {
				o := newOffice(t, options)
				checkFairness(o, hogs, others)
			})
		}
	}
}

func TestAFollowerMakesRoomForABind(t *testing.T) {
	leader, o, _ := newPair(t, directory.Options{})
	o.must(o.d.SetSessionSettings(t.Context(), o.d.Owner(), &directory.SessionLimits{MaxConcurrent: 2, MaxLength: time.Hour, IdleTimeout: time.Hour}))
	hog := o.hire("hog", consoleUser)
	idlest := o.token(hog)
	leader.wait(time.Minute)
	kept := o.token(hog)
	o.expect(o.try(hog, officePassword), "too-many-sessions")
	o.must(o.use(o.as(o.hire("dana", consoleUser))))
	if last := leader.lastRecord(); last.Action != "end-session" || last.Target != hog {
		t.Errorf("the last record is %+v", last)
	}
	for _, node := range []*office{leader, o} {
		o.expect(node.resume(idlest), "session-ended")
		o.must(node.resume(kept))
	}
	o.must(o.use(o.as(scenario.Admin)))
}

func TestParallelNewcomersEachEndOneSession(t *testing.T) {
	o := newOffice(t, bothPools(directory.SessionLimits{MaxConcurrent: 4}))
	keys := make(chan [2]string, 8)
	for _, uid := range []string{"a", "b", "c", "d", "e", "f", "g", "h"} {
		dn, key := o.service(uid, "ambitPrivilege: view-user")
		keys <- [2]string{dn, key}
	}
	hog, key := o.service("hog", "ambitPrivilege: view-user")
	for range 4 {
		_, err := o.bind(hog, key)
		o.must(err)
	}
	got := answersAtOnce(8, func() error {
		credential := <-keys
		_, err := o.bind(credential[0], credential[1])
		return err
	})
	if want := map[string]int{"ok": 3, "too-many-sessions": 5}; !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	o.expectSessions(0, 4)
}

func TestAKeysSessionIsRenewed(t *testing.T) {
	o := newOffice(t, bothPools(directory.SessionLimits{MaxConcurrent: 2, MaxLength: time.Hour, IdleTimeout: 40 * time.Minute}))
	wiki, key := o.service("wiki", "ambitPrivilege: view-user")
	bind := func(name, key string) *directory.Caller {
		c, err := o.bind(name, key)
		o.must(err)
		return c
	}
	c := bind(wiki, key)
	for _, pause := range []int{30, 30, 30, 40, 1000} {
		o.wait(time.Duration(pause) * time.Minute)
		o.must(o.use(c))
		o.expectSessions(0, 1)
	}

	// One that has lapsed takes no room, and needs some to come back.
	o.wait(time.Hour)
	o.expectSessions(0, 0)
	idlest := bind(wiki, key)
	o.wait(time.Second)
	other := bind(wiki, key)
	o.expect(o.use(c), "too-many-sessions")
	other.Close()
	o.must(o.use(c))

	// What the pool or an administrator has ended stays so, and so does the session of a replaced key.
	mail, mailKey := o.service("mail", "ambitPrivilege: view-user")
	mails := bind(mail, mailKey)
	sessions, err := o.d.Sessions(t.Context(), o.d.Owner())
	o.must(err)
	for _, s := range sessions {
		if s.Account == wiki {
			o.must(o.d.EndSession(t.Context(), o.d.Owner(), s.ID))
		}
	}
	o.must(o.setPassword(o.d.Owner(), mail, "", ""))
	for range 2 {
		o.expect(o.use(idlest), "session-ended")
		o.expect(o.use(c), "session-ended")
		o.expect(o.use(mails), "not-bound")
		o.wait(time.Hour)
	}
}
