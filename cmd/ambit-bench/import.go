package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
)

const (
	importName   = "import"
	importTarget = 1.0 / 3 // at most three times slapadd's time
	importRounds = 3       // at most, since each loads every account twice
)

// contestImport loads both servers' data afresh in alternating rounds. The rate is in accounts.
func contestImport(ctx context.Context, opts options, scratch string, progress *log.Logger) (row, error) {
	loaders := [2]loader{ambitLoader(opts.ambit), loadSlapd}
	var rounds [2][]round
	for i := range min(opts.rounds, importRounds) {
		progress.Printf("%s: round %d", importName, i+1)
		for side, load := range loaders {
			dir, err := os.MkdirTemp(scratch, "import-")
			if err != nil {
				return row{}, err
			}
			took, err := load(ctx, dir, population(opts.accounts))
			if err := errors.Join(err, os.RemoveAll(dir)); err != nil {
				return row{}, fmt.Errorf("workload %s: %w", importName, err)
			}
			rounds[side] = append(rounds[side], round{Requests: 1, Entries: opts.accounts, PerSecond: float64(opts.accounts) / took.Seconds()})
		}
	}
	return newRow(workload{name: importName, title: "Offline import against slapadd -q", target: importTarget}, rounds[0], rounds[1]), nil
}
