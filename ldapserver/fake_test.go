package ldapserver

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"sync"
	"time"

	"example.com/ambit/directory"
)

// fake is a Directory that records each request, and behaves as the DN in it says:
//
//	cn=block    waits for release or its context
//	cn=panic    panics
//	cn=broken   fails with an internal error
//	fault=N     fails with that fault
//	count=N     a search finds N entries; count=-1 never ends
type fake struct {
	entered, release, cancelled chan struct{}

	mu       sync.Mutex
	requests []any
	caller   *directory.Caller
	offsets  map[*directory.Cursor]int
}

func newFake() *fake {
	return &fake{
		entered:   make(chan struct{}, 1000),
		cancelled: make(chan struct{}, 1000),
		release:   make(chan struct{}),
		offsets:   map[*directory.Cursor]int{},
	}
}

func (f *fake) last() (request any, caller *directory.Caller) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.requests) == 0 {
		return nil, nil
	}
	return f.requests[len(f.requests)-1], f.caller
}

func (f *fake) count() int {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.requests)
}

func (f *fake) act(ctx context.Context, caller *directory.Caller, request any, dn string) error {
	f.mu.Lock()
	f.requests, f.caller = append(f.requests, request), caller
	f.mu.Unlock()
	switch dn {
	case "cn=block":
		f.entered <- struct{}{}
		select {
		case <-f.release:
		case <-ctx.Done():
			f.cancelled <- struct{}{}
			return ctx.Err()
		}
	case "cn=panic":
		panic("the fake was asked to")
	case "cn=broken":
		return errors.New("disk on fire")
	}
	if text, ok := strings.CutPrefix(dn, "fault="); ok {
		n, _ := strconv.ParseUint(text, 10, 8)
		return &directory.Error{Fault: directory.Fault(n), Message: "refused", Matched: "dc=near"}
	}
	return nil
}

func (f *fake) Bind(ctx context.Context, r directory.BindRequest) (*directory.Caller, error) {
	if err := f.act(ctx, nil, r, r.Name); err != nil {
		return nil, err
	}
	if r.Password != "right" {
		return nil, &directory.Error{Fault: directory.InvalidCredentials, Message: "wrong"}
	}
	return new(directory.Caller), nil
}

func (f *fake) WhoAmI(context.Context, *directory.Caller) (directory.Identity, error) {
	return directory.Identity{DN: "uid=dana"}, nil
}

func (f *fake) Search(ctx context.Context, c *directory.Caller, r directory.SearchRequest, emit func(*directory.Entry) error) (*directory.Cursor, error) {
	if err := f.act(ctx, c, r, r.Base); err != nil {
		return nil, err
	}
	if r.Base == "" {
		return nil, emit(&directory.Entry{Attributes: r.RootDSE})
	}
	total, _ := strconv.Atoi(strings.TrimPrefix(r.Base, "count="))
	f.mu.Lock()
	first := f.offsets[r.After]
	f.mu.Unlock()
	for i := first; i != total; i++ {
		if r.PageSize > 0 && i == first+r.PageSize {
			f.mu.Lock()
			defer f.mu.Unlock()
			next := new(directory.Cursor)
			f.offsets[next] = i
			return next, nil
		}
		if err := emit(numberedEntry(i)); err != nil {
			f.cancelled <- struct{}{}
			return nil, err
		}
	}
	return nil, nil
}

func numberedEntry(i int) *directory.Entry {
	return &directory.Entry{DN: "cn=" + strconv.Itoa(i), Attributes: []directory.Attribute{
		{Name: "description", Values: []string{strings.Repeat("x", i%300), "\x00\xffé"}},
		{Name: "mail"},
	}}
}

func (f *fake) Compare(ctx context.Context, c *directory.Caller, r directory.CompareRequest) (bool, error) {
	return r.Value == "yes", f.act(ctx, c, r, r.DN)
}

func (f *fake) Add(ctx context.Context, c *directory.Caller, r directory.AddRequest) error {
	return f.act(ctx, c, r, r.DN)
}

func (f *fake) Modify(ctx context.Context, c *directory.Caller, r directory.ModifyRequest) error {
	return f.act(ctx, c, r, r.DN)
}

func (f *fake) Delete(ctx context.Context, c *directory.Caller, r directory.DeleteRequest) error {
	return f.act(ctx, c, r, r.DN)
}

func (f *fake) Rename(ctx context.Context, c *directory.Caller, r directory.RenameRequest) error {
	return f.act(ctx, c, r, r.DN)
}

func (f *fake) SetPassword(ctx context.Context, c *directory.Caller, r directory.PasswordRequest) (string, error) {
	generated := ""
	if r.New == "" {
		generated = "generated"
	}
	return generated, f.act(ctx, c, r, r.Account)
}

// tally is an Observer that counts events by name. It also collects the log.
type tally struct {
	mu     sync.Mutex
	counts map[string]int
	log    strings.Builder
}

func (t *tally) add(event string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.counts[event]++
}

func (t *tally) get(event string) int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.counts[event]
}

func (t *tally) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.log.Write(p)
}

func (t *tally) logged(text string) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return strings.Contains(t.log.String(), text)
}

func (t *tally) Requests(operation, result string) func(time.Duration) {
	return func(time.Duration) { t.add(operation + " " + result) }
}
func (t *tally) Refusals(limit string) func() { return func() { t.add(limit) } }
func (t *tally) Connected()                   { t.add("connected") }
func (t *tally) Disconnected()                { t.add("disconnected") }
func (t *tally) Panicked()                    { t.add("panic") }
