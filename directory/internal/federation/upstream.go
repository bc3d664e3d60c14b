package federation

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/ratelimit"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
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
	Up        bool      // it answered this node's latest request
	Synced    time.Time // the end of the latest sync that succeeded; zero if none has
	Failure   string    // of the latest sync
	Objects   int
	Conflicts []SyncConflict
}

// Service serves the domains that upstream directories back.
type Service struct {
	*pipeline.Pipeline
	upstreams []*Source // set by AttachUpstreams

	ProvisionOp *pipeline.Operation[ProvisionRequest, pipeline.None]
}

// Source is an upstream at work.
type Source struct {
	Upstream
	client     *upstream.Client
	passwords  offlinePasswords
	logLimiter ratelimit.Limiter // log lines on an outage

	syncing  chan struct{}          // holds a token while a sync runs
	retained map[uuid.UUID]retained // that token guards it

	mu     sync.Mutex
	status UpstreamStatus
	held   map[place.ID]place.ID // where the upstream has the entries whose moves are held back
}

// AttachUpstreams serves Directory.AttachUpstreams.
func (svc *Service) AttachUpstreams(upstreams []Upstream) (detach func(), err error) {
	var all []*Source
	for _, u := range upstreams {
		if slices.ContainsFunc(all, func(b *Source) bool { return strings.EqualFold(b.Domain, u.Domain) }) {
			return nil, fmt.Errorf("the domain %s has two upstreams", u.Domain)
		}
		u.SyncInterval, u.MaxRemovedPercent = cmp.Or(u.SyncInterval, defaultSyncInterval), cmp.Or(u.MaxRemovedPercent, defaultMaxRemovedPercent)
		b := &Source{Upstream: u, syncing: make(chan struct{}, 1), status: UpstreamStatus{Domain: u.Domain, URLs: u.URLs}}
		b.logLimiter.Throttle = proto.Throttle{Failures: 1, Window: time.Minute}
		b.client, err = upstream.New(u.Config)
		if err := cmp.Or(err, CheckAttributes(schema.Builtin(), u.Attributes)); err != nil {
			return nil, fmt.Errorf("the upstream of %s: %w", u.Domain, err)
		}
		all = append(all, b)
	}
	svc.upstreams = all
	return func() {
		for _, b := range all {
			b.client.Close()
		}
	}, nil
}

// sourceOfDomain returns the upstream of a domain, which may be nil, or nil.
func (svc *Service) sourceOfDomain(v *view.Viewer, domain *store.Container) *Source {
	for _, b := range svc.upstreams {
		if domain != nil && domain.Kind == place.Domain && v.HasValue(attr.DC, domain.Attr(attr.DC).Values, b.Domain) {
			return b
		}
	}
	return nil
}

// SourceOf returns the upstream that an entry is synced from, or nil. With its upstream unconfigured, an entry is local.
func (svc *Service) SourceOf(v *view.Viewer, e *store.Entry) *Source {
	if len(svc.upstreams) == 0 || !attr.IsSet(e, attr.Synced) {
		return nil
	}
	return svc.sourceOfDomain(v, v.Raw.Container(v.Above(e).Domain()))
}

func (b *Source) finished(now time.Time, report SyncReport, held map[place.ID]place.ID, err error) {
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

func (b *Source) state() UpstreamStatus {
	b.mu.Lock()
	defer b.mu.Unlock()
	status := b.status
	status.Up = b.client.Up()
	return status
}

// Upstreams serves Directory.Upstreams.
func (svc *Service) Upstreams(ctx context.Context, c *session.Caller, _ pipeline.None) (all []UpstreamStatus, err error) {
	seesAll, err := svc.mayManageUpstreams(ctx, c)
	if err != nil {
		return nil, err
	}
	for _, b := range svc.upstreams {
		status := b.state()
		if !seesAll {
			status.Conflicts = make([]SyncConflict, len(status.Conflicts))
		}
		all = append(all, status)
	}
	return all, nil
}

// IsUp reports whether a domain's upstream answered this node's latest request.
func (svc *Service) IsUp(domain string) bool {
	b, err := svc.upstreamCalled(domain)
	return err == nil && b.client.Up()
}

// CheckUpstream tries each server of a domain's upstream, for a holder of manage-settings.
func (svc *Service) CheckUpstream(ctx context.Context, c *session.Caller, domain string) ([]upstream.Finding, error) {
	if _, err := svc.mayManageUpstreams(ctx, c); err != nil {
		return nil, err
	}
	b, err := svc.upstreamCalled(domain)
	if err != nil {
		return nil, err
	}
	return b.client.Check(ctx), nil
}

// SyncRequest asks for a sync of a domain, or for what that would change.
type SyncRequest struct {
	Domain string
	DryRun bool
}

// SyncUpstream serves Directory.SyncUpstream.
func (svc *Service) SyncUpstream(ctx context.Context, c *session.Caller, req SyncRequest) (SyncReport, error) {
	domain, dryRun := req.Domain, req.DryRun
	seesAll, err := svc.mayManageUpstreams(ctx, c)
	if err != nil {
		return SyncReport{}, err
	}
	b, err := svc.upstreamCalled(domain)
	if err != nil {
		return SyncReport{}, err
	}
	report, err := svc.newSyncRun(b).sync(ctx, dryRun)
	if !seesAll {
		report.Changes, report.Conflicts = make([]SyncChange, len(report.Changes)), make([]SyncConflict, len(report.Conflicts))
	}
	if err != nil {
		err = proto.Refuse(proto.Unavailable, "%v", err)
	}
	return report, err
}

func (svc *Service) mayManageUpstreams(ctx context.Context, c *session.Caller) (seesAll bool, err error) {
	err = svc.Read(ctx, c, "upstream", func(v *view.Viewer) error {
		seesAll = v.Actor.MayDoAll()
		return proto.Refusal(v.Actor.May(policy.ManageSettings))
	})
	return seesAll, err
}

func (svc *Service) upstreamCalled(domain string) (*Source, error) {
	for _, b := range svc.upstreams {
		if strings.EqualFold(b.Domain, domain) {
			return b, nil
		}
	}
	return nil, proto.Refuse(proto.NoSuchEntry, "the domain %q has no upstream", domain)
}
