package e2e

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

func TestRestartKeepsEverything(t *testing.T) {
	t.Parallel()
	s := serve(t)
	admin := s.populate()
	must(t, add(admin, "cn=team,"+sales, attributes{"objectClass": {"groupOfNames"}, "cn": {"team"}, "member": {omar, mei}}))
	must(t, replace(admin, ivan, "ambitServiceUser", "TRUE"))
	key := newKey(t, admin, ivan)
	state := func() string {
		entries, err := search(s.bind(rig.FirstAdministrator, adminPassword), rig.Suffix, "(objectClass=*)", "*", "+")
		must(t, err)
		certificate, err := os.ReadFile(s.certificateFile())
		must(t, err)
		return describe(entries) + "\n" + string(certificate)
	}

	before := state()
	must(t, s.Stop())
	s.verify()
	s.start()
	if after := state(); after != before {
		t.Errorf("before:\n%s\nafter:\n%s", before, after)
	}
	s.bind(ivan, key)
	wantValues(t, s.bind(helen, userPassword), rig.Suffix, "uid", "helen", "omar")
}

func describe(entries []*ldap.Entry) string {
	var lines []string
	for _, e := range entries {
		for _, a := range e.Attributes {
			lines = append(lines, fmt.Sprintf("%s %s: %q", e.DN, a.Name, a.Values))
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}

func TestStopSeesOffOpenConnections(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.populate()
	idle := s.dialRaw()
	s.awaitMetric("ambit_ldap_connections 2")

	must(t, s.Stop())
	notice, err := io.ReadAll(idle)
	must(t, err)
	if !strings.Contains(string(notice), noticeOfDisconnection) {
		t.Errorf("an idle client got %q, want a Notice of Disconnection", notice)
	}
	if log := s.Log(); !strings.Contains(log, "msg=stopped") || strings.Contains(log, "level=WARN") {
		t.Errorf("not a clean stop:\n%s", log)
	}
}

func TestAcknowledgedWritesSurviveAKill(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.populate()
	writers := make([]writer, 6)
	for i := range writers {
		writers[i].name = fmt.Sprint("writer", i)
	}
	for round := 1; round <= 4; round++ {
		var steps atomic.Int64
		var group sync.WaitGroup
		for i := range writers {
			conn := s.bind(rig.FirstAdministrator, adminPassword)
			group.Go(func() { writers[i].writeUntilCut(t, conn, &steps) })
		}
		err := s.Await(t.Context(), func() bool { return steps.Load() >= int64(25*round) || t.Failed() })
		s.Kill()
		group.Wait()
		must(t, err)

		if round%2 == 0 { // otherwise the server itself meets the store as the crash left it
			s.verify()
		}
		s.start()
		admin := s.bind(rig.FirstAdministrator, adminPassword)
		for i := range writers {
			writers[i].check(t, admin)
		}
	}
	must(t, s.Stop())
	s.verify()
}

// writer adds devices, numbered from 0. Step 2n adds device n, and step 2n+1
// sets two of its attributes in one Modify.
type writer struct {
	name string
	done int // acknowledged steps
}

func (w *writer) writeUntilCut(t *testing.T, conn *ldap.Conn, steps *atomic.Int64) {
	for ; ; w.done++ {
		cn := w.name + "-" + strconv.Itoa(w.done/2)
		dn := "cn=" + cn + "," + sales
		var err error
		if w.done%2 == 0 {
			err = add(conn, dn, attributes{"objectClass": {"device"}, "cn": {cn}})
		} else {
			request := ldap.NewModifyRequest(dn, nil)
			request.Add("description", []string{"set"})
			request.Add("owner", []string{omar})
			err = conn.Modify(request)
		}
		if e, ok := errors.AsType[*ldap.Error](err); ok && e.ResultCode < ldap.ErrorNetwork {
			t.Errorf("%s, step %d: %v", w.name, w.done, err)
		}
		if err != nil {
			return
		}
		steps.Add(1)
	}
}

// check wants every acknowledged step, and of the one that was cut all or nothing.
func (w *writer) check(t *testing.T, conn *ldap.Conn) {
	t.Helper()
	entries, err := search(conn, sales, "(cn="+w.name+"-*)")
	must(t, err)
	found := 0
	for _, e := range entries {
		described, owned := e.GetAttributeValue("description") != "", e.GetAttributeValue("owner") == omar
		if described != owned {
			t.Errorf("half of a Modify was applied:\n%s", describe([]*ldap.Entry{e}))
		}
		found++
		if described {
			found++
		}
	}
	if found != w.done && found != w.done+1 {
		t.Fatalf("%s had %d writes acknowledged, and %d are there", w.name, w.done, found)
	}
	w.done = found
}
