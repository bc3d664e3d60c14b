package ldapserver

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"example.com/ambit/directory"
)

func TestNegativeLimitsAreRefused(t *testing.T) {
	_, err := New(newFake(), Config{Limits: Limits{MaxRequests: -1, IdleTimeout: -1}})
	if err == nil || !strings.Contains(err.Error(), "MaxRequests") || !strings.Contains(err.Error(), "IdleTimeout") {
		t.Errorf("New = %v", err)
	}
}

func TestMessageSize(t *testing.T) {
	sized := func(n int) string { return msg(5, deleteOp(strings.Repeat("x", n))) }
	r := newRig(t, Config{Limits: Limits{MaxUnboundMessageBytes: len(sized(100)), MaxMessageBytes: len(sized(9000))}})
	for _, tc := range []struct {
		w          *wire
		fits, over int
	}{{r.wire(), 100, 101}, {r.wire().login(), 9000, 9001}, {r.wire().login(), 9000, 16 << 20}} {
		tc.w.send(sized(tc.fits)).expect(5, success)
		tc.w.send(sized(tc.over)).expect(5, adminLimitExceeded)
		tc.w.expectNotice(adminLimitExceeded)
	}
	r.wire().send("\x30\x84\x7f\xff\xff\xff").expectNotice(adminLimitExceeded)
	r.counted("unbound_message_bytes", 2)
	r.counted("message_bytes", 2)
}

func TestOversizeMessageMayFinishOverASlowLink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, w := pipe(t, Config{})
		message := msg(5, deleteOp(strings.Repeat("x", 100<<10)))
		w.send(message[:100]).expect(5, adminLimitExceeded)
		w.expect(0, adminLimitExceeded)
		time.Sleep(time.Second)
		w.send(message[100:]).expectEnd()
	})
}

func TestLimitsWithinAMessage(t *testing.T) {
	r := newRig(t, Config{Limits: Limits{MaxFilterDepth: 3, MaxFilterItems: 5, MaxMessageElements: 100}})
	w := r.wire()
	for _, tc := range []struct {
		limit string
		fits  int
		op    func(n int) string
	}{
		{"filter_depth", 2, func(n int) string {
			filter := anyEntry
			for range n {
				filter = el(0xa2, filter)
			}
			return searchOp("ou=a", filter)
		}},
		{"filter_items", 4, func(n int) string { return searchOp("ou=a", el(0xa1, strings.Repeat(anyEntry, n))) }},
		{"filter_items", 4, func(n int) string {
			return searchOp("ou=a", el(0xa4, str("cn"), seq(strings.Repeat(el(0x81, "x"), n))))
		}},
		{"message_elements", 100, func(n int) string { return searchOp("ou=a", anyEntry, strings.Repeat(str("cn"), n)) }},
		{"message_elements", 95, func(n int) string { return addOp("cn=a", "cn", strings.Repeat(str(""), n)) }},
	} {
		before := r.seen.get(tc.limit)
		w.send(msg(1, tc.op(tc.fits))).expect(1, success)
		w.send(msg(2, tc.op(tc.fits+1))).expect(2, adminLimitExceeded)
		r.counted(tc.limit, before+1)
	}
}

func TestConnectionLimit(t *testing.T) {
	r := newRig(t, Config{Limits: Limits{MaxConnections: 1}})
	first := r.wire().login()
	r.wire().expectNotice(busy)
	first.login()
	r.counted("connections", 1)
}

func TestRequestsPerConnection(t *testing.T) {
	r := newRig(t, Config{Limits: Limits{MaxRequestsPerConnection: 2}})
	w := r.wire().send(msg(1, deleteOp("cn=block")), msg(2, searchOp("cn=block", anyEntry)))
	w.send(msg(3, deleteOp("cn=a"))).expect(3, busy)
	w.send(msg(4, searchOp("ou=a", anyEntry))).expect(4, busy)
	r.counted("requests_per_connection", 2)
	w.send(msg(5, abandonOp(2)))
	r.await(r.dir.cancelled)
	close(r.dir.release)
	w.expect(1, success)
	w.send(msg(6, deleteOp("cn=a"))).expect(6, success)
}

func TestRequestsOnTheServer(t *testing.T) {
	r := newRig(t, Config{Limits: Limits{MaxRequests: 4}})
	block := msg(1, deleteOp("cn=block"))
	r.wire().send(block, block, block, msg(2, deleteOp("cn=a"))).expect(2, busy)
	modest := r.wire().login().send(block)
	for range 4 {
		r.await(r.dir.entered)
	}
	r.wire().send(msg(3, searchOp("ou=a", anyEntry))).expect(3, busy)
	r.counted("requests", 2)
	close(r.dir.release)
	modest.expect(1, success)
}

func TestMessageMayArriveInPiecesButMustArrive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := pipe(t, Config{Limits: Limits{ReadTimeout: time.Minute}})
		for _, b := range []byte("\x30\x82\x00\x09\x02\x01\x01\x4a\x04cn=a") {
			time.Sleep(2 * time.Second)
			w.send(string([]byte{b}))
		}
		w.expect(1, success)
		w.send("\x30\x09\x02").expectNotice(adminLimitExceeded)
		r.counted("read_timeout", 1)
	})
}

func TestStalledReaderGivesUpItsSlot(t *testing.T) {
	r := newRig(t, Config{Limits: Limits{WriteTimeout: 50 * time.Millisecond}})
	r.wire().send(msg(1, searchOp("count=-1", anyEntry)), msg(2, searchOp("count=-1", anyEntry)))
	r.await(r.dir.cancelled)
	must(t, r.Shutdown(t.Context())) // and the rig checks that no slot is held
	r.counted("write_timeout", 1)
}

func TestSearchTime(t *testing.T) {
	r := newRig(t, Config{Limits: Limits{MaxSearchTime: time.Millisecond}})
	r.wire().send(msg(1, el(0x63, str("count=-1"), enum(2), enum(0), num(0), num(1<<40), no, anyEntry, seq()))).expect(1, timeLimitExceeded)
	if request, _ := r.dir.last(); request.(directory.SearchRequest).TimeLimit != time.Millisecond {
		t.Errorf("the directory got %+v", request)
	}
	r.counted("search_time", 1)
}
