package ldapserver

import (
	"context"
	"errors"
	"net"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-ldap/ldap/v3"
)

// pipe connects a client in memory, for tests that run on synctest's clock.
func pipe(t *testing.T, cfg Config) (*rig, *wire) {
	r := &rig{t: t, dir: newFake(), seen: &tally{counts: map[string]int{}}}
	cfg.Observer, cfg.AllowPlainPasswords = r.seen, true
	var err error
	r.Server, err = New(r.dir, cfg)
	must(t, err)
	client, socket := net.Pipe()
	r.welcome(socket, false)
	t.Cleanup(func() { must(t, errors.Join(client.Close(), r.Shutdown(context.Background()))) })
	return r, newWire(t, client)
}

func TestAbandon(t *testing.T) {
	r := newRig(t, Config{})
	w := r.wire().send(msg(1, searchOp("cn=block", anyEntry)))
	r.await(r.dir.entered)
	w.send(msg(2, abandonOp(77)), msg(3, abandonOp(1), seq(str("1.2.3"), yes)), msg(4, searchOp("count=1", anyEntry))).expect(4, success)
	r.counted("search canceled", 0)
	w.send(msg(5, abandonOp(1)))
	r.await(r.dir.cancelled)

	w.send(msg(6, searchOp("count=-1", anyEntry)), msg(7, abandonOp(6))).login()
	r.counted("search canceled", 2)
	w.send(msg(8, searchOp("count=1", anyEntry))).expect(8, success)
}

func TestLeavingStopsSearchesButNotWrites(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := pipe(t, Config{})
		w.send(msg(1, deleteOp("cn=block")), msg(2, searchOp("cn=block", anyEntry)), msg(3, abandonOp(1)))
		must(t, w.conn.Close())
		r.await(r.dir.cancelled)
		close(r.dir.release)
		synctest.Wait()
		r.counted("search canceled", 1)
		r.counted("delete success", 1)
		r.counted("disconnected", 1)
	})
}

func TestBindWaitsAndHoldsBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := pipe(t, Config{})
		w.send(msg(1, deleteOp("cn=block")), msg(2, bindOp("cn=block", "right")), msg(3, deleteOp("cn=a")))
		for id := int64(1); id <= 2; id++ {
			synctest.Wait()
			if got := r.dir.count(); got != int(id) {
				t.Fatalf("%d requests have begun while message %d runs", got, id)
			}
			r.dir.release <- struct{}{}
			w.expect(id, success)
		}
		w.expect(3, success)
		if _, caller := r.dir.last(); caller == nil {
			t.Error("the request after the bind ran as anonymous")
		}
	})
}

func TestFailedBindLeavesNoIdentity(t *testing.T) {
	w := newRig(t, Config{}).wire()
	for _, bind := range []string{
		msg(1, bindOp("uid=dana", "wrong")), msg(1, bindOp("uid=dana", "")), msg(1, bindOp("", "")), msg(1, bindOp("cn=panic", "right")),
		msg(1, el(0x60, num(3), str(""), el(0xa3))), msg(1, el(0x60)), msg(1, bindOp("uid=dana", "right"), seq(str("1.2.3"), yes)),
	} {
		before := w.login().identity()
		w.send(bind).receive()
		if after := w.identity(); before != "dn:uid=dana" || after != "" {
			t.Errorf("%q changed the identity from %q to %q", bind, before, after)
		}
	}
}

func TestPipeliningPastTheLimitIsOnlySlowed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := pipe(t, Config{Limits: Limits{MaxRequestsPerConnection: 2}})
		w.send(strings.Repeat(msg(1, deleteOp("cn=a")), 40))
		for range 40 {
			w.expect(1, success)
		}
		r.counted("requests_per_connection", 0)
	})
}

func TestManyClientsShareOneConnection(t *testing.T) {
	c := newRig(t, Config{}).client()
	var clients sync.WaitGroup
	for range 16 {
		clients.Go(func() {
			for range 5 {
				result, err := c.Search(&ldap.SearchRequest{BaseDN: "count=400", Filter: "(a=*)"})
				if err = errors.Join(err, c.Del(ldap.NewDelRequest("cn=a", nil))); err != nil || len(result.Entries) != 400 {
					t.Errorf("entries are missing, or: %v", err)
				}
			}
		})
	}
	clients.Wait()
}

func TestShutdown(t *testing.T) {
	r := newRig(t, Config{})
	idle, halfWay := r.wire().login(), r.wire().login().send("\x30\x20")
	working := r.wire().send(msg(1, searchOp("cn=block", anyEntry)))
	r.await(r.dir.entered)
	stopped := make(chan error)
	go func() { stopped <- r.Shutdown(t.Context()) }()
	idle.expectNotice(unavailable)
	halfWay.expectNotice(unavailable)
	close(r.dir.release)
	working.expect(1, success)
	working.expectNotice(unavailable)
	must(t, <-stopped)
	r.counted("connected", 3)
	r.counted("disconnected", 3)
}

func TestShutdownOutOfTimeCancelsRequests(t *testing.T) {
	r := newRig(t, Config{})
	w := r.wire().send(msg(1, deleteOp("cn=block")))
	r.await(r.dir.entered)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := r.Shutdown(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("Shutdown = %v", err)
	}
	r.await(r.dir.cancelled)
	w.expectEnd()
}

type failingListener struct {
	net.Listener
	failures int
}

func (l *failingListener) Accept() (net.Conn, error) {
	if l.failures > 0 {
		l.failures--
		return nil, syscall.EMFILE
	}
	return l.Listener.Accept()
}

func TestListenerOutlivesFailingAccept(t *testing.T) {
	r := newRig(t, Config{})
	dial(t, listen(t, r.Server, func(l net.Listener) error { return r.Serve(&failingListener{l, 3}) })).login()
	r.counted("accept", 3)
}

func TestQuietConnectionKeepsItsState(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := pipe(t, Config{Limits: Limits{IdleTimeout: time.Minute}})
		w.login()
		for range 3 {
			time.Sleep(59 * time.Second)
			if got := w.identity(); got != "dn:uid=dana" {
				t.Fatalf("the identity is now %q", got)
			}
		}
		w.send(msg(1, searchOp("cn=block", anyEntry)))
		time.Sleep(time.Hour) // not idle while a request runs
		close(r.dir.release)
		w.expect(1, success)
		since := time.Now()
		w.expectNotice(adminLimitExceeded)
		if got := time.Since(since).Round(time.Second); got != time.Minute {
			t.Errorf("closed after %v on the test's clock", got)
		}
		r.counted("idle_timeout", 1)
	})
}
