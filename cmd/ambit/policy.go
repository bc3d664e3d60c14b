package main

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/internal/apiclient"
	"example.com/ambit/internal/expectation"
)

func newPolicyCommand() *cobra.Command {
	test := &cobra.Command{
		Use:   "test FILE",
		Short: "Check a list of what must be allowed and what must be denied",
		Long: `Check a list of what must be allowed and what must be denied. Exit 1 if any is not.

  must_allow:
    - {actor: helen@emea, action: set-password, target: omar@emea}
  must_deny:
    - {actor: helen@emea, action: move-user, target: omar@emea, to: apac}

The words are those of ambit explain. With the key rule, that rule must decide.
A name that stands for no entry is a miss, also under must_deny.`,
		Args: argumentsOfUse,
		RunE: runPolicyTest,
	}
	addServerFlags(test)
	addStoreFlags(test)
	addJSONFlag(test)
	return newNoun("policy", "Guard the delegation of rights", test)
}

type policyMiss struct {
	expectation.Expectation
	Verdict *directory.Verdict `json:"verdict,omitempty"`
	Error   string             `json:"error,omitempty"` // why there is no verdict
}

type policyReport struct {
	File    string       `json:"file"`
	Checked int          `json:"checked"`
	Misses  []policyMiss `json:"misses"`
}

func (r policyReport) String() string {
	var b strings.Builder
	for _, m := range r.Misses {
		want, got := "denied", m.Error
		if m.Allow {
			want = "allowed"
		}
		if m.Rule != "" {
			want += " by the rule " + m.Rule
		}
		if m.Verdict != nil {
			got = explained{*m.Verdict}.String()
		}
		fmt.Fprintf(&b, "%s:%d: %s %s %s must be %s\n    %s\n", r.File, m.Line, m.Actor, m.Action, m.Target, want, strings.ReplaceAll(got, "\n", "\n    "))
	}
	return b.String() + fmt.Sprintf("%d of %d expectations hold.", r.Checked-len(r.Misses), r.Checked)
}

func runPolicyTest(cmd *cobra.Command, args []string) error {
	expected, err := expectation.Read(args[0])
	if err != nil {
		return err
	}
	report := policyReport{File: args[0], Checked: len(expected), Misses: []policyMiss{}}
	err = withClient(cmd, func(client *apiclient.Client) error {
		for _, e := range expected {
			switch verdict, err := client.Explain(cmd.Context(), e.Question); {
			case apiclient.Status(err) == http.StatusUnauthorized || errors.As(err, new(*url.Error)):
				return err // no other question would get through, and a wrong key would lock the account
			case err != nil:
				report.Misses = append(report.Misses, policyMiss{Expectation: e, Error: err.Error()})
			case !e.MetBy(verdict):
				report.Misses = append(report.Misses, policyMiss{Expectation: e, Verdict: &verdict})
			}
		}
		return printResult(cmd, report)
	})
	if err == nil && len(report.Misses) > 0 {
		return errors.New("the policy is not as expected")
	}
	return err
}
