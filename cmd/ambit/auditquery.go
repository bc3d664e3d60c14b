package main

import (
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/internal/config"
)

var auditQueryFlags = []struct{ name, value, usage string }{
	{"since", "", "only records from this `TIME` on"},
	{"until", "", "only records before this `TIME`"},
	{"action", "", "only this `ACTION`, such as bind, add, modify, delete, rename or password"},
	{"outcome", "", "only this `OUTCOME`: done, refused or pending"},
	{"actor", "", "only by accounts with this `TEXT` in their DN"},
	{"target", "", "only about entries with this `TEXT` in their DN"},
	{"limit", "100", "show at most `N` records; 0 shows all"},
}

func addAuditQueryFlags(cmd *cobra.Command) {
	for _, flag := range auditQueryFlags {
		cmd.Flags().String(flag.name, flag.value, flag.usage)
	}
}

func auditQuery(cmd *cobra.Command, now time.Time) (q directory.AuditQuery, err error) {
	flag := func(name string) string { return flagOrVariable(cmd, name) }
	q = directory.AuditQuery{Action: flag("action"), Outcome: flag("outcome"), Actor: flag("actor"), Target: flag("target")}
	if q.Outcome != "" && q.Outcome != "done" && q.Outcome != "refused" && q.Outcome != "pending" {
		return q, usagef("--outcome %q: want done, refused or pending", q.Outcome)
	}
	limit, err := strconv.ParseUint(flag("limit"), 10, 30)
	q.Limit = int(limit)
	if err != nil {
		return q, usagef("--limit %q: want a number of records, or 0 for all", flag("limit"))
	}
	if q.Since, err = parseAuditTime("since", flag("since"), now); err != nil {
		return q, err
	}
	if q.Until, err = parseAuditTime("until", flag("until"), now); err != nil {
		return q, err
	}
	if !q.Until.IsZero() && !q.Since.Before(q.Until) {
		return q, usagef("--since must be earlier than --until")
	}
	return q, nil
}

// parseAuditTime gives the zero time for no text.
func parseAuditTime(flag, text string, now time.Time) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	for _, layout := range []string{time.RFC3339, time.DateOnly, time.DateTime, "2006-01-02 15:04", "2006-01-02T15:04:05", "2006-01-02T15:04"} {
		if at, err := time.Parse(layout, text); err == nil {
			return at, nil
		}
	}
	if age, ok := config.ParseAge(text); ok {
		return now.Add(-age), nil
	}
	return time.Time{}, usagef("--%s %q: want a date such as 2030-01-31, a time such as 2030-01-31T09:00, or an age such as 24h or 7d", flag, text)
}
