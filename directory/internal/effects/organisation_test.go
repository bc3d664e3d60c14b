package effects

import (
	"bytes"
	"encoding/json"
	"errors"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
)

const (
	suffix       = "dc=example"
	syncedDomain = "corp"
)

// organisation is one small directory, with what a user of it would remember.
type organisation struct {
	*directory.Directory
	t        *testing.T
	owner    *directory.Caller
	store    *store.Store
	options  directory.Options
	upstream *fakeUpstream
	minutes  atomic.Int64

	latest     *snapshot
	lastRecord uint64
	sessions   map[place.ID]*session
	generated  map[place.ID][]string // passwords and keys
	appKeys    map[string][]byte     // by the RDN of the enrolled token
	waiting    []*waiting
	imposed    map[imposition]bool
	past       *past
}

type session struct {
	*directory.Caller
	ended bool // as the model has it; the next request shows whether the directory agrees
}

func openOrganisation(t *testing.T) (org *organisation, closeAll func()) {
	org = &organisation{
		t: t, latest: &snapshot{}, sessions: map[place.ID]*session{}, generated: map[place.ID][]string{},
		appKeys: map[string][]byte{}, imposed: map[imposition]bool{}, past: &past{ties: map[tie]bool{}},
	}
	org.options = directory.Options{Hasher: credential.NewHasher(credential.Cost{}, 1, 16), Lockout: directory.Lockout{Threshold: 2}, Now: org.now}
	data := filepath.Join(t.TempDir(), "data")
	org.must(directory.Init(data, suffix, commonPassword, org.options))
	var err error
	org.Directory, err = directory.Open(data, org.options)
	org.must(err)
	org.owner = org.Owner()
	// No method gives the store away, and none should.
	org.store = (*view.Env)(reflect.ValueOf(org.Directory).Elem().FieldByName("env").UnsafePointer()).Store

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	org.must(err)
	org.upstream = &fakeUpstream{Listener: listener}
	detach, err := org.AttachUpstreams([]directory.Upstream{{Domain: syncedDomain, MaxRemovedPercent: 100, Config: upstream.Config{
		URLs: []string{"ldap://" + listener.Addr().String()}, BaseDN: upstreamBase, BindDN: "cn=lookup", BindPassword: "any", Timeout: time.Minute,
	}}})
	org.must(err)
	go org.upstream.serve()
	org.observe(&outcome{})
	return org, func() {
		_, err := org.Verify(t.Context(), func(problem string) { t.Error(problem) })
		detach()
		org.must(errors.Join(err, listener.Close(), org.Close(), os.RemoveAll(data)))
	}
}

func (org *organisation) must(err error) {
	org.t.Helper()
	if err != nil {
		org.t.Fatal(err)
	}
}

func (org *organisation) now() time.Time {
	return time.Date(2030, 1, 1, 0, int(org.minutes.Load()), 0, 0, time.UTC)
}

func (org *organisation) matches(account *entry, secret string) bool {
	if account.Secrets.Key != "" {
		return credential.VerifyKey(account.Secrets.Key, secret)
	}
	right, err := org.options.Hasher.Verify(org.t.Context(), account.Secrets.Password, secret)
	return right && err == nil
}

func (org *organisation) forget(account place.ID) {
	if s := org.sessions[account]; s != nil {
		s.Close()
		delete(org.sessions, account)
	}
}

func pendingID(err error) string {
	if why, ok := errors.AsType[*directory.Error](err); ok {
		return why.Pending
	}
	return ""
}

// run sends a request on an account's session, or with nil on none, and returns what came of it.
func (org *organisation) run(account *entry, r *request) *outcome {
	org.minutes.Add(1)
	before, s := org.latest, &session{}
	o := &outcome{proving: r.proving, simple: r.simple, imposed: org.imposed, past: org.past, guards: org.options.MakerChecker.Operations}
	if account != nil {
		s, o.actor = org.sessions[account.ID], before.rightsOf(account)
		o.sessionEnded = s.ended
		if s.MustChangePassword() {
			o.simple = question{} // such a session has no rights, and explain speaks of the account
		}
	}
	if r.approves != nil {
		o.approved, o.checker, o.actor = r.approves, o.actor, before.rightsOf(before.byID[r.approves.maker])
	}
	if o.actor.entry != nil {
		o.verdicts = org.explain(o.actor.dn, before.questionsAbout(r))
	}
	if r.write != nil {
		o.err = r.write.send(org.t.Context(), org.Directory, s.Caller)
	} else {
		o.err = r.send(s.Caller)
	}
	org.observe(o)
	for _, e := range o.after.all {
		if r.syncs && e.Kind == place.Domain && e.value("dc") == syncedDomain {
			o.syncOf = e.ID
		}
	}
	return o
}

// explain leaves out a question that gets an error. An effect that needed its answer then fails.
func (org *organisation) explain(actor string, questions []question) map[question]directory.Verdict {
	verdicts := make(map[question]directory.Verdict, len(questions))
	for _, q := range questions {
		asked := directory.Question{Actor: actor, Action: q.action, Target: org.latest.byID[q.target].dn}
		if q.to != 0 {
			asked.To = org.latest.byID[q.to].dn
		}
		verdict, err := org.Explain(org.t.Context(), org.owner, asked)
		if err == nil {
			verdicts[q] = verdict
		}
	}
	return verdicts
}

// observe reads the store and the new audit records into an outcome.
func (org *organisation) observe(o *outcome) {
	v, err := org.store.View()
	org.must(err)
	defer v.Release()
	o.before, o.after = org.latest, takeSnapshot(v, org.latest)
	org.latest, o.effects = o.after, differences(o.before, o.after)
	if o.before != o.after && namesMayDiffer(o.before, o.after) {
		o.after.logonNames = org.logonNames()
		o.effects = append(o.effects, nameDifferences(o.before, o.after)...)
	}
	for _, last := v.LogRange(); org.lastRecord < last; {
		org.lastRecord++
		stored, _ := v.LogRecord(org.lastRecord)
		if bytes.Contains(stored.Data, []byte(commonPassword)) {
			org.t.Errorf("a password is in the audit log: %s", stored.Data)
		}
		if len(o.effects) > 0 {
			var r record
			org.must(json.Unmarshal(stored.Data, &r))
			o.records = append(o.records, r)
		}
	}
	org.must(v.Err())
}

func (org *organisation) logonNames() map[place.ID]string {
	all, err := filter.Parse("(objectClass=*)")
	org.must(err)
	byDN, names := make(map[string]string, len(org.latest.all)), make(map[place.ID]string, len(org.latest.all))
	req := directory.SearchRequest{Base: suffix, Scope: directory.ScopeSubtree, Filter: all, Attributes: []string{"sAMAccountName"}}
	_, err = org.Search(org.t.Context(), org.owner, req, func(e *directory.Entry) error {
		for _, a := range e.Attributes {
			byDN[strings.Clone(e.DN)] = a.Values[0]
		}
		return nil
	})
	org.must(err)
	for _, e := range org.latest.all {
		names[e.ID] = byDN[e.dn]
	}
	return names
}

// remember keeps what later checks need to know of the past.
func (org *organisation) remember(account *entry, r *request, o *outcome) {
	if id := pendingID(o.err); id != "" {
		held := *r
		for _, f := range o.effects {
			held.names = append(slices.Clip(held.names), f.entry().ID)
		}
		org.waiting = append(org.waiting, &waiting{request: &held, id: id, maker: account.ID, asked: o.after, guards: o.guards})
	}
	org.bury(o)
	if r.ends != nil && o.err == nil {
		r.ends.ended = true
	}
	for _, f := range o.effects {
		isOwn := func(id place.ID) bool { return o.actor.entry != nil && o.actor.ID == id }
		if f.kind == locking || f.kind == demand {
			key := imposition{f.is.ID, f.kind}
			stands := f.kind == locking && f.is.Lock.Manual || f.kind == demand && f.is.Secrets.MustChange
			org.imposed[key] = stands && (org.imposed[key] || !isOwn(f.is.ID))
		}
		ends := o.credentialOf(f)
		if f.is != nil && f.is.isInactive() {
			ends = f.is.ID
		} else if f.kind != password && f.kind != apiKey && (f.attr != "ambitAssignedTo" || !f.gained) {
			continue
		}
		if s := org.sessions[ends]; s != nil && !isOwn(ends) {
			s.ended = true
		}
	}
	if why, ok := errors.AsType[*directory.Error](o.err); ok && account != nil && (why.Fault == directory.NotBound || o.sessionEnded) {
		org.forget(account.ID)
	}
}
