package directory

import (
	"context"

	"example.com/ambit/directory/internal/ratelimit"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/internal/place"
)

// authnService turns credentials into callers, and looks after sessions and authenticators.
type authnService struct {
	*pipeline
	upstream upstreamRouter

	failedBinds         *ratelimit.Limiter
	unknownNameLockouts unknownNameLockouts
	interim             interimLocks

	// The operations that the service itself calls.
	commitBindOp   *operation[bindCommit, bindVerdict]
	outageOp       *operation[outage, none]
	touchSessionOp *operation[none, none]
	endSessionOp   *operation[string, none]
	allowEndingOp  *operation[place.ID, none]
	modifyOp       *operation[ModifyRequest, none]
}

// newAuthnService returns a service whose upstream and operations are still to be set.
func newAuthnService(p *pipeline) *authnService {
	return &authnService{pipeline: p, failedBinds: &ratelimit.Limiter{Throttle: p.Options.Throttle}}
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
