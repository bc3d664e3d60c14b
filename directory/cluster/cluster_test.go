package cluster

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/raft"

	"example.com/ambit/directory/store"
)

const hangLimit = 2 * time.Minute

var notes = store.Collection[string]{Name: "note"}

// host is a data directory, and the node that runs on it.
type host struct {
	*Node
	t    *testing.T
	data string
	s    *store.Store
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q", err, text)
	}
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(hangLimit); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never happened that ", what)
		}
	}
}

func noAudit(*store.Tx, string, string) error { return nil }

func seat(name string) Seat { return Seat{Name: name, Address: "127.0.0.1:0"} }

func newHost(t *testing.T) *host {
	h := &host{t: t, data: t.TempDir()}
	var err error
	h.s, err = store.Open(filepath.Join(h.data, "store"), store.Options{Logger: slog.New(slog.DiscardHandler)})
	must(t, err)
	t.Cleanup(func() { must(t, h.s.Close()) })
	return h
}

func (h *host) keyFile() string { return filepath.Join(h.data, "key") }

func (h *host) start() *host {
	n, err := Open(h.data, h.s)
	must(h.t, err)
	// While the node was down, its port may have gone to a connection of someone else's.
	eventually(h.t, "it listens", func() bool {
		return n.Start(Config{
			Logger: slog.New(slog.DiscardHandler), MaxStale: time.Hour, ElectionTimeout: 300 * time.Millisecond, KeyFile: h.keyFile(), Audit: noAudit,
			Serve: func(_ context.Context, request []byte) []byte { return request }, Lead: func(context.Context) {},
		}) == nil
	})
	h.t.Cleanup(func() { must(h.t, n.Close()) })
	h.Node = n
	return h
}

// found makes a cluster of one, from a store that has a note.
func found(t *testing.T) *host {
	t.Parallel()
	h := newHost(t)
	must(t, errors.Join(h.put("before"), os.WriteFile(h.keyFile(), []byte("key"), 0o600)))
	_, err := Init(t.Context(), h.data, h.s, seat("a"), noAudit)
	must(t, err)
	if err := h.put("offline"); !errors.Is(err, store.ErrUnwritable) {
		t.Errorf("a write to a node that is not served: %v", err)
	}
	leaderOf(h.start())
	return h
}

func (h *host) invite(lifetime time.Duration) (text string) {
	eventually(h.t, "it gives a token", func() bool {
		var err error
		text, err = h.Invite(h.t.Context(), lifetime)
		return err == nil
	})
	return text
}

func (h *host) joinWith(token, name string) error {
	_, err := Join(h.t.Context(), h.data, h.s, seat(name), token, h.keyFile())
	return err
}

func (h *host) add(name string) *host {
	other, token := newHost(h.t), h.invite(time.Hour)
	eventually(h.t, name+" joins", func() bool { return other.joinWith(token, name) == nil })
	other.start()
	eventually(h.t, name+" votes", func() bool { return other.describe(member{Name: name}, "").Role == RoleFollower })
	return other
}

func (h *host) put(name string) error {
	return h.s.Update(h.t.Context(), func(tx *store.Tx) error { notes.Put(tx, name, name); return nil })
}

func (h *host) has(name string) bool {
	v, err := h.s.View()
	must(h.t, err)
	defer v.Release()
	_, ok := notes.Get(v, name)
	return ok
}

func leaderOf(hosts ...*host) (leader *host) {
	eventually(hosts[0].t, "one leads", func() bool {
		for _, leader = range hosts {
			if leader.Leading() == nil {
				return true
			}
		}
		return false
	})
	return leader
}

func putOn(name string, hosts ...*host) {
	eventually(hosts[0].t, name+" is stored", func() bool { return leaderOf(hosts...).put(name) == nil })
}

func TestATokenAdmitsOneNode(t *testing.T) {
	a, b := found(t), newHost(t)
	good, expired := a.invite(time.Hour), a.invite(time.Nanosecond)
	wantError(t, b.joinWith(expired, "b"), "unknown, used or expired")
	wantError(t, b.joinWith(good[:len(good)-9], "b"), "not a whole token")
	wantError(t, b.joinWith(good, "b c"), "cannot name a node")
	wantError(t, b.joinWith(good, "a"), "the cluster has a node a")
	_, err := a.Invite(t.Context(), 8*24*time.Hour)
	wantError(t, err, "at most 168h")

	for name, spoil := range map[string]func(*joinToken){
		"unknown authority":    func(t *joinToken) { other, _ := newAuthority(); t.Authority = other.Certificate },
		"not that of a member": func(t *joinToken) { t.Members[0].Fingerprint = "other" },
	} {
		spoilt, err := parseJoinToken(good)
		must(t, err)
		spoil(&spoilt)
		_, err = spoilt.apply(t.Context(), application{})
		wantError(t, err, name)
	}

	must(t, b.joinWith(good, "b"))
	if key, _ := os.ReadFile(b.keyFile()); string(key) != "key" || !b.has("before") {
		t.Error("the node lacks the key file or the data")
	}
	wantError(t, newHost(t).joinWith(good, "c"), "unknown, used or expired")
	if s := a.Status(); s.Voters != 1 || len(s.Members) != 2 || a.put("alone") != nil {
		t.Errorf("a node that has not started must not count: %+v", s)
	}
	wantError(t, a.Remove(t.Context(), "a"), "last voter")
	wantError(t, a.Remove(t.Context(), "z"), "has no node")
	must(t, a.Remove(t.Context(), "b"))
}

func TestSeats(t *testing.T) {
	for want, s := range map[string]Seat{
		"cannot name":    {Address: "127.0.0.1:1"},
		"not HOST:PORT":  {Name: "a", Address: "127.0.0.1"},
		"cannot reach":   {Name: "a", Address: "0.0.0.0:1"},
		"other than 0":   {Name: "a", Address: "127.0.0.1:0", Listen: "127.0.0.1:0"},
		`"x" is not HOS`: {Name: "a", Address: "127.0.0.1:1", Listen: "x"},
	} {
		_, err := s.withDefaults()
		wantError(t, err, want)
	}
}

func TestANodeThatWasAwayCatchesUpFromASnapshot(t *testing.T) {
	a := found(t)
	b, c := a.add("b"), a.add("c")
	must(t, c.Close())
	d := leaderOf(a, b).add("d") // whom c has never heard of
	putOn("meanwhile", a, b, d)
	for _, h := range []*host{a, b, d} {
		eventually(t, "it has the write", func() bool { return h.has("meanwhile") })
		config := h.raft.ReloadableConfig()
		config.TrailingLogs = 0
		must(t, errors.Join(h.raft.ReloadConfig(config), h.raft.Snapshot().Error()))
	}
	eventually(t, "d leads", func() bool {
		_ = leaderOf(a, b, d).raft.LeadershipTransferToServer("d", raft.ServerAddress(d.Address)).Error()
		return d.Leading() == nil
	})
	c.start()
	if c.Fresh() == nil && !c.has("meanwhile") {
		t.Error("it is fresh before it has caught up")
	}
	eventually(t, "c is fresh", func() bool { return c.Fresh() == nil })
	if !c.has("meanwhile") || !c.has("before") {
		t.Error("it is fresh without the data")
	}
}

func TestOnlyMembersAreAnswered(t *testing.T) {
	a := found(t)
	b := a.add("b")
	ask := func() error { _, _, err := b.call(t.Context(), a.Address, pathHeartbeat, nil); return err }
	must(t, ask())
	eventually(t, "b is removed", func() bool { _ = a.Remove(t.Context(), "b"); return len(a.Status().Members) == 1 })
	wantError(t, ask(), "not a member")

	// Nor does it help to have had the authority's key.
	forged := *b.identity
	var err error
	forged.Own.Certificate, err = b.Authority.issue("a", b.Own.Key.Public().(ed25519.PublicKey))
	must(t, err)
	for _, id := range []*identity{b.identity, &forged} {
		stranger := &Node{identity: id}
		stranger.adopt(*a.roster.Load())
		conn, err := (&network{node: stranger}).dial(t.Context(), a.Address, protocolRaft)
		must(t, errors.Join(err, conn.SetDeadline(time.Now().Add(hangLimit))))
		if _, err := conn.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
			t.Errorf("a Raft connection: %v", err)
		}
		conn.Close()
	}
	anonymous, err := joinToken{Authority: a.Authority.Certificate, Members: a.roster.Load().Members}.client()
	must(t, err)
	for _, path := range []string{pathHeartbeat, pathForward, pathCatchUp, pathInvite, pathRemove} {
		reply, err := post(t.Context(), anonymous, a.Address, path, nil)
		wantError(t, err, "not a member")
		if err == nil {
			reply.Body.Close()
		}
	}
	putOn("after", a)
	if b.has("after") {
		t.Error("the removed node is still sent writes")
	}
}

func TestANodeThatCannotApplyStepsAside(t *testing.T) {
	a := found(t)
	b, c := a.add("b"), a.add("c")
	broken := leaderOf(a, b, c)
	wantError(t, broken.s.Apply(1<<40, []byte("damaged")), "a commit failed")
	putOn("after", a, b, c)
	eventually(t, "it takes no part", func() bool { return errors.Is(broken.Fresh(), errBroken) && broken.leader() == "" })
	if _, err := (machine{broken.Node}).Snapshot(); err == nil || broken.has("after") {
		t.Error("it would take a snapshot")
	}
}

func TestForwardAndRecover(t *testing.T) {
	a := found(t)
	b := a.add("b")
	leader, follower := a, b
	eventually(t, "a request is forwarded", func() bool {
		if leader.Leading() != nil {
			leader, follower = follower, leader
		}
		name := fmt.Sprint("note ", time.Now())
		if leader.put(name) != nil {
			return false
		}
		reply, err := follower.Forward(t.Context(), []byte(name))
		if err == nil && (!bytes.Equal(reply, []byte(name)) || !follower.has(name)) {
			t.Errorf("the reply is %q, or came before the write", reply)
		}
		return err == nil
	})
	putOn("last", a, b)
	must(t, errors.Join(a.Close(), b.Close()))
	for _, h := range []*host{a, b} {
		h.s.SetReplicator(nil)
		n, err := Open(h.data, h.s)
		must(t, errors.Join(err, n.Salvage(), Leave(h.data, h.s), h.put("single")))
		if n, err = Open(h.data, h.s); n != nil || err != nil || !h.has("last") {
			t.Errorf("after leaving: %v, %v, and it has the last write: %v", n, err, h.has("last"))
		}
	}
}
