package directory

import (
	"context"

	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/ratelimit"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/internal/place"
)

// authnService turns credentials into callers, and looks after sessions and authenticators.
type authnService struct {
	*pipeline.Pipeline
	upstream upstreamRouter

	failedBinds         *ratelimit.Limiter
	unknownNameLockouts unknownNameLockouts
	interim             interimLocks

	// The operations that the service itself calls.
	commitBindOp   *pipeline.Operation[bindCommit, bindVerdict]
	outageOp       *pipeline.Operation[outage, pipeline.None]
	touchSessionOp *pipeline.Operation[pipeline.None, pipeline.None]
	endSessionOp   *pipeline.Operation[string, pipeline.None]
	allowEndingOp  *pipeline.Operation[place.ID, pipeline.None]
	modifyOp       *pipeline.Operation[ModifyRequest, pipeline.None]
}

// newAuthnService returns a service whose upstream and operations are still to be set.
func newAuthnService(p *pipeline.Pipeline) *authnService {
	return &authnService{Pipeline: p, failedBinds: &ratelimit.Limiter{Throttle: p.Options.Throttle}}
}

// upstreamRouter knows which binds an upstream directory must check.
type upstreamRouter interface {
	// Route is given a bind name and its text. It returns nil for a bind that is checked here.
	Route(v *view.Viewer, name view.BindName, text string) verifier
}

// verifier checks the password of one bind.
type verifier interface {
	// Verify fills in the attempt. An error means that nothing is known, and nothing is counted.
	Verify(ctx context.Context, a *attempt, password string) error
}

// becameLeader drops the failed binds that this node counted while it had no leader.
func (svc *authnService) becameLeader() { svc.interim.clear() }
