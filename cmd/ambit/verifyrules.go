package main

import (
	"fmt"
	"strings"
)

// ruleWarnings lists the entries that break a rule which is newer than they are. That is no damage.
type ruleWarnings struct {
	WarningCount int      `json:"warningCount,omitempty"`
	Warnings     []string `json:"warnings,omitempty"`
}

func (w *ruleWarnings) warn(warning string) {
	w.WarningCount++
	if w.WarningCount <= maxProblemsShown {
		w.Warnings = append(w.Warnings, warning)
	}
}

// warningLines is empty, or whole lines to go before the verdict.
func (w *ruleWarnings) warningLines() string {
	if w.WarningCount == 0 {
		return ""
	}
	var lines strings.Builder
	for _, warning := range w.Warnings {
		fmt.Fprintln(&lines, "warning:", harmless(warning))
	}
	fmt.Fprintf(&lines, "warnings: %d. They are no damage, and the store works as it is.\n", w.WarningCount)
	return lines.String()
}
