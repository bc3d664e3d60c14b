package main

import (
	"context"
	"sync"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/auditfile"
)

const (
	maintainInterval  = time.Minute
	auditFileInterval = 500 * time.Millisecond
)

// startBackground starts the work that a server does by itself. The function that it returns ends that, and waits.
func (s *server) startBackground(d *directory.Directory) (stop func(), err error) {
	stopUpstreams, err := s.startUpstreams(d)
	if err != nil {
		return nil, err
	}
	stopNode, err := s.startNode(d)
	if err != nil {
		stopUpstreams()
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	if path := s.cfg.Audit.File; path != "" {
		file, err := auditfile.Open(path, d)
		if err != nil {
			cancel()
			stopNode()
			stopUpstreams()
			return nil, err
		}
		running.Go(func() {
			s.repeat(ctx, auditFileInterval, "writing the audit file", file.CatchUp)
			if err := file.CatchUp(context.Background()); err != nil {
				s.log.Error("writing the audit file", "error", err)
			}
		})
	}
	s.metrics.WatchApprovals(d.WaitingOperations)
	running.Go(func() { s.repeat(ctx, maintainInterval, "maintaining the store", d.Maintain) })
	return func() { stopNode(); stopUpstreams(); cancel(); running.Wait() }, nil
}

// repeat runs work now and then at an interval. It logs a lasting failure once.
func (s *server) repeat(ctx context.Context, interval time.Duration, what string, work func(context.Context) error) {
	tick := time.NewTicker(interval)
	defer tick.Stop()
	for failing := false; ; {
		err := work(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			s.log.Warn(what, "error", err)
		}
		failing = err != nil
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
	}
}
