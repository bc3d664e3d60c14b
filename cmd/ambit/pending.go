package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

func newPendingCommand() *cobra.Command {
	list := newVerb("list", "List your own requests, and those that you may decide", listPending)
	list.Flags().Bool("all", false, "add those that have ended in the last 30 days")
	checkers := newVerb("checkers ID [CHECKER]", "List who could decide your request, or name one of them", chooseChecker)
	checkers.Flags().Bool("any", false, "let any of them decide again")
	cmd := newNoun("pending", "Decide the writes that wait for approval", list,
		newVerb("show ID", "Show the exact change, before and after", showPending),
		newDecision("approve", "Approve a request, which then runs at once"),
		newDecision("reject", "Reject a request"),
		newDecision("withdraw", "Take back your own request"),
		checkers)
	cmd.Long = ""
	return cmd
}

// waiting is the result of a write that needs approval.
type waiting struct {
	ID       string `json:"id"`
	Status   string `json:"status"`
	Password string `json:"password,omitempty"` // one that was generated, which holds once the write is approved
	Key      string `json:"key,omitempty"`      // likewise
}

func (w waiting) String() string {
	if w.Key != "" {
		return w.Key // alone, as when it need not wait. The error has the ID.
	}
	return "Waiting for approval: " + w.ID + showOnce(w.Password)
}

// printWaiting prints the ID, if err is about a write that waits. Such a command
// still fails, or a script would go on as if the change were made.
func printWaiting(cmd *cobra.Command, result fmt.Stringer, err error) error {
	receipt, waits := errors.AsType[*api.WaitingError](err)
	if !waits {
		return err
	}
	meant, _ := result.(outcome)
	issued, _ := result.(issuedKey)
	if meant.Password != "" || issued.Key != "" {
		err = withHint(err, "keep what was generated: it is not shown again, and works once the request is approved")
	}
	err = withHint(err, "choose who decides with: ambit pending checkers %s", receipt.ID)
	return errors.Join(err, printResult(cmd, waiting{receipt.ID, receipt.Status, meant.Password, issued.Key}))
}

func pendingPath(in invocation) string { return "/pending/" + url.PathEscape(in.args[0]) }

type pendingList api.PendingOperations

func (l pendingList) String() string {
	if len(l.Operations) == 0 {
		return "Nothing waits for approval."
	}
	rows := [][]string{{"ID", "STATUS", "OPERATIONS", "TARGET", "MAKER", "ASKED"}}
	for _, op := range l.Operations {
		rows = append(rows, []string{op.ID, op.Status, operationNames(op), op.Target, op.Maker, op.Asked.Format(time.RFC3339)})
	}
	return aligned(rows)
}

func operationNames(op directory.PendingOperation) string {
	return strings.Trim(fmt.Sprint(op.Operations), "[]")
}

func listPending(in invocation) (fmt.Stringer, error) {
	var list pendingList
	err := in.Get(in.ctx, "/pending", url.Values{"decided": {strconv.FormatBool(in.has("all"))}}, &list)
	return list, err
}

type pendingDetails directory.PendingOperation

func (op pendingDetails) String() string {
	var rows [][]string
	for _, row := range [][]string{
		{"ID", op.ID}, {"Status", op.Status}, {"Operations", operationNames(directory.PendingOperation(op))}, {"Maker", op.Maker},
		{"Asked", op.Asked.Format(time.RFC3339)}, {"Expires", op.Expires.Format(time.RFC3339)},
		{"Checker", op.Checker}, {"Decided by", op.Decider}, {"Note", op.Note},
	} {
		if row[1] != "" {
			rows = append(rows, row)
		}
	}
	parts := []string{aligned(rows)}
	for _, change := range op.Changes {
		parts = append(parts, describeChange(change))
	}
	return strings.Join(parts, "\n\n")
}

// describeChange reads like a diff: - is before, and + after.
func describeChange(c directory.PendingChange) string {
	var lines []string
	add := func(sign, name string, values ...string) {
		for _, value := range values {
			lines = append(lines, sign+" "+name+": "+harmless(value))
		}
	}
	switch {
	case c.Before == c.After:
		add(" ", "dn", cmp.Or(c.Before, "(an authenticator that you do not see)"))
	case c.Before == "":
		add("+", "dn", c.After)
	case c.After == "":
		add("-", "dn", c.Before)
	default:
		add("-", "dn", c.Before)
		add("+", "dn", c.After)
	}
	for _, a := range c.Attributes {
		add("-", a.Name, a.Before...)
		add("+", a.Name, a.After...)
	}
	return strings.Join(lines, "\n")
}

func showPending(in invocation) (fmt.Stringer, error) {
	var op pendingDetails
	err := in.Get(in.ctx, pendingPath(in), nil, &op)
	return op, err
}

type decided api.Receipt

func (d decided) String() string { return "Operation " + d.ID + " is " + d.Status + "." }

func newDecision(verb, short string) *cobra.Command {
	cmd := newVerb(verb+" ID", short, func(in invocation) (fmt.Stringer, error) {
		var receipt decided
		err := in.Do(in.ctx, http.MethodPost, pendingPath(in)+"/"+verb, api.Decision{Note: in.text("note")}, &receipt)
		return receipt, err
	})
	cmd.Flags().String("note", "", "keep `TEXT` with the decision")
	return cmd
}

type checkerList api.Checkers

func (l checkerList) String() string {
	rows := [][]string{{"ID", "NAME"}}
	for _, checker := range l.Checkers {
		rows = append(rows, []string{checker.ID, checker.Name})
	}
	return aligned(rows)
}

func chooseChecker(in invocation) (fmt.Stringer, error) {
	var req api.NameChecker
	switch named := len(in.args) > 1; {
	case named && in.has("any"):
		return nil, usagef("give CHECKER or --any, not both")
	case named:
		req.Checker = in.args[1]
	case !in.has("any"):
		var list checkerList
		err := in.Get(in.ctx, pendingPath(in)+"/checkers", nil, &list)
		return list, err
	}
	if err := in.Do(in.ctx, http.MethodPut, pendingPath(in)+"/checker", req, nil); err != nil {
		return nil, err
	}
	return showPending(in)
}
