package main

import (
	"context"
	"errors"
	"fmt"
	"os"
)

const (
	importName   = "import"
	importTarget = 1.0 / 3 // at most three times slapadd's time
	// Each round loads every account twice, so there are only as many as make up this number, and at least one.
	importedAccounts = 300_000
)

// contestImport loads both servers' data afresh in alternating rounds. The rate is in accounts.
func (b *bench) contestImport(ctx context.Context, accounts int) (row, error) {
	loaders := [2]loader{ambitLoader(b.ambit), loadSlapd}
	var rounds [2][]round
	for i := range min(b.rounds, max(1, importedAccounts/accounts)) {
		b.progress.Printf("%s: round %d", importName, i+1)
		for side, load := range loaders {
			dir, err := os.MkdirTemp(b.scratch, "import-")
			if err != nil {
				return row{}, err
			}
			took, err := load(ctx, dir, population(accounts))
			if err := errors.Join(err, os.RemoveAll(dir)); err != nil {
				return row{}, fmt.Errorf("workload %s: %w", importName, err)
			}
			rounds[side] = append(rounds[side], round{Requests: 1, Entries: accounts, PerSecond: float64(accounts) / took.Seconds()})
		}
	}
	return newRow(workload{name: importName, title: "Import offline, against slapadd -q", target: importTarget, aim: 1}, accounts, rounds[0], rounds[1]), nil
}
