package directory_test

import (
	"testing"
	"time"

	"example.com/ambit/directory"
)

func TestWrongKeysDoNotStopAnApplication(t *testing.T) {
	leader, follower, _ := newLockingPair(t)
	for uid, o := range map[string]*office{"wiki": leader, "mail": follower} {
		dn, key := o.service(uid)
		o.guess(dn, "52e", "52e", "52e", "775", "775") // as a name with no account is answered
		o.expectValue(dn, "ambitLockCount", "5")
		o.expectValue(dn, "ambitLocked", "FALSE")
		if last := leader.lastRecord(); last.Rule != "wrong-credential" {
			t.Errorf("the last record is %+v", last)
		}
		o.must(o.try(dn, key))
		o.expectValue(dn, "ambitLockCount", "0")

		o.set(dn, "ambitLocked: TRUE")
		o.guess(dn, "775")
		leader.wait(2 * time.Hour)
		o.expect(o.try(dn, key), "775")
	}
}

func TestWrongKeysLockWhereThatIsAskedFor(t *testing.T) {
	o := newOffice(t, directory.Options{Lockout: directory.Lockout{Threshold: 2, ServiceUsers: true}})
	wiki, key := o.service("wiki")
	o.guess(wiki, "52e", "52e")
	o.expect(o.try(wiki, key), "775")
	o.expectValue(wiki, "ambitLocked", "TRUE")

	o.options.Lockout.ServiceUsers = false
	o.restart()
	o.must(o.try(wiki, key))
	o.expectValue(wiki, "ambitLocked", "FALSE")
}
