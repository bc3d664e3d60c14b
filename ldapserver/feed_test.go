package ldapserver

import (
	"context"
	"testing"

	asn1 "github.com/go-asn1-ber/asn1-ber"

	"example.com/ambit/directory"
)

// Changes gives two entries for no cookie, and nothing for the one that it gave.
func (f *fake) Changes(_ context.Context, _ *directory.Caller, r directory.FeedRequest, emit func(directory.FeedEvent) error) (directory.FeedResult, error) {
	if r.Cookie != "" && r.Cookie != "good" {
		return directory.FeedResult{}, &directory.Error{Fault: directory.Unwilling, Reason: directory.RefreshRequired}
	}
	for i := 0; i < 2 && r.Cookie == ""; i++ {
		if err := emit(directory.FeedEvent{Entry: numberedEntry(i)}); err != nil {
			return directory.FeedResult{}, err
		}
	}
	return directory.FeedResult{Cookie: "good"}, nil
}

func syncControl(mode int64, rest ...string) string {
	return seq(str(oidSyncRequest), yes, str(seq(append([]string{enum(mode)}, rest...)...)))
}

// persist starts a search that persists, and reads up to the end of its refresh.
func (w *wire) persist(id int64) *wire {
	w.t.Helper()
	w.send(msg(id, searchOp("dc=a", anyEntry), syncControl(modeRefreshAndPersist, str("good"))))
	p, err := asn1.ReadPacket(w.in)
	must(w.t, err)
	if name := p.Children[1].Children[0].Data.String(); name != oidSyncInfo {
		w.t.Fatalf("the refresh ends with %q", name)
	}
	return w
}

func TestACookieThatDoesNotHold(t *testing.T) {
	w, search := newRig(t, Config{}).wire(), searchOp("dc=a", anyEntry)
	r := w.send(msg(1, search, syncControl(modeRefreshOnly, str("stale")))).receive()
	if code := r.packet.Children[1].Children[0].Value; code != int64(4096) || r.entries != 0 {
		t.Errorf("without reloadHint: result %v after %d entries", code, r.entries)
	}
	r = w.send(msg(2, search, syncControl(modeRefreshOnly, str("stale"), yes))).expect(2, success)
	if done := r.packet.Children[2].Children[0].Children[1].Data.String(); done != seq(str("good")) || r.entries != 2 {
		t.Errorf("with reloadHint: %q after %d entries", done, r.entries)
	}
	w.send(msg(3, search, seq(str(oidDirSync), yes, str(seq(num(0), num(0), str("stale")))))).expect(3, unwillingToPerform)
	w.send(msg(4, search, syncControl(2))).expect(4, protocolError)
}

func TestASearchThatPersistsEnds(t *testing.T) {
	r := newRig(t, Config{Limits: Limits{MaxRequests: 8}})
	rebinding, staying := r.wire().persist(1), r.wire().persist(1)
	r.wire().send(msg(1, searchOp("dc=a", anyEntry), syncControl(modeRefreshAndPersist))).expect(1, busy)

	rebinding.send(msg(2, bindOp("", ""))).expect(1, operationsError)
	rebinding.expect(2, success)
	rebinding.persist(3).send(msg(4, abandonOp(3)), msg(5, bindOp("", ""))).expect(5, success)

	r.beginShutdown()
	staying.expect(1, unavailable)
	staying.expectNotice(unavailable)
}

func TestNoOpIsNeverIgnored(t *testing.T) {
	r := newRig(t, Config{})
	noOp := seq(str(oidOpenLDAPNoOp))
	w := r.wire().login()
	w.send(msg(2, deleteOp("cn=a"), noOp)).expect(2, success)
	if request, _ := r.dir.last(); !request.(directory.DeleteRequest).NoOp {
		t.Error("the directory was asked for a real delete")
	}
	w.send(msg(3, extended(oidPasswordModify), noOp)).expect(3, unavailableCriticalExtension)
}

func TestAMalformedSortCountsOnlyIfCritical(t *testing.T) {
	w, search := newRig(t, Config{}).wire(), searchOp("count=3", anyEntry)
	keys := str(seq(seq(str("cn"), str(""), no))) // with none of the context tags
	if r := w.send(msg(1, search, seq(str(oidSort), keys))).expect(1, success); r.entries != 3 {
		t.Errorf("got %d entries, want 3", r.entries)
	}
	w.send(msg(2, search, seq(str(oidSort), yes, keys))).expect(2, protocolError)
}
