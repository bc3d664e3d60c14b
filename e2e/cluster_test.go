package e2e

import (
	"encoding/hex"
	"errors"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/anishathalye/porcupine"
	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// One history runs through all the faults, so each also meets what those before have left.
func TestClusterKeepsWritesThroughFaults(t *testing.T) {
	f := formCluster(t, nil)
	l := f.startLoad()
	l.awaitWrites(f.nodes...)

	t.Log("the leader is killed")
	killed := f.leaderOf(f.nodes)
	killed.Kill()
	l.awaitWrites(f.without(killed)...)
	f.start(killed)
	l.awaitWrites(f.nodes...)

	t.Log("the leader is cut off, and then a follower")
	for _, pick := range []func(leader *node) *node{func(n *node) *node { return n }, func(n *node) *node { return f.without(n)[0] }} {
		alone := pick(f.leaderOf(f.nodes))
		f.board.isolate(alone.host)
		f.await("it knows that it is cut off", func() error { return alone.shows("quorum 0") })
		l.awaitWrites(f.without(alone)...)
		f.board.heal()
		l.awaitWrites(f.nodes...)
	}

	t.Log("each node is restarted in turn")
	for _, n := range f.nodes {
		must(t, n.Stop())
		f.start(n)
		l.awaitWrites(n)
	}

	t.Log("all nodes crash at once")
	for _, n := range f.nodes {
		n.Kill()
	}
	for _, n := range f.nodes {
		f.start(n)
	}
	l.awaitWrites(f.nodes...)

	t.Log("a node joins late")
	f.join()
	l.awaitWrites(f.nodes[:3]...)

	l.check()
	f.wantEqualExports()
}

func TestClusterModelNoticesALostWrite(t *testing.T) {
	history := []porcupine.Operation{
		{Input: swap{omar, "", "a"}, Output: made, Call: 1, Return: 2},
		{Input: swap{omar, "a", "b"}, Output: made, Call: 3, Return: 4},
		{Input: swap{omar, "a", "c"}, Output: made, Call: 5, Return: 6},
	}
	if !porcupine.CheckOperations(registerModel, history[:2]) || porcupine.CheckOperations(registerModel, history) {
		t.Error("the model must take the first two, and not the third")
	}
}

// The key and the first codes of RFC 4226.
const hotpKey = "12345678901234567890"

var hotpCodes = []string{"755224", "287082", "359152", "969429", "338314"}

func TestClusterSecurityState(t *testing.T) {
	const robot = "uid=robot," + emea
	var key string
	f := formCluster(t, func(admin *ldap.Conn) {
		must(t, add(admin, "ambitSerial=T1,"+emea, attributes{
			"objectClass": {"ambitAuthenticator"}, "ambitTokenType": {"hotp"}, "ambitTokenKey": {hex.EncodeToString([]byte(hotpKey))},
		}))
		must(t, replace(admin, "ambitSerial=T1,"+emea, "ambitAssignedTo", ivan))
		must(t, add(admin, robot, attributes{"objectClass": {"account"}}))
		must(t, replace(admin, robot, "ambitServiceUser", "TRUE"))
		reply, err := admin.PasswordModify(ldap.NewPasswordModifyRequest(robot, "", ""))
		must(t, err)
		key = reply.GeneratedPassword
	}, "lockout: {threshold: 0}", "cluster: {max_stale: 8s}")

	t.Log("a code is accepted once")
	for _, code := range hotpCodes[:4] {
		f.wantOneBind(ivan, userPassword+code)
	}

	t.Log("revoked rights and keys end on connections to every node")
	var desks, robots []*ldap.Conn
	for _, n := range f.nodes {
		desks, robots = append(desks, f.bind(n, helen, userPassword)), append(robots, f.bind(n, robot, key))
		must(t, f.insist(func() error { return replace(desks[len(desks)-1], omar, "description", "by helen") }))
	}
	admin := f.admin(f.nodes[2])
	must(t, f.insist(func() error { return replace(admin, helen, "ambitPrivilege", "view-user") }))
	must(t, f.insist(func() error { return setPassword(admin, robot, "") }))
	for i, n := range f.nodes {
		wantCode(t, f.insist(func() error { return replace(desks[i], omar, "description", "again") }), ldap.LDAPResultInsufficientAccessRights)
		f.awaitUnbound(robots[i], robot)
		wantCode(t, f.insist(func() error { return n.dial().Bind(robot, key) }), ldap.LDAPResultInvalidCredentials)
	}

	t.Log("a node that is cut off takes no write and no code, and then no credential")
	alone := f.nodes[1]
	vera1 := f.bind(alone, vera, userPassword)
	f.board.isolate(alone.host)
	f.await("it knows that it is cut off", func() error { return alone.shows("quorum 0") })
	if err := replace(vera1, omar, "description", "alone"); outcomeOf(err) != notMade {
		t.Errorf("a write: %v", err)
	}
	wantCode(t, alone.dial().Bind(ivan, userPassword+hotpCodes[4]), ldap.LDAPResultUnavailable)
	must(t, f.insist(func() error { return replace(admin, vera, "ambitDisabled", "TRUE") }))
	f.awaitReadiness(alone, http.StatusServiceUnavailable)
	_, err := valueOf(vera1, omar, "cn")
	wantCode(t, err, ldap.LDAPResultUnavailable)
	for restarts := range 2 {
		for _, password := range []string{userPassword, "a wrong one"} {
			wantCode(t, alone.dial().Bind(vera, password), ldap.LDAPResultUnavailable)
		}
		f.awaitReadiness(alone, http.StatusServiceUnavailable)
		if restarts == 0 {
			alone.Kill()
			f.start(alone)
		}
	}
	f.board.heal()
	f.awaitReadiness(alone, http.StatusOK)
	wantCode(t, f.insist(func() error { return alone.dial().Bind(vera, userPassword) }), ldap.LDAPResultInvalidCredentials)
	f.bind(alone, ivan, userPassword+hotpCodes[4])
	f.wantEqualExports()
}

// wantOneBind tries one credential twice on each node, all at once.
func (f *fleet) wantOneBind(name, password string) {
	f.t.Helper()
	results, start := make([]error, 2*len(f.nodes)), make(chan struct{})
	var running sync.WaitGroup
	for i := range results {
		conn := f.nodes[i/2].dial()
		running.Go(func() { <-start; results[i] = conn.Bind(name, password) })
	}
	close(start)
	running.Wait()
	accepted, unsure := 0, 0
	for _, err := range results {
		switch {
		case err == nil:
			accepted++
		case ldap.IsErrorWithCode(err, ldap.LDAPResultUnavailable):
			unsure++ // an election, in which the code may be spent with no answer
		default:
			wantCode(f.t, err, ldap.LDAPResultInvalidCredentials)
		}
	}
	if accepted > 1 || accepted+unsure == 0 {
		f.t.Errorf("accepted %d times: %v", accepted, results)
	}
}

func (f *fleet) awaitUnbound(conn *ldap.Conn, dn string) {
	f.t.Helper()
	f.await("the bind has ended", func() error {
		if _, err := valueOf(conn, dn, "uid"); err == nil || !strings.Contains(err.Error(), "bind again") {
			return errors.Join(errors.New("it holds"), err)
		}
		return nil
	})
}

func TestClusterRemovalAndRecovery(t *testing.T) {
	f := formCluster(t, nil, "cluster: {max_stale: 4s}")

	t.Log("the leader is removed while it runs")
	removed := f.leaderOf(f.nodes)
	f.nodes = f.without(removed)
	f.await("it is removed", func() error {
		_, err := rig.Cluster(t.Context(), binary, "remove", "--data", f.nodes[0].data, removed.name)
		if err != nil && strings.Contains(err.Error(), "has no node") {
			return nil // an attempt that an election cut short had done it
		}
		return err
	})
	f.settle()
	f.awaitReadiness(removed, http.StatusServiceUnavailable)
	if status := f.run("status", "--data", removed.data); !strings.Contains(status, "it may have been removed") {
		t.Errorf("the removed node says:\n%s", status)
	}
	survivor, lost := f.nodes[0], f.nodes[1]
	admin := f.admin(survivor)
	must(t, f.insist(func() error { return replace(admin, omar, "description", "kept") }))

	t.Log("rescue goes through a node that runs")
	f.await("it is done", func() error {
		return rig.AmbitCommand(t.Context(), binary, "rescue", "--data", lost.data, "--password-file", writeFile(t, userPassword), "spare").Run()
	})
	f.bind(survivor, "spare@master", userPassword)

	t.Log("the quorum is lost for good")
	lost.Kill()
	f.await("it has no quorum", func() error { return survivor.shows("quorum 0") })
	must(t, survivor.Stop())
	f.run("recover", "--data", survivor.data, "--yes")
	f.nodes = []*node{survivor}
	f.start(survivor)
	f.start(lost)
	joined := f.join()
	wantValues(t, f.admin(joined), omar, "description", "kept")
	f.awaitReadiness(lost, http.StatusServiceUnavailable)

	t.Log("a backup of a node is a single node's")
	backup, restored := filepath.Join(t.TempDir(), "backup"), &server{t: t, data: filepath.Join(t.TempDir(), "data"), config: joined.config}
	must(t, rig.AmbitCommand(t.Context(), binary, "backup", "--data", joined.data, backup).Run())
	must(t, rig.AmbitCommand(t.Context(), binary, "restore", "--data", restored.data, backup).Run())
	f.wantEqualExports()

	t.Log("and so is a node that leaves")
	f.run("recover", "--data", joined.data, "--single", "--yes")
	for _, s := range []*server{restored, joined.server} {
		s.start()
		admin = s.bind(rig.FirstAdministrator, adminPassword)
		must(t, replace(admin, ivan, "description", "single"))
		wantValues(t, admin, emea, "description", "kept", "single")
	}
}
