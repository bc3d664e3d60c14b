package directory

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// The defaults of an Upstream.
const (
	defaultSyncInterval      = 5 * time.Minute
	defaultMaxRemovedPercent = 50
)

// Upstream is an Active Directory or LDAP server that backs a domain.
type Upstream struct {
	Domain string // its dc; a sync creates it
	upstream.Config

	SyncInterval      time.Duration // 0 is five minutes
	MaxRemovedPercent int           // of the synced entries, in one sync; 0 is 50
	OfflinePasswords  time.Duration // how long a password that worked is accepted in an outage; 0 is never
}

// UpstreamStatus is how an upstream has fared since it was attached.
type UpstreamStatus struct {
	Domain    string
	URLs      []string
	Up        bool      // it answered the latest request
	Synced    time.Time // the end of the latest sync that succeeded; zero if none has
	Failure   string    // of the latest sync
	Objects   int
	Conflicts []SyncConflict
}

// upstreamSource is an upstream at work.
type upstreamSource struct {
	Upstream
	client     *upstream.Client
	passwords  offlinePasswords
	logLimiter rateLimiter // log lines on an outage

	syncing  chan struct{}      // holds a token while a sync runs
	snapshot *upstream.Snapshot // the latest; that token guards it

	mu     sync.Mutex
	status UpstreamStatus
	held   map[place.ID]place.ID // where the upstream has the entries whose moves are held back
}

// AttachUpstreams puts domains in the care of upstreams. Call it once, before any
// request. It connects to nothing and syncs nothing; detach closes the connections.
func (d *Directory) AttachUpstreams(upstreams []Upstream) (detach func(), err error) {
	var all []*upstreamSource
	for _, u := range upstreams {
		if slices.ContainsFunc(all, func(b *upstreamSource) bool { return strings.EqualFold(b.Domain, u.Domain) }) {
			return nil, fmt.Errorf("the domain %s has two upstreams", u.Domain)
		}
		u.SyncInterval, u.MaxRemovedPercent = cmp.Or(u.SyncInterval, defaultSyncInterval), cmp.Or(u.MaxRemovedPercent, defaultMaxRemovedPercent)
		b := &upstreamSource{Upstream: u, syncing: make(chan struct{}, 1), status: UpstreamStatus{Domain: u.Domain, URLs: u.URLs}}
		b.logLimiter.Throttle = Throttle{Failures: 1, Window: time.Minute}
		if b.client, err = upstream.New(u.Config); err != nil {
			return nil, fmt.Errorf("the upstream of %s: %w", u.Domain, err)
		}
		all = append(all, b)
	}
	d.opts.upstreams = all
	return func() {
		for _, b := range all {
			b.client.Close()
		}
	}, nil
}

// sourceOfDomain returns the upstream of a domain, which may be nil, or nil.
func (v *viewer) sourceOfDomain(domain *store.Container) *upstreamSource {
	for _, b := range v.dir.opts.upstreams {
		if domain != nil && domain.Kind == place.Domain && v.hasValue(attrDC, domain.Attr(attrDC).Values, b.Domain) {
			return b
		}
	}
	return nil
}

// sourceOf returns the upstream that an entry is synced from, or nil. With its upstream unconfigured, an entry is local.
func (v *viewer) sourceOf(e *store.Entry) *upstreamSource {
	if len(v.dir.opts.upstreams) == 0 || !isSet(e, attrSynced) {
		return nil
	}
	return v.sourceOfDomain(v.Container(v.Above(e).Domain()))
}

func (b *upstreamSource) finished(now time.Time, report SyncReport, held map[place.ID]place.ID, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if err != nil {
		b.status.Failure = err.Error()
	} else {
		b.status.Failure, b.status.Synced = "", now
	}
	if err == nil || report.Objects > 0 {
		b.status.Objects, b.status.Conflicts, b.held = report.Objects, report.Conflicts, held
	}
}

func (b *upstreamSource) state() UpstreamStatus {
	b.mu.Lock()
	defer b.mu.Unlock()
	status := b.status
	status.Up = b.client.Up()
	return status
}

// Upstreams describes each upstream to a holder of manage-settings. Conflicts may
// name any entry, so their text is only for a caller from whom none is hidden.
func (d *Directory) Upstreams(ctx context.Context, c *Caller) (all []UpstreamStatus, err error) {
	if d.follows() {
		// It is the leader that syncs. With none, this node says what it knows.
		if all, err := forwardFor[[]UpstreamStatus](ctx, d, c, "Upstreams"); err == nil || FaultOf(err) != Unavailable {
			return all, err
		}
	}
	seesAll, err := d.mayManageUpstreams(ctx, c)
	if err != nil {
		return nil, err
	}
	for _, b := range d.opts.upstreams {
		status := b.state()
		if !seesAll {
			status.Conflicts = make([]SyncConflict, len(status.Conflicts))
		}
		all = append(all, status)
	}
	return all, nil
}

// CheckUpstream tries each server of a domain's upstream, for a holder of manage-settings.
func (d *Directory) CheckUpstream(ctx context.Context, c *Caller, domain string) ([]upstream.Finding, error) {
	if _, err := d.mayManageUpstreams(ctx, c); err != nil {
		return nil, err
	}
	b, err := d.upstreamCalled(domain)
	if err != nil {
		return nil, err
	}
	return b.client.Check(ctx), nil
}

// SyncUpstream syncs a domain now, or says what that would change. With an error, the report
// holds what was done before it. As in Upstreams, names are only for a caller from whom none is hidden.
func (d *Directory) SyncUpstream(ctx context.Context, c *Caller, domain string, dryRun bool) (SyncReport, error) {
	if d.follows() {
		return forwardFor[SyncReport](ctx, d, c, "SyncUpstream", domain, dryRun)
	}
	seesAll, err := d.mayManageUpstreams(ctx, c)
	if err != nil {
		return SyncReport{}, err
	}
	b, err := d.upstreamCalled(domain)
	if err != nil {
		return SyncReport{}, err
	}
	report, err := d.sync(ctx, b, dryRun)
	if !seesAll {
		report.Changes, report.Conflicts = make([]SyncChange, len(report.Changes)), make([]SyncConflict, len(report.Conflicts))
	}
	if err != nil {
		err = refuse(Unavailable, "%v", err)
	}
	return report, err
}

func (d *Directory) mayManageUpstreams(ctx context.Context, c *Caller) (seesAll bool, err error) {
	err = d.read(ctx, c, "upstream", func(v *viewer) error {
		seesAll = v.actor.MayDoAll()
		return refusal(v.actor.May(policy.ManageSettings))
	})
	return seesAll, err
}

func (d *Directory) upstreamCalled(domain string) (*upstreamSource, error) {
	for _, b := range d.opts.upstreams {
		if strings.EqualFold(b.Domain, domain) {
			return b, nil
		}
	}
	return nil, refuse(NoSuchEntry, "the domain %q has no upstream", domain)
}
