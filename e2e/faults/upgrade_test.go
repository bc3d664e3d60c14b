//go:build linux

package faults

import (
	"flag"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

const firstRelease = "d515bdf"

var releaseBinary = flag.String("release", "", "take this `binary` of the first release, and build none")

func buildFirstRelease(t *testing.T) string {
	if *releaseBinary != "" {
		return *releaseBinary
	}
	dir := t.TempDir()
	archive := exec.Command("git", "archive", "--output", filepath.Join(dir, "source.tar"), firstRelease)
	archive.Dir = "../.."
	rig.RequireSuccess(t, "the git history with the commit "+firstRelease, archive)
	build := exec.Command("sh", "-c", "tar xf source.tar && go build -buildvcs=false -o ambit ./cmd/ambit")
	build.Dir = dir
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("building %s: %v\n%s", firstRelease, err, out)
	}
	return filepath.Join(dir, "ambit")
}

// A change of what is stored or sent must keep this passing: a node of the
// first release has to follow a new leader too, so nothing new is written until all can read it.
func TestARollingUpgradeUnderWrites(t *testing.T) {
	first := &site{t: t, binary: buildFirstRelease(t), data: filepath.Join(t.TempDir(), "data"), config: filepath.Join(t.TempDir(), "ambit.yaml")}
	first.plant()
	f := found(first).join().join()

	// Each node has a client, which goes on with a new name after any error.
	var clients sync.WaitGroup
	var ended atomic.Bool
	var acknowledged sync.Map
	addresses, counts := make([]atomic.Value, len(f)), make([]atomic.Int64, len(f))
	for i, n := range f {
		addresses[i].Store(n.Ambit)
		clients.Go(func() {
			for try := 0; !ended.Load(); try++ {
				time.Sleep(10 * time.Millisecond) // its pace
				conn, err := (&site{Ambit: addresses[i].Load().(*rig.Ambit)}).dial(rig.FirstAdministrator)
				if err != nil {
					continue
				}
				uid, more := fmt.Sprintf("rolling%d-%d", i, try), attributes{}
				if counts[i].Load()%10 == 9 {
					more["jpegPhoto"] = []string{photo(3 * mib / 2)} // goes in parts, once it may
				}
				if err = addPerson(conn, uid, corp, more); err == nil {
					acknowledged.Store(uid, nil)
					counts[i].Add(1)
				} else if isRefusal(err) && !ldap.IsErrorWithCode(err, ldap.LDAPResultUnavailable) {
					t.Errorf("a write on node %d: %v", i, err)
				}
				conn.Close()
			}
		})
	}
	defer clients.Wait()
	defer ended.Store(true)
	writeThroughEach := func() {
		for i, n := range f {
			goal := counts[i].Load() + 10
			n.await("writes", func() bool { return counts[i].Load() >= goal })
		}
	}
	restart := func(n *site, with string) {
		n.stop()
		n.binary = with
		n.start()
		for i := range f {
			addresses[i].Store(f[i].Ambit)
		}
		f.settle()
	}

	writeThroughEach()
	order := f.followersFirst()
	for _, n := range order[:2] {
		restart(n, binary)
		writeThroughEach()
	}
	// An election can come at any time, so the last old node must also follow a new one.
	for old := order[2]; old.leads(); {
		restart(old, old.binary)
	}
	writeThroughEach()
	newAttribute := attributes{"objectClass": {"inetOrgPerson", "extensibleObject"}, "extensionAttribute1": {"blue"}}
	if err := replace(order[0].admin(), reader, newAttribute); !strings.Contains(fmt.Sprint(err), "once every node is upgraded") {
		t.Errorf("an attribute that the old node cannot read: %v", err)
	}
	restart(order[2], binary)
	writeThroughEach()
	order[0].await("the new attribute", func() bool { return replace(order[0].admin(), reader, newAttribute) == nil })
	ended.Store(true)
	clients.Wait()

	dumps := map[string]bool{}
	for _, n := range f {
		admin := n.admin()
		n.insist(func() error { return replace(admin, reader, attributes{"title": {"upgraded"}}) }) // so it has all before
		text, err := dump(admin)
		must(t, err)
		for uid := range acknowledged.Range {
			if !strings.Contains(text, fmt.Sprintf("uid=%s,", uid)) {
				t.Errorf("%s is lost", uid)
			}
		}
		dumps[text] = true
		n.verify()
		if n.metric("ambit_cluster_diverged_nodes") != 0 {
			t.Error("the nodes' digests differ")
		}
	}
	if len(dumps) != 1 {
		t.Errorf("the nodes give %d different answers", len(dumps))
	}
	for _, n := range f {
		n.stop()
	}
}
