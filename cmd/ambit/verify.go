package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// maxProblemsShown bounds the report on a store that is damaged throughout.
const maxProblemsShown = 1000

func newVerifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify --data DIR",
		Short: "Check that the store's records and indexes agree",
		Long:  "Check that the store's records and indexes agree. The server must be stopped.",
		Args:  noArguments,
		RunE:  runVerify,
	}
	addStoreFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

type verifyResult struct {
	Entries      int      `json:"entries"`
	ProblemCount int      `json:"problemCount"`
	Problems     []string `json:"problems"`
}

func (v *verifyResult) add(problem string) {
	if v.ProblemCount++; v.ProblemCount <= maxProblemsShown {
		v.Problems = append(v.Problems, problem)
	}
}

func (v *verifyResult) String() string {
	if v.ProblemCount == 0 {
		return fmt.Sprintf("%d entries: records and indexes agree", v.Entries)
	}
	return fmt.Sprintf("%s\n%d entries, %d problems", strings.Join(v.Problems, "\n"), v.Entries, v.ProblemCount)
}

func runVerify(cmd *cobra.Command, _ []string) error {
	cfg, err := loadStoreConfig(cmd)
	if err != nil {
		return err
	}
	d, err := openDirectory(cfg.Data, directoryOptions(cfg, newLogger(cmd.ErrOrStderr(), cfg.Log)))
	if err != nil {
		return err
	}
	result := &verifyResult{Problems: []string{}}
	result.Entries, err = d.Verify(cmd.Context(), result.add)
	if err := errors.Join(err, d.Close()); err != nil {
		return err
	}
	if err := printResult(cmd, result); err != nil {
		return err
	}
	if result.ProblemCount > 0 {
		return errors.New("the store is damaged: its records and indexes disagree")
	}
	return nil
}
