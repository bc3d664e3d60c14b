package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"slices"

	"example.com/ambit/internal/rig"
)

// bench is one run.
type bench struct {
	options
	scratch  string
	progress *log.Logger
	report   *report
}

func benchmark(ctx context.Context, opts options, progress *log.Logger) (r *report, err error) {
	b := &bench{options: opts, progress: progress, report: newReport(opts)}
	if b.scratch, err = os.MkdirTemp("", "ambit-bench-"); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.scratch)) }()
	if b.ambit == "" {
		progress.Print("building ambit")
		if b.ambit, err = rig.Build(ctx, b.scratch); err != nil {
			return nil, err
		}
	}
	for _, accounts := range b.sizes {
		if err := b.runServers(ctx, population(accounts)); err != nil {
			return nil, err
		}
		if b.wants(importName) {
			row, err := b.contestImport(ctx, accounts)
			if err != nil {
				return nil, err
			}
			b.report.Workloads = append(b.report.Workloads, row)
		}
		if b.wants(upstreamName) {
			rows, err := b.contestUpstream(ctx, population(accounts))
			if err != nil {
				return nil, err
			}
			b.report.Workloads = append(b.report.Workloads, rows...)
		}
	}
	if b.wants(failoverName) {
		if err := b.measureFailover(ctx); err != nil {
			return nil, err
		}
	}
	order := workloadNames()
	slices.SortStableFunc(b.report.Workloads, func(x, y row) int { return slices.Index(order, x.Name) - slices.Index(order, y.Name) })
	return b.report, nil
}

func (b *bench) wants(name string) bool { return slices.Contains(b.only, name) }

// runServers runs the chosen workloads that need both servers, loaded with one population.
func (b *bench) runServers(ctx context.Context, p population) (err error) {
	chosen := slices.DeleteFunc(slices.Clone(workloads), func(w workload) bool { return !b.wants(w.name) })
	if len(chosen) == 0 {
		return nil
	}
	ambit, err := b.startAmbit(ctx, p)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, ambit.Stop()) }()
	slapd, err := b.startSlapd(ctx, p)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, slapd.Stop()) }()
	b.report.Ambit, b.report.Slapd = ambit.version, slapd.version

	for _, s := range []*server{ambit, slapd} {
		if err := checkAccess(ctx, s); err != nil {
			return fmt.Errorf("access rules of %s: %w", s.name, err)
		}
	}
	for _, w := range chosen {
		row, err := b.contest(ctx, w, p, ambit, slapd)
		if err != nil {
			return fmt.Errorf("workload %s: %w", w.name, err)
		}
		b.report.Workloads = append(b.report.Workloads, row)
	}
	return nil
}
