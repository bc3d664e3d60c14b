package authn

import (
	"context"

	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/ratelimit"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/internal/place"
)

// Service turns credentials into callers, and looks after sessions and authenticators.
type Service struct {
	*pipeline.Pipeline
	Router Upstream

	FailedBinds         *ratelimit.Limiter
	unknownNameLockouts unknownNameLockouts
	leaderless          leaderless
	backlog             backlog

	// The operations that the service itself calls.
	CommitBindOp    *pipeline.Operation[BindCommit, BindVerdict]
	OutageOp        *pipeline.Operation[Outage, pipeline.None]
	TouchSessionOp  *pipeline.Operation[pipeline.None, pipeline.None]
	PruneSessionsOp *pipeline.Operation[[]string, pipeline.None]
	EndSessionOp    *pipeline.Operation[string, pipeline.None]
	AllowEndingOp   *pipeline.Operation[place.ID, pipeline.None]
	ModifyOp        *pipeline.Operation[proto.ModifyRequest, pipeline.None]
}

// New returns a service whose upstream and operations are still to be set.
func New(p *pipeline.Pipeline) *Service {
	return &Service{Pipeline: p, FailedBinds: &ratelimit.Limiter{Throttle: p.Options.Throttle}}
}

// Upstream knows which binds an upstream directory must check.
type Upstream interface {
	// Route is given a bind name and its text. It returns nil for a bind that is checked here.
	Route(v *view.Viewer, name view.BindName, text string) Verifier
}

// Verifier checks the password of one bind.
type Verifier interface {
	// Verify fills in the attempt. An error means that nothing is known, and nothing is counted.
	Verify(ctx context.Context, a *Attempt, password string) error
}
