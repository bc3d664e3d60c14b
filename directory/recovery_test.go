package directory_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/internal/scenario"
	"example.com/ambit/policy"
)

func TestRescueRestoresAnAdministrator(t *testing.T) {
	o := newOffice(t, directory.Options{Lockout: directory.Lockout{Threshold: 1}, MaxLevel: 100})
	broken := o.hireIn(scenario.Master, "broken", "ambitDisabled: TRUE", "accountExpires: 1")
	o.set(broken, "ambitServiceUser: TRUE", "ambitLocked: TRUE")
	before := o.as(scenario.Admin)
	o.guess(scenario.Admin, "52e", "775")

	for uid, want := range map[string]string{"": scenario.Admin, "BROKEN": broken, "a,b": `uid=a\,b,` + scenario.Master} {
		dn, err := o.d.Rescue(t.Context(), uid, "rescued")
		o.must(err)
		if r := o.lastRecord(); dn != want || r.Action != "rescue" || r.Target != want || r.Protocol != "local" {
			t.Errorf("rescued %s, want %s; on record: %+v", dn, want, r)
		}
		c, err := o.bind(dn, "rescued")
		o.must(err)
		who, err := o.d.WhoAmI(t.Context(), c)
		if err != nil || who.Level != 100 || !slices.Equal(who.Privileges, policy.All.Names()) || !slices.Equal(who.Scope, []string{scenario.Suffix}) {
			t.Errorf("%s is %+v, %v", dn, who, err)
		}
	}
	o.expect(o.use(before), "not-bound")

	o.hireIn(o.add("ou=staff,"+scenario.Master, "objectClass: organizationalUnit"), "inner")
	if _, err := o.d.Rescue(t.Context(), "inner", "rescued"); err == nil || !strings.Contains(err.Error(), "is in an OU") {
		t.Errorf("rescuing an account in an OU: %v", err)
	}
}

func TestRescueFreesTheInteractivePool(t *testing.T) {
	o := newOffice(t, directory.Options{})
	o.must(o.d.SetSessionSettings(t.Context(), o.d.Owner(), &directory.SessionLimits{MaxConcurrent: 1, MaxLength: time.Hour, IdleTimeout: time.Hour}))
	dana := o.hire("dana", consoleUser)
	token := o.token(dana)
	o.expect(o.try(dana, officePassword), "too-many-sessions")
	_, err := o.d.Rescue(t.Context(), "", officePassword)
	o.must(err)
	o.expect(o.resume(token), "session-ended")
	o.as(dana)
	o.expect(o.try(dana, officePassword), "ok")
}

// forgetPrivileges makes the store as a release without those privileges would have left it.
func (o *office) forgetPrivileges(names ...string) {
	older := slices.DeleteFunc(policy.All.Names(), func(name string) bool { return slices.Contains(names, name) })
	o.restart(func() {
		o.inStore(func(tx *store.Tx) {
			store.Collection[[]string]{Name: "privileges"}.Put(tx, "all", older)
			first := tx.Entry(place.FirstID).Clone()
			first.Set(tx.Schema().Attribute("ambitPrivilege"), older...)
			tx.Put(first)
		})
	})
}

func TestUpgradeAdministratorGetsNewPrivileges(t *testing.T) {
	o := newOffice(t, directory.Options{})
	grace := o.hireIn(scenario.Master, "grace", "ambitPrivilege: view-user")
	mason := o.hireIn(scenario.Master, "mason", "ambitPrivilege: view-user")
	unfit := []string{"nobody", o.hireIn(scenario.Master, "plain"), o.hire("dana", "ambitPrivilege: view-user")}
	fresh := []string{"manage-sessions", "manage-settings"}

	for name, want := range map[string]string{"": scenario.Admin, "admin@master": scenario.Admin, "grace@master": grace} {
		o.forgetPrivileges(fresh...)
		for _, name := range unfit {
			if err := o.d.Upgrade(t.Context(), name); err == nil || !strings.Contains(err.Error(), name) {
				t.Errorf("upgrading with %s: %v", name, err)
			}
		}
		o.must(o.d.Upgrade(t.Context(), name))
		o.expectValue(scenario.Admin, "ambitPrivilege", strings.Join(policy.All.Names(), "|"))
		o.must(o.d.Upgrade(t.Context(), mason)) // nothing is new any more
		r := o.records(o.d.Owner(), directory.AuditQuery{Action: "upgrade", Limit: 1})[0]
		if r.Action != "upgrade" || r.Target != want || !reflect.DeepEqual(r.Changes, []directory.AuditChange{{Op: "add", Attribute: "ambitPrivilege", Values: fresh}}) {
			t.Errorf("upgrading with %q is on record as %+v", name, r)
		}
	}
	o.expectValue(grace, "ambitPrivilege", "view-user|manage-sessions|manage-settings")
	o.expectValue(mason, "ambitPrivilege", "view-user")
}

func TestLoweredTopLevel(t *testing.T) {
	o := newOffice(t, directory.Options{})
	high := o.hire("high", "ambitPrivilege: view-user", "ambitLevel: 200")
	peer := o.hire("peer", "ambitPrivilege: update-user", "ambitLevel: 100")
	o.expect(o.setAs(o.as(peer), high, "description: x"), "no such entry")

	o.options.MaxLevel = 100
	o.restart()
	for _, dn := range []string{scenario.Admin, high, o.hire("new", "ambitPrivilege: view-user")} {
		o.expectValue(dn, "ambitLevel", "100")
	}
	o.expect(o.setAs(o.as(peer), high, "description: x"), "ok")
	o.expect(o.setAs(o.d.Owner(), peer, "ambitLevel: 101"), "level-range")
}
