package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"example.com/ambit/directory"
)

// auditBlockRows are lined up together, so that a long log is not held in memory.
const auditBlockRows = 1000

// auditTable prints records for people, one a line.
type auditTable struct {
	*tabwriter.Writer
	rows int
}

func newAuditTable(out io.Writer) *auditTable {
	return &auditTable{Writer: tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)}
}

func (t *auditTable) add(r directory.AuditRecord) error {
	if t.rows%auditBlockRows == 0 {
		if err := t.Flush(); err != nil {
			return err
		}
		fmt.Fprintln(t, "NUMBER\tTIME\tACTION\tOUTCOME\tACTOR\tFROM\tTARGET\tRULE\tDETAIL") // buffered until the next Flush
	}
	t.rows++
	cells := []string{
		strconv.FormatUint(r.Number, 10), r.Time.Format(time.RFC3339), r.Action, r.Outcome,
		r.Actor, cmp.Or(r.Address, r.Protocol), r.Target, r.Rule, auditDetail(r),
	}
	for i, cell := range cells {
		cells[i] = cmp.Or(auditCell(cell), "-")
	}
	_, err := fmt.Fprintln(t, strings.Join(cells, "\t"))
	return err
}

func auditDetail(r directory.AuditRecord) string {
	var parts []string
	if r.NewName != "" {
		parts = append(parts, "to "+r.NewName)
	}
	for _, change := range r.Changes {
		part, values := change.Op+" "+change.Attribute, change.Values
		if change.Cut {
			values = append(slices.Clip(values), "…")
		}
		if len(values) > 0 {
			part += ": " + strings.Join(values, " | ")
		}
		parts = append(parts, part)
	}
	if r.Message != "" {
		parts = append(parts, r.Message)
	}
	return strings.Join(parts, "; ")
}

// auditCell quotes text with which a client could forge a line or steer the terminal.
func auditCell(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsGraphic(r) }) {
		return strconv.QuoteToGraphic(text)
	}
	return text
}
