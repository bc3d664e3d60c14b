//go:build linux

package faults

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// fleet is the nodes of a cluster.
type fleet []*site

// nodeHost gives each node an address of its own, whose port nothing else takes while the node is down.
func nodeHost(number int) string { return fmt.Sprint("127.0.0.", 80+number) }

// found makes a site that is not served the first node, and starts it.
func found(first *site) fleet {
	first.run("cluster", "init", "--name", "n0", "--address", nodeHost(0)+":0")
	first.start()
	return fleet{first}
}

// join adds a node of the first one's release. Flags may give it another address.
func (f fleet) join(flags ...string) fleet {
	first := f[0]
	f.settle()
	n := &site{t: first.t, binary: first.binary, data: filepath.Join(first.t.TempDir(), "data"), config: first.config}
	flags = append([]string{"--name", fmt.Sprint("n", len(f)), "--address", nodeHost(len(f)) + ":0"}, flags...)
	first.await("a node to join", func() bool { return rig.JoinCluster(n.t.Context(), n.binary, first.data, n.data, flags...) == nil })
	n.start()
	f = append(f, n)
	f.settle()
	return f
}

// settle waits until each node is ready, and knows all as voters that answer.
func (f fleet) settle() {
	for _, n := range f {
		n.await("the cluster to be whole", func() bool {
			_, text := n.get("/metrics")
			return numberAfter("ambit_cluster_voters_reachable", text) == float64(len(f)) &&
				numberAfter("ambit_cluster_quorum", text) == 1 && numberAfter("ambit_ready", text) == 1
		})
	}
}

func (s *site) leads() bool { return s.metric(`ambit_cluster_role{role="leader"}`) == 1 }

// followersFirst returns the nodes with the leader last.
func (f fleet) followersFirst() (ordered fleet) {
	f[0].await("a leader", func() bool {
		var leaders fleet
		ordered = nil
		for _, n := range f {
			if n.leads() {
				leaders = append(leaders, n)
			} else {
				ordered = append(ordered, n)
			}
		}
		ordered = append(ordered, leaders...)
		return len(leaders) == 1
	})
	return ordered
}

// insist repeats a request that does no harm twice, since a busy machine can bring on an election.
func (s *site) insist(request func() error) {
	s.t.Helper()
	var err error
	s.await("the cluster to be available", func() bool {
		err = request()
		return !ldap.IsErrorWithCode(err, ldap.LDAPResultUnavailable)
	})
	must(s.t, err)
}

func TestANodeThatHasLostItsClusterFilesDoesNotStart(t *testing.T) {
	f := found(newSite(t, t.TempDir())).join()
	for _, n := range f {
		n.Kill()
	}
	for i, lost := range []string{"cluster/raft.db", "cluster"} {
		must(t, os.RemoveAll(filepath.Join(f[i].data, lost)))
		_, err := rig.StartAmbit(t.Context(), binary, "--data", f[i].data, "--config", f[i].config)
		wantIn(t, fmt.Sprint(err), "exit status 1", "is missing", "join again")
	}
	// The remedy for the last node works.
	f[1].run("cluster", "recover", "--single", "--yes")
	f[1].start()
	must(t, addPerson(f[1].admin(), "afterwards", corp))
}

// slowLink returns an address that leads to target, and carries a number of bytes a second that way on each connection.
func slowLink(t *testing.T, target string, rate int) string {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { l.Close() })
	carry := func(in net.Conn) {
		defer in.Close()
		out, err := net.Dial("tcp", target)
		if err != nil {
			return
		}
		defer out.Close()
		go func() { _, _ = io.Copy(in, out); in.Close() }()
		for buffer := make([]byte, 64<<10); err == nil; {
			var n int
			if n, err = in.Read(buffer); n > 0 {
				time.Sleep(time.Second * time.Duration(n) / time.Duration(rate)) // the link's pace
				_, err = out.Write(buffer[:n])
			}
		}
	}
	go func() {
		for in, err := l.Accept(); err == nil; in, err = l.Accept() {
			go carry(in)
		}
	}()
	return l.Addr().String()
}

func TestAFollowerBehindASlowLinkCatchesUp(t *testing.T) {
	free, err := net.Listen("tcp", nodeHost(2)+":0")
	must(t, err)
	must(t, free.Close())
	const bytesPerSecond = 40e6 / 8
	f := found(newSite(t, t.TempDir())).join().join("--address", slowLink(t, free.Addr().String(), bytesPerSecond), "--listen", free.Addr().String())
	slow := f[2]
	// The first lot is in the log, and the second is more than that keeps.
	for lot, writes := range sized([]int{4}, []int{20, 70}) {
		slow.stop()
		admin := f[0].admin()
		for i := range writes {
			uid := fmt.Sprintf("photo%d-%d", lot, i)
			f[0].insist(func() error {
				if err := addPerson(admin, uid, corp, attributes{"jpegPhoto": {photo(2e6)}}); !ldap.IsErrorWithCode(err, ldap.LDAPResultEntryAlreadyExists) {
					return err
				}
				return nil
			})
		}
		began := time.Now()
		slow.start()
		slow.awaitReady()
		took := time.Since(began)
		if got := slow.count(slow.admin(), fmt.Sprintf("(uid=photo%d-*)", lot)); got != writes {
			t.Errorf("it has %d of %d entries", got, writes)
		}
		info, err := os.Stat(filepath.Join(f[0].data, "cluster", "raft.db"))
		must(t, err)
		t.Logf("caught up on %d writes of 2 MB in %v; raft.db takes %d MiB", writes, took.Round(time.Second), info.Size()/mib)
	}
}

// bindAgainAndAgain binds on each node, with a right password and a wrong one. The function
// that it returns ends that, and gives the number of right ones and the longest wait.
func (f fleet) bindAgainAndAgain() (end func() (binds int, longest time.Duration)) {
	var clients sync.WaitGroup
	var ended atomic.Bool
	counts, waits := make([]int, len(f)), make([]time.Duration, len(f))
	for i, n := range f {
		conn := n.admin()
		clients.Go(func() {
			for ; !ended.Load(); time.Sleep(50 * time.Millisecond) { // their pace
				for _, name := range []string{reader, fmt.Sprint("nobody", i, "-", counts[i])} {
					began := time.Now()
					err := conn.Bind(name, password)
					waits[i] = max(waits[i], time.Since(began))
					if name == reader && err != nil || name != reader && !ldap.IsErrorWithCode(err, ldap.LDAPResultInvalidCredentials) {
						n.t.Errorf("a bind as %s on node %d: %v", name, i, err)
					}
				}
				counts[i]++
			}
		})
	}
	return func() (binds int, longest time.Duration) {
		ended.Store(true)
		clients.Wait()
		for i := range f {
			binds, longest = binds+counts[i], max(longest, waits[i])
		}
		return binds, longest
	}
}

func TestBindsGoOnDuringALargeImport(t *testing.T) {
	accounts := sized(5000, 100_000)
	for _, nodes := range []int{1, 3} {
		t.Run(fmt.Sprint(nodes, " nodes"), func(t *testing.T) {
			f := fleet{newSite(t, t.TempDir(), "throttle: {exempt: [127.0.0.1]}", sized("cluster: {election_timeout: 3s}", ""))}
			if nodes == 1 {
				f[0].start()
			} else {
				f = found(f[0]).join().join().followersFirst()
			}
			via, secret := f[0], filepath.Join(t.TempDir(), "password")
			must(t, os.WriteFile(secret, []byte(password), 0o600))
			importing := func(file string) (string, error) {
				out, err := rig.AmbitCommand(t.Context(), binary, "import", "--server", "http://"+via.HTTP, "--as", "admin", "--password-file", secret, file).CombinedOutput()
				return string(out), err
			}
			people := func(count int, end string) string {
				return via.ldif(func(w io.Writer) { writeUnit(w, "staff", count, 10); fmt.Fprint(w, end) })
			}
			faulty, whole := people(accounts/10, "dn: uid=last,"+corp+"\nobjectClass: inetOrgPerson\n"), people(accounts, "")

			end := f.bindAgainAndAgain()
			out, _ := importing(faulty)
			wantIn(t, out, "nothing was imported")
			began := time.Now()
			out, err := importing(whole) // so the first has left nothing
			took := time.Since(began)
			for _, n := range f {
				if conn := n.admin(); err == nil {
					n.await("all accounts", func() bool { return n.count(conn, "(uid=staff*)") == accounts })
				}
			}
			binds, longest := end()
			if err != nil {
				t.Fatal(errors.Join(err, errors.New(out)))
			}
			t.Logf("%d accounts in %v; the longest of %d binds %v; the last node has %.0f MiB", accounts, took.Round(time.Second), 2*binds, longest.Round(time.Millisecond), f[nodes-1].memory())
			via.await("each bind to be audited", func() bool {
				p, err := via.try("audit", "--action", "bind", "--actor", reader, "--limit", "0", "--json")
				must(t, err)
				return strings.Count(p.Output(), "by password") == binds
			})
			if *long && (longest > time.Second || nodes > 1 && !f[nodes-1].leads()) {
				t.Error("a bind took more than a second, or the leader has changed")
			}
		})
	}
}
