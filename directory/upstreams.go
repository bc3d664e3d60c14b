package directory

import (
	"context"

	"example.com/ambit/directory/internal/federation"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/upstream"
)

// Upstream is an Active Directory or LDAP server that backs a domain.
type Upstream = federation.Upstream

// UpstreamStatus is how an upstream has fared since it was attached.
type UpstreamStatus = federation.UpstreamStatus

// SyncReport says what a sync did, or would do.
type SyncReport = federation.SyncReport

// SyncChange is a change to one entry.
type SyncChange = federation.SyncChange

// SyncConflict is a change that was left out. Every sync tries it again.
type SyncConflict = federation.SyncConflict

// AttachUpstreams puts domains in the care of upstreams. Call it once, before any
// request. It connects to nothing and syncs nothing; detach closes the connections.
func (d *Directory) AttachUpstreams(upstreams []Upstream) (detach func(), err error) {
	return d.federation.AttachUpstreams(upstreams)
}

// StartSync syncs each upstream now and then at its interval, until stop, which
// waits for it to end. first is closed when each has been tried once. It may be started again.
func (d *Directory) StartSync() (first <-chan struct{}, stop func()) {
	return d.federation.StartSync()
}

// StartProbing has a node of a cluster ask each upstream now and then whether it is up, while that node does not sync.
func (d *Directory) StartProbing() (stop func()) { return d.federation.StartProbing() }

// CheckSyncedAttributes says which of the names cannot stand in an upstream's Attributes.
func CheckSyncedAttributes(names []string) error {
	return federation.CheckAttributes(schema.Builtin(), names)
}

// Upstreams describes each upstream to a holder of manage-settings. Conflicts may
// name any entry, so their text is only for a caller from whom none is hidden.
func (d *Directory) Upstreams(ctx context.Context, c *Caller) ([]UpstreamStatus, error) {
	all, err := d.ops.upstreams.Do(ctx, c.inner(), pipeline.None{})
	if err != nil && FaultOf(err) == Unavailable {
		// It is the leader that syncs. With none, this node says what it knows.
		return d.federation.Upstreams(ctx, c.inner(), pipeline.None{})
	}
	for i := range all {
		all[i].Up = d.federation.IsUp(all[i].Domain) // each node checks its own binds
	}
	return all, err
}

// CheckUpstream tries each server of a domain's upstream, for a holder of manage-settings.
func (d *Directory) CheckUpstream(ctx context.Context, c *Caller, domain string) ([]upstream.Finding, error) {
	return d.federation.CheckUpstream(ctx, c.inner(), domain)
}

// SyncUpstream syncs a domain now, or says what that would change. With an error, the report
// holds what was done before it. As in Upstreams, names are only for a caller from whom none is hidden.
func (d *Directory) SyncUpstream(ctx context.Context, c *Caller, domain string, dryRun bool) (SyncReport, error) {
	return d.ops.syncUpstream.Do(ctx, c.inner(), federation.SyncRequest{Domain: domain, DryRun: dryRun})
}
