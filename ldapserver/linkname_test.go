package ldapserver

import (
	"os"
	"regexp"
	"sync/atomic"
	"testing"

	"github.com/hashicorp/go-hclog"
)

func TestGldapVersion(t *testing.T) {
	const checked = "v0.1.14"
	module, err := os.ReadFile("../go.mod")
	must(t, err)
	found := regexp.MustCompile(`github.com/jimlambrt/gldap (\S+)`).FindAllSubmatch(module, -1)
	if len(found) != 1 || string(found[0][1]) != checked {
		t.Fatalf("go.mod has %q, but this package was checked against gldap %s. Compare the signatures in linkname.go "+
			"with its conn.go, check that its loop reads on only after routing a message, and then update this test.", found, checked)
	}
}

// trap panics once, where gldap has read a message and not yet routed it.
type trap struct {
	hclog.Logger
	sprung atomic.Bool
}

func (l *trap) IsDebug() bool {
	if !l.sprung.Swap(true) {
		panic("in gldap's decoder")
	}
	return false
}

func TestPanicInGldapCostsOneRequest(t *testing.T) {
	r := newRig(t, Config{})
	r.mu.Lock() // orders this before the next connection
	r.router.logger = &trap{Logger: hclog.NewNullLogger()}
	r.mu.Unlock()
	w := r.wire().send(msg(1, deleteOp("cn=a")), msg(2, deleteOp("cn=a")))
	w.expect(1, protocolError)
	w.expect(2, success)
	r.counted("panic", 1)
}
