package federation

import (
	"context"
	"slices"
	"sync"
	"time"
)

const (
	// syncRetry is the longest wait after a sync that could not reach the upstream.
	syncRetry = 30 * time.Second
	// maxConflictsLogged bounds the log lines of one sync.
	maxConflictsLogged = 20
)

// StartSync serves Directory.StartSync.
func (svc *Service) StartSync() (first <-chan struct{}, stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running, starting sync.WaitGroup
	starting.Add(len(svc.upstreams))
	for _, b := range svc.upstreams {
		running.Go(func() {
			wait := svc.syncAndLog(ctx, b)
			starting.Done()
			for {
				select {
				case <-ctx.Done():
					return
				case <-time.After(wait):
					wait = svc.syncAndLog(ctx, b)
				}
			}
		})
	}
	tried := make(chan struct{})
	running.Go(func() { starting.Wait(); close(tried) })
	return tried, func() { cancel(); running.Wait() }
}

// syncAndLog logs only what is new, and returns the time until the next sync.
func (svc *Service) syncAndLog(ctx context.Context, b *Source) time.Duration {
	before, log := b.state(), svc.Options.Logger.With("domain", b.Domain)
	r := svc.newSyncRun(b)
	r.counting = true
	report, err := r.sync(ctx, false)
	switch {
	case ctx.Err() != nil:
		return 0
	case err != nil && err.Error() != before.Failure:
		log.Warn("upstream sync failed", "error", err)
	case err == nil && (r.changed > 0 || before.Failure != "" || before.Synced.IsZero()):
		log.Info("upstream synced", "objects", report.Objects, "fetched", report.Fetched, "changes", r.changed, "conflicts", len(report.Conflicts))
	}
	for _, conflict := range report.Conflicts[:min(len(report.Conflicts), maxConflictsLogged)] {
		if !slices.Contains(before.Conflicts, conflict) {
			log.Warn("upstream conflict", "dn", conflict.DN, "reason", conflict.Reason)
		}
	}
	if !b.client.Up() {
		return min(b.SyncInterval, syncRetry)
	}
	return b.SyncInterval
}

// StartProbing serves Directory.StartProbing.
func (svc *Service) StartProbing() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	for _, b := range svc.upstreams {
		running.Go(func() {
			for ctx.Err() == nil {
				if svc.Follows() {
					_ = b.client.Ping(ctx) // the client keeps the outcome
				}
				select {
				case <-ctx.Done():
				case <-time.After(min(b.SyncInterval, syncRetry)):
				}
			}
		})
	}
	return func() { cancel(); running.Wait() }
}
