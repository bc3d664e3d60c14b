package ldapserver

import (
	"fmt"
	"testing"

	"github.com/go-ldap/ldap/v3"
)

// page asks for a page of five entries' search, and returns the reply's cookie.
func (w *wire) page(id, size int64, cookie string, want resultCode, entries int) string {
	w.t.Helper()
	r := w.send(msg(id, searchOp("count=5", anyEntry), pageControl(size, cookie))).expect(id, want)
	if r.entries != entries {
		w.t.Errorf("the page has %d entries, want %d", r.entries, entries)
	}
	control, err := ldap.DecodeControl(r.packet.Children[2].Children[0])
	must(w.t, err)
	return string(control.(*ldap.ControlPaging).Cookie)
}

func TestPagingWithGoLDAP(t *testing.T) {
	r := newRig(t, Config{})
	result, err := r.client().SearchWithPaging(&ldap.SearchRequest{BaseDN: "count=25", Filter: "(a=*)"}, 10)
	must(t, err)
	for i := range 25 {
		if len(result.Entries) != 25 || result.Entries[i].DN != fmt.Sprint("cn=", i) {
			t.Fatalf("%d entries, or the wrong one at %d", len(result.Entries), i)
		}
	}
	r.counted("search success", 3)
}

func TestCookieEnds(t *testing.T) {
	r := newRig(t, Config{Limits: Limits{MaxPagedSearches: 2}})
	for name, end := range map[string]func(w *wire, cookie string){
		"used":      func(w *wire, cookie string) { w.page(2, 1, cookie, success, 1) },
		"size 0":    func(w *wire, cookie string) { w.page(2, 0, cookie, success, 0) },
		"abandoned": func(w *wire, _ string) { w.send(msg(2, abandonOp(1))) },
		"bind":      func(w *wire, _ string) { w.login() },
		"crowded":   func(w *wire, _ string) { w.page(2, 1, "", success, 1); w.page(3, 1, "", success, 1) },
	} {
		t.Run(name, func(t *testing.T) {
			w := dial(t, r.address).login()
			cookie := w.page(1, 2, "", success, 2)
			end(w, cookie)
			w.page(9, 2, cookie, unwillingToPerform, 0)
		})
	}
	r.counted("paged_searches", 1)
}

func TestCookieServesOneSearchOnOneConnection(t *testing.T) {
	r := newRig(t, Config{})
	w := r.wire()
	cookie := w.page(1, 2, "", success, 2)
	r.wire().page(1, 2, cookie, unwillingToPerform, 0)
	for _, op := range []string{searchOp("count=6", anyEntry), searchOp("count=5", el(0xa0)), searchOp("count=5", anyEntry, str("cn"))} {
		w.send(msg(2, op, pageControl(2, cookie))).expect(2, unwillingToPerform)
	}
	if last := w.page(3, 10, cookie, success, 3); last != "" {
		t.Errorf("the last page has the cookie %q", last)
	}
}
