package directory

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/ratelimit"
)

const (
	openedMaster   = "dc=master,dc=example,dc=com"
	openedPassword = "first-password"
)

// opened is a new directory, for the tests that reach into its layers.
type opened struct {
	*Directory
	t *testing.T
}

func newOpened(t *testing.T) *opened {
	p, path := &opened{t: t}, t.TempDir()
	opts := Options{Hasher: credential.NewHasher(credential.Cost{MemoryKiB: 8, Passes: 1}, 1, 1)}
	p.check(Init(path, "dc=example,dc=com", openedPassword, opts))
	var err error
	p.Directory, err = Open(path, opts)
	p.check(err)
	t.Cleanup(func() { p.check(p.Close()) })
	return p
}

func (p *opened) check(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

func TestTheChangesOfOneWriteAreBounded(t *testing.T) {
	p := newOpened(t)
	change := Change{Op: ChangeReplace, Attribute: Attribute{Name: "description", Values: []string{"again"}}}
	p.check(p.Modify(t.Context(), p.Owner(), ModifyRequest{DN: openedMaster, Changes: slices.Repeat([]Change{change}, edit.MaxEdits)}))
	err := p.Modify(t.Context(), p.Owner(), ModifyRequest{DN: openedMaster, Changes: slices.Repeat([]Change{change}, edit.MaxEdits+1)})
	if FaultOf(err) != LimitExceeded {
		t.Errorf("past the limit: %v", err)
	}
}

func TestOneAddressCannotFillTheHashersQueue(t *testing.T) {
	p, flooder := newOpened(t), netip.MustParseAddr("192.0.2.1")
	p.authn.FailedBinds.Throttle = Throttle{Failures: 1000, Window: time.Minute}
	bind := func(from netip.Addr) error {
		c, err := p.Bind(t.Context(), BindRequest{Name: "admin", Password: openedPassword, Origin: Origin{Address: from}})
		c.Close()
		return err
	}
	var end func()
	for range ratelimit.MaxChecks {
		end, _ = p.authn.FailedBinds.BeginCheck(flooder)
	}
	if err := bind(flooder); FaultOf(err) != Busy {
		t.Errorf("at its limit: %v", err)
	}
	p.check(bind(flooder.Next()))
	end()
	p.check(bind(flooder))
	p.check(bind(flooder))
}
