package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/internal/apiclient"
)

// maxProblemsShown bounds the report on a store that is damaged throughout.
const maxProblemsShown = 1000

func newVerifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify --data DIR",
		Short: "Read all stored data, and check that it is whole",
		Long: `Check every file of the store against its checksums, that the records and the indexes
agree, the audit log's chain, and on a node of a cluster its log and snapshot.
The server may be running.`,
		Args: noArguments,
		RunE: runVerify,
	}
	addStoreFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

type verifyResult struct {
	Entries      int      `json:"entries"`
	ProblemCount int      `json:"problemCount"`
	Problems     []string `json:"problems"`
	ruleWarnings
}

func (v *verifyResult) add(problem string) {
	v.ProblemCount++
	if v.ProblemCount <= maxProblemsShown {
		v.Problems = append(v.Problems, problem)
	}
}

func (v *verifyResult) String() string {
	if v.ProblemCount == 0 {
		return v.warningLines() + fmt.Sprintf("%d entries: records and indexes agree", v.Entries)
	}
	return v.warningLines() + fmt.Sprintf("%s\n%d entries, %d problems", strings.Join(v.Problems, "\n"), v.Entries, v.ProblemCount)
}

func verify(ctx context.Context, d *directory.Directory) (result *verifyResult, err error) {
	result = &verifyResult{Problems: []string{}}
	result.Entries, err = d.Verify(ctx, result.add)
	if err == nil && result.ProblemCount == 0 { // the rules are checked through the indexes
		err = d.CheckRules(ctx, result.warn)
	}
	return result, err
}

func runVerify(cmd *cobra.Command, _ []string) error {
	result := new(verifyResult)
	err := withOwnServer(cmd, func(client *apiclient.Client) error { return client.Control(cmd.Context(), "/verify", nil, result) })
	if err != nil {
		return err
	}
	if err := printResult(cmd, result); err != nil {
		return err
	}
	if result.ProblemCount > 0 {
		return withHint(errors.New("the data directory is damaged"), "where no other remedy is given above: restore a backup, or see ambit restore --help for --salvage")
	}
	return nil
}
