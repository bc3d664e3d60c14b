package directory

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/ratelimit"
	"example.com/ambit/directory/internal/write"
)

// withWideEntry adds an entry of many values, and returns a filter that looks through them many times.
func withWideEntry(t *testing.T) (p *planned, dn string, costly filter.Filter) {
	p = newPlanned(t)
	values := make([]string, 1000)
	for i := range values {
		values[i] = fmt.Sprint("value ", i)
	}
	dn = p.add("ou=wide,"+planUnit, "objectClass", "organizationalUnit", "description", strings.Join(values, "|"))
	costly, err := filter.Parse("(!(|" + strings.Repeat("(description=*none*)", 500) + "))")
	p.check(err)
	return p, dn, costly
}

func TestTheWorkOnOneEntryIsBounded(t *testing.T) {
	p, dn, costly := withWideEntry(t)
	search := func(ctx context.Context, limit time.Duration) error {
		_, err := p.Search(ctx, p.Owner(), SearchRequest{Base: dn, Filter: costly, TimeLimit: limit}, func(*Entry) error {
			return errors.New("an entry was sent on half a filter")
		})
		return err
	}
	if err := search(t.Context(), time.Nanosecond); FaultOf(err) != TimeLimitExceeded {
		t.Errorf("with a time limit: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	p.env.Options.Now = func() time.Time { cancel(); return time.Now() } // just as the search begins
	if err := search(ctx, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("when cancelled: %v", err)
	}
	if err := p.Delete(t.Context(), p.Owner(), DeleteRequest{DN: dn, Conditions: Conditions{Assertion: &costly}}); FaultOf(err) != LimitExceeded {
		t.Errorf("as an assertion: %v", err)
	}
}

func TestTheChangesOfOneWriteAreBounded(t *testing.T) {
	p := newPlanned(t)
	change := Change{Op: ChangeReplace, Attribute: Attribute{Name: "description", Values: []string{"again"}}}
	p.check(p.Modify(t.Context(), p.Owner(), ModifyRequest{DN: planUnit, Changes: slices.Repeat([]Change{change}, write.MaxEdits)}))
	err := p.Modify(t.Context(), p.Owner(), ModifyRequest{DN: planUnit, Changes: slices.Repeat([]Change{change}, write.MaxEdits+1)})
	if FaultOf(err) != LimitExceeded {
		t.Errorf("past the limit: %v", err)
	}
}

func TestOneAddressCannotFillTheHashersQueue(t *testing.T) {
	p, flooder := newPlanned(t), netip.MustParseAddr("192.0.2.1")
	p.authn.FailedBinds.Throttle = Throttle{Failures: 1000, Window: time.Minute}
	bind := func(from netip.Addr) error {
		c, err := p.Bind(t.Context(), BindRequest{Name: "uid=desk," + planUnit, Password: planPassword, Origin: Origin{Address: from}})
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
