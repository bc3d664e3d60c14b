package e2e

import (
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// fleet is a cluster of real processes.
type fleet struct {
	t     *testing.T
	board *switchboard
	nodes []*node
	made  int
}

type node struct {
	*server
	name, host string
	address    atomic.Value // of LDAP, for clients that run through a restart
}

// formCluster makes three nodes out of a single one, which is first populated and then given to prepare.
func formCluster(t *testing.T, prepare func(admin *ldap.Conn), settings ...string) *fleet {
	if runtime.GOOS != "linux" {
		t.Skip("needs all of 127.0.0.0/8 on the loopback interface")
	}
	f, single := &fleet{t: t, board: newSwitchboard(t)}, serve(t, settings...)
	admin := single.populate()
	if prepare != nil {
		prepare(admin)
	}
	must(t, single.Stop())
	first, flags := f.seat(single)
	f.run(append([]string{"init", "--data", first.data}, flags...)...)
	f.nodes = []*node{first}
	f.start(first)
	f.join()
	f.join()
	return f
}

func (f *fleet) seat(s *server) (*node, []string) {
	f.made++
	n := &node{server: s, name: fmt.Sprint("n", f.made), host: fmt.Sprint("127.0.0.", f.made+1)}
	address, listen := f.board.relay(f.t, n.host)
	return n, []string{"--name", n.name, "--address", address, "--listen", listen}
}

func (f *fleet) run(args ...string) string {
	f.t.Helper()
	out, err := rig.Cluster(f.t.Context(), binary, args...)
	must(f.t, err)
	return out
}

func (f *fleet) join() *node {
	f.t.Helper()
	f.settle()
	via := f.nodes[len(f.nodes)-1] // from the third node on, that is most likely a follower
	n, flags := f.seat(&server{t: f.t, data: filepath.Join(f.t.TempDir(), "data"), config: via.config})
	f.await(n.name+" has joined", func() error { return rig.JoinCluster(f.t.Context(), binary, via.data, n.data, flags...) })
	f.nodes = append(f.nodes, n)
	f.start(n)
	f.settle()
	return n
}

func (f *fleet) start(n *node) {
	f.t.Helper()
	n.start()
	n.address.Store(n.LDAP)
}

func (f *fleet) await(what string, check func() error) {
	f.t.Helper()
	deadline := time.Now().Add(hangLimit)
	for err := check(); err != nil; err = check() {
		if time.Now().After(deadline) {
			for _, n := range f.nodes {
				f.t.Logf("the log of %s:\n%s", n.name, n.Log())
			}
			f.t.Fatalf("waiting until %s: %v", what, err)
		}
		time.Sleep(25 * time.Millisecond)
	}
}

// shows returns nil if /metrics has all the lines, each without its "ambit_cluster_".
func (n *node) shows(lines ...string) error {
	_, metrics := n.get("/metrics")
	for _, line := range lines {
		if !strings.Contains(metrics, "\nambit_cluster_"+line+"\n") {
			return fmt.Errorf("%s does not show %s", n.name, line)
		}
	}
	return nil
}

// settle waits until every node is ready, and knows all of them as voters that answer.
func (f *fleet) settle() {
	f.t.Helper()
	f.await("the cluster is whole", func() (err error) {
		for _, n := range f.nodes {
			err = errors.Join(err, n.shows("quorum 1", fmt.Sprint("voters ", len(f.nodes)), fmt.Sprint("voters_reachable ", len(f.nodes))))
		}
		return err
	})
	for _, n := range f.nodes {
		f.awaitReadiness(n, http.StatusOK)
	}
}

func (f *fleet) leaderOf(nodes []*node) (leader *node) {
	f.t.Helper()
	f.await("there is a leader", func() error {
		for _, leader = range nodes {
			if leader.shows(`role{role="leader"} 1`) == nil {
				return nil
			}
		}
		return errors.New("none leads")
	})
	return leader
}

func (f *fleet) without(n *node) []*node {
	return slices.DeleteFunc(slices.Clone(f.nodes), func(other *node) bool { return other == n })
}

func (f *fleet) awaitReadiness(n *node, want int) {
	f.t.Helper()
	f.await(fmt.Sprint("/readyz of ", n.name, " gives ", want), func() error {
		if status, body := n.get("/readyz"); status != want {
			return errors.New(body)
		}
		return nil
	})
}

// insist makes a request that may be repeated, since a busy machine can bring on an election at any time.
func (f *fleet) insist(request func() error) (err error) {
	f.t.Helper()
	f.await("the cluster is available", func() error {
		if err = request(); ldap.IsErrorWithCode(err, ldap.LDAPResultUnavailable) {
			return err
		}
		return nil
	})
	return err
}

func (f *fleet) bind(n *node, name, password string) *ldap.Conn {
	f.t.Helper()
	conn := n.dial()
	must(f.t, f.insist(func() error { return conn.Bind(name, password) }))
	return conn
}

func (f *fleet) admin(n *node) *ldap.Conn { return f.bind(n, rig.FirstAdministrator, adminPassword) }

// wantEqualExports stops the nodes once they have caught up.
func (f *fleet) wantEqualExports() {
	f.t.Helper()
	f.settle()
	for _, n := range f.nodes {
		// A node answers a write once it has applied it, and so all before it.
		conn := f.admin(n)
		must(f.t, f.insist(func() error { return replace(conn, mei, "description", n.name) }))
	}
	for _, n := range f.nodes {
		f.awaitValue(f.admin(n), mei, "description", f.nodes[len(f.nodes)-1].name)
	}
	exports := map[string][]string{}
	for _, n := range f.nodes {
		must(f.t, n.Stop())
		n.verify()
		text, err := rig.AmbitCommand(f.t.Context(), binary, "export", "--data", n.data).Output()
		must(f.t, err)
		if !strings.Contains(string(text), "dn: "+mei) {
			f.t.Fatalf("the export of %s lacks entries:\n%s", n.name, text)
		}
		exports[string(text)] = append(exports[string(text)], n.name)
	}
	if len(exports) != 1 {
		f.t.Errorf("there are %d different exports", len(exports))
	}
}

func valueOf(conn *ldap.Conn, dn, name string) (string, error) {
	entries, err := search(conn, dn, "(objectClass=*)", name)
	if err != nil {
		return "", err
	}
	return entries[0].GetAttributeValue(name), nil
}

func (f *fleet) awaitValue(conn *ldap.Conn, dn, name, want string) {
	f.t.Helper()
	f.await(name+" is "+want, func() error {
		got, err := valueOf(conn, dn, name)
		if err == nil && got != want {
			err = fmt.Errorf("it is %q", got)
		}
		return err
	})
}
