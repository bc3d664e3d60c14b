package directory_test

import (
	"context"
	"errors"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"example.com/ambit/directory"
	"example.com/ambit/directory/cluster"
	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/tokenfile"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/rig"
)

func startNode(t *testing.T, d *directory.Directory) (stop func() error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	stop, err := d.StartNode(ctx, directory.ClusterOptions{})
	if err := errors.Join(err, d.Ready()); err != nil {
		t.Fatal(err)
	}
	return stop
}

// addFollower makes a directory the first node of a cluster, and returns a second that has not started.
func addFollower(t *testing.T, first *directory.Directory, options directory.Options) (follower *office, stopFirst func() error) {
	o := &office{T: t, path: filepath.Join(t.TempDir(), "data"), options: options}
	_, err := first.InitCluster(t.Context(), cluster.Seat{Name: "a", Address: "127.0.0.1:0"})
	o.must(err)
	stopFirst = startNode(t, first)
	token, err := first.InviteNode(t.Context(), first.Owner(), time.Hour)
	o.must(err)
	_, err = directory.JoinCluster(t.Context(), o.path, cluster.Seat{Name: "b", Address: "127.0.0.1:0"}, token, options)
	o.must(err)
	// With a reserve that no disk has, it is never ready, and so gets no vote: no election can disturb a test.
	o.options.MinFreeBytes = 1 << 62
	o.open()
	t.Cleanup(func() { o.must(o.d.Close()) })
	return o, stopFirst
}

func (o *office) follow() {
	ctx, cancel := context.WithTimeout(o.Context(), 2*time.Minute)
	defer cancel()
	_, err := o.d.StartNode(ctx, directory.ClusterOptions{})
	o.must(errors.Join(err, ctx.Err()))
}

// newPair gives the options to the leader alone, since it is the leader's that count.
func newPair(t *testing.T, options directory.Options) (leader, follower *office, stopLeader func() error) {
	t.Parallel()
	leader = newOffice(t, options)
	follower, stopLeader = addFollower(t, leader.d, directory.Options{Hasher: hasherOf(8), Now: leader.now})
	follower.follow()
	return leader, follower, stopLeader
}

func TestAFollowerAnswersWritesAsTheLeaderDoes(t *testing.T) {
	leader, o, _ := newPair(t, directory.Options{})
	desk, ann := o.hireIn(officeSales, "desk", "ambitPrivilege: update-user", "ambitLevel: 0"), o.hireIn(officeSales, "ann")
	here, there := o.as(desk), leader.as(desk)
	for _, req := range []directory.ModifyRequest{
		{DN: "uid=gone," + officeSales},
		{DN: ann, Changes: []directory.Change{{Op: directory.ChangeReplace, Attribute: attributeIn("ambitLevel: 9")}}},
		{DN: ann, Conditions: directory.Conditions{Assertion: &filter.Filter{Op: filter.Equal, Attribute: "uid", Value: "\xff"}}},
	} {
		if got, want := o.d.Modify(t.Context(), here, req), leader.d.Modify(t.Context(), there, req); want == nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %#v, want %#v", got, want)
		}
	}
	o.expect(o.setAs(nil, ann, "description: x"), "not-bound")

	before, after := &directory.Readback{}, &directory.Readback{Attributes: []string{"description"}}
	o.must(o.d.Modify(t.Context(), here, directory.ModifyRequest{
		DN: ann, Changes: []directory.Change{{Attribute: attributeIn("description: new")}}, Conditions: directory.Conditions{Before: before, After: after},
	}))
	if before.Entry == nil || !reflect.DeepEqual(after.Entry, &directory.Entry{DN: ann, Attributes: []directory.Attribute{attributeIn("description: new")}}) {
		t.Errorf("read back %v and %v", before.Entry, after.Entry)
	}
	o.expectValue(ann, "description", "new")

	o.must(o.setPassword(here, "", officePassword, "a password of my own"))
	o.must(o.use(here))
	o.expect(leader.use(there), "not-bound")
	robot, key := o.service("robot")
	o.must(errors.Join(o.try(robot, key), leader.try(robot, key)))
	o.remove(o.move(ann, officeDomain))

	_, err := o.d.Sessions(t.Context(), here)
	if last := leader.lastRecord(); err == nil || last.Action != "sessions" || last.Outcome != "refused" {
		t.Errorf("%v is recorded as %+v", err, last)
	}
	result, err := o.d.Import(t.Context(), o.d.Owner(), directory.ImportRequest{Files: []directory.ImportFile{{
		Name: "a.ldif", Open: func() (io.ReadCloser, error) {
			return io.NopCloser(strings.NewReader("dn: ou=new," + officeDomain + "\nobjectClass: organizationalUnit\n")), nil
		},
	}}, Progress: func(string, int, int) {}})
	o.must(err)
	if result.Entries != 1 || o.exported() != leader.exported() {
		t.Errorf("imported %+v, or the exports differ", result)
	}
	if result.Notes == nil {
		t.Error("an empty list has become nil, which is null in JSON")
	}
	account, err := o.d.Rescue(t.Context(), "", "a rescued password")
	o.must(errors.Join(err, leader.try(account, "a rescued password"), o.d.Maintain(t.Context())))
	_, err = o.d.InviteNode(t.Context(), here, time.Hour)
	o.expectFault(err, "owner of the files")
	o.expectFault(o.d.RemoveNode(t.Context(), here, "a"), "owner of the files")
	if _, err = o.d.ClusterStatus(t.Context(), here); err == nil {
		t.Error("anyone sees the cluster")
	}
}

func TestLocksAndSessionsInACluster(t *testing.T) {
	leader, o, _ := newPair(t, directory.Options{Lockout: directory.Lockout{Threshold: 3}})
	for _, name := range []string{leader.hire("ann"), "uid=nobody," + officeDomain} {
		for _, node := range []*office{o, leader, o} {
			o.expect(node.try(name, "wrong"), "52e")
		}
		o.expect(o.try(name, officePassword), "775")
		o.expect(leader.try(name, officePassword), "775")
	}

	boss := leader.hire("boss", "ambitPrivilege: admin-logon")
	for _, nodes := range [][2]*office{{o, leader}, {leader, o}} {
		token, err := nodes[0].d.Logon(t.Context(), directory.BindRequest{Name: boss, Password: officePassword})
		o.must(err)
		c, err := nodes[1].d.Resume(t.Context(), token, officeOrigin)
		o.must(errors.Join(err, nodes[1].d.Logoff(t.Context(), c)))
		o.must(nodes[0].d.SetSessionSettings(t.Context(), nodes[0].d.Owner(), nil)) // it has then caught up
		_, err = nodes[0].d.Resume(t.Context(), token, officeOrigin)
		o.expect(err, "session-ended")
	}

	c := o.as(boss)
	o.must(o.setPassword(c, "", officePassword, "a password of my own"))
	sessions, err := o.d.Sessions(t.Context(), o.d.Owner())
	o.must(err)
	if len(sessions) != 1 || leader.d.SessionCounts()["interactive"] != 0 {
		t.Fatalf("the follower has %v, and the leader %v", sessions, leader.d.SessionCounts())
	}
	o.expectFault(o.d.EndSession(t.Context(), c, sessions[0].ID), "manage-sessions")
	o.must(o.d.EndSession(t.Context(), o.d.Owner(), sessions[0].ID))
	o.expect(o.setPassword(c, "", "a password of my own", "yet another password"), "session-ended")
}

// newLockingPair has both nodes lock after three failures, for an hour.
func newLockingPair(t *testing.T) (leader, follower *office, stopLeader func() error) {
	t.Parallel()
	lockout := directory.Lockout{Threshold: 3, Duration: time.Hour}
	leader = newOffice(t, directory.Options{Lockout: lockout})
	follower, stopLeader = addFollower(t, leader.d, directory.Options{Hasher: hasherOf(8), Now: leader.now, Lockout: lockout})
	follower.follow()
	return leader, follower, stopLeader
}

func TestAFollowersLocksDoNotShowWhichNamesExist(t *testing.T) {
	leader, o, _ := newLockingPair(t)
	for _, name := range []string{leader.hire("ann"), "uid=nobody," + officeDomain} {
		for _, node := range []*office{o, o, leader} {
			o.expect(node.try(name, "wrong"), "52e")
		}
		leader.wait(2 * time.Hour)
		for range 3 {
			o.expect(o.try(name, "wrong"), "52e")
		}
		o.expect(o.try(name, "wrong"), "775")
	}
}

func TestApprovalsThroughAFollower(t *testing.T) {
	_, o, _ := newPair(t, directory.Options{MakerChecker: directory.MakerChecker{Operations: []directory.Operation{"delete-user"}, Expiry: time.Hour}})
	maker := o.as(o.hireIn(officeSales, "maker", "ambitPrivilege: delete-user", "ambitLevel: 5"))
	checker := o.as(o.hire("checker", "ambitPrivilege: delete-user|approve-operations", "ambitLevel: 9"))
	ann := o.hireIn(officeSales, "ann")
	ask := func() string {
		why, ok := errors.AsType[*directory.Error](o.d.Delete(t.Context(), maker, directory.DeleteRequest{DN: ann}))
		if !ok || why.Pending == "" {
			t.Fatalf("got %v", why)
		}
		return why.Pending
	}
	o.must(o.d.Withdraw(t.Context(), maker, ask(), ""))
	o.must(o.d.Reject(t.Context(), checker, ask(), "no"))
	id := ask()
	o.must(errors.Join(o.d.NameChecker(t.Context(), maker, id, ""), o.d.Approve(t.Context(), checker, id, "yes")))
	o.expect(o.try(ann, officePassword), "52e")
}

func TestAFollowerWithNoLeader(t *testing.T) {
	_, o, stopLeader := newPair(t, directory.Options{})
	ann, bob := o.hire("ann"), o.hire("bob")
	robot, key := o.service("robot")
	n, err := o.d.ImportTokenFile(t.Context(), o.d.Owner(), officeDomain, tokenfile.File{Name: "t.csv", Data: []byte("serial,type,key\nT1,hotp," + strings.Repeat("31", 20) + "\n")})
	o.must(err)
	if n != 1 {
		t.Errorf("imported %d", n)
	}
	enrolment, err := o.d.BeginEnrolment(t.Context(), o.d.Owner(), bob)
	o.must(err)
	uri, err := url.Parse(enrolment.URI)
	o.must(err)
	code := func(steps int) string {
		text, err := totp.GenerateCode(uri.Query().Get("secret"), o.options.Now().Add(time.Duration(steps)*30*time.Second))
		o.must(err)
		return text
	}
	_, err = o.d.ConfirmEnrolment(t.Context(), o.d.Owner(), enrolment.Ticket, code(0))
	o.must(err)

	o.must(stopLeader())
	o.must(errors.Join(o.try(ann, officePassword), o.try(robot, key)))
	o.expect(o.try(ann, "wrong"), "52e")
	for _, err := range []error{o.try(bob, officePassword+code(1)), o.setAs(o.d.Owner(), ann, "description: x")} {
		if err == nil || directory.FaultOf(err) != directory.Unavailable {
			t.Errorf("got %v", err)
		}
	}

	o.restart()
	o.expectFault(o.try(ann, officePassword), "only while it is served")
	_, err = o.d.InitCluster(t.Context(), cluster.Seat{})
	o.expectFault(err, "already the node b")
	_, err = directory.JoinCluster(t.Context(), o.path, cluster.Seat{}, "", o.options)
	o.expectFault(err, "is not empty")
	empty := t.TempDir()
	_, err = directory.JoinCluster(t.Context(), empty, cluster.Seat{}, "x", o.options)
	if files, _ := os.ReadDir(empty); err == nil || len(files) > 0 {
		t.Errorf("%v, and it left %v", err, files)
	}
}

func TestAnUpstreamThroughAFollower(t *testing.T) {
	b := newBacked(t, directory.Upstream{})
	o, _ := addFollower(t, b.Directory, directory.Options{Hasher: hasherOf(8)})
	detach, err := o.d.AttachUpstreams([]directory.Upstream{{Domain: "corp", Config: upstream.Config{
		URLs: []string{"ldap://" + b.slapd.LDAP}, BaseDN: farBase[1:], BindDN: rig.FirstAdministrator, BindPassword: "root", Timeout: time.Minute,
	}}})
	o.must(err)
	defer detach()
	o.follow()
	b.farAdd("uid=ann", "uid=bob")
	for range 2 { // the first registers it
		o.must(o.try("ann@corp", "secret of ann"))
	}
	report, err := o.d.SyncUpstream(t.Context(), o.d.Owner(), "corp", false)
	o.must(err)
	if len(report.Changes) != 1 {
		t.Errorf("the sync made %v, want bob alone", report.Changes)
	}
	if all, err := o.d.Upstreams(t.Context(), o.d.Owner()); err != nil || all[0].Objects != 2 || !all[0].Up {
		t.Errorf("got %v, %v", all, err)
	}
	// The leader has not asked since, and still takes the upstream for up.
	b.slapd.Kill()
	b.refuses(o.try("ann@corp", "secret of ann"), directory.Unavailable, "cannot be reached")
	if all, err := o.d.Upstreams(t.Context(), o.d.Owner()); err != nil || all[0].Up {
		t.Errorf("the follower says %v, %v", all, err)
	}
}

// A write that a follower tried by itself would find that its store takes none.
func TestEveryWriteIsForwardable(t *testing.T) {
	_, o, _ := newPair(t, directory.Options{})
	// These are offline, or the leader's, or say that this follower has no disk to spare.
	local := []string{"Close", "InitCluster", "RecoverCluster", "StartNode", "StartSync", "WriteWithoutForwarding", "Ready"}
	given := map[reflect.Type]reflect.Value{
		reflect.TypeFor[context.Context]():   reflect.ValueOf(t.Context()),
		reflect.TypeFor[*directory.Caller](): reflect.ValueOf(o.d.Owner()),
		reflect.TypeFor[io.Writer]():         reflect.ValueOf(io.Discard),
		reflect.TypeFor[string]():            reflect.ValueOf("some text or other"),
	}
	called := 0
	for method, call := range reflect.ValueOf(o.d).Methods() {
		if slices.Contains(local, method.Name) {
			continue
		}
		var in []reflect.Value
		for typ := range call.Type().Ins() {
			value, ok := given[typ]
			if typ.Kind() == reflect.Func {
				value = reflect.MakeFunc(typ, func([]reflect.Value) (out []reflect.Value) {
					for result := range typ.Outs() {
						out = append(out, reflect.Zero(result))
					}
					return out
				})
			} else if !ok {
				value = reflect.Zero(typ)
			}
			in = append(in, value)
		}
		called++
		for _, result := range call.Call(in) {
			if err, failed := result.Interface().(error); failed && isUnwritable(err) {
				t.Errorf("%s would fail on a follower: give it a row in the table of operations: %v", method.Name, err)
			}
		}
	}
	if err := o.d.WriteWithoutForwarding(t.Context()); called < 50 || !isUnwritable(err) {
		t.Errorf("a write that did not forward would go unnoticed: %d methods were called, and it gives %v", called, err)
	}
}

func isUnwritable(err error) bool {
	return err != nil && (errors.Is(err, store.ErrUnwritable) || directory.FaultOf(err) == directory.Unavailable)
}
