package config

import (
	"fmt"
	"strings"
)

// Sources are what a configuration is built from, weakest first.
type Sources struct {
	File   string              // empty for none
	Getenv func(string) string // an empty variable counts as unset
	Flags  map[string]string   // those given, by name; ones that are not settings are ignored
}

// Error lists all that is wrong with a configuration.
type Error struct {
	Faults []string // each starts with its place: a line, a variable or a flag
	Usage  bool     // a flag is at fault
}

func (e *Error) Error() string {
	if len(e.Faults) == 1 {
		return e.Faults[0]
	}
	return fmt.Sprintf("the configuration has %d errors:\n  %s", len(e.Faults), strings.Join(e.Faults, "\n  "))
}

// Load returns the configuration that the sources give, or an *Error.
func Load(from Sources) (Config, error) {
	c := Default()
	settings := c.settings()
	var e Error
	if from.File != "" {
		e.Faults = readFile(from.File, settings)
	}
	for _, s := range settings {
		variable := Variable(s.flag())
		if text, given := from.Flags[s.flag()]; given {
			if err := s.set(text); err != nil {
				e.Faults, e.Usage = append(e.Faults, badValue("--"+s.flag(), text, err)), true
			}
		} else if text := from.Getenv(variable); text != "" {
			if err := s.set(text); err != nil {
				e.Faults = append(e.Faults, badValue(variable, text, err))
			}
		}
	}
	e.Faults = append(e.Faults, c.check()...)
	if len(e.Faults) > 0 {
		return Config{}, &e
	}
	return c, nil
}

func badValue(name, text string, err error) string {
	if text == "" {
		return fmt.Sprintf("%s has no value: %v", name, err)
	}
	return fmt.Sprintf("%s is %q: %v", name, text, err)
}

// Misspelt returns the variable that name was probably meant to be, or "". Other
// unknown AMBIT_* names are no mistake: Kubernetes sets some for a service named ambit.
func Misspelt(name string) string {
	rest, ours := strings.CutPrefix(name, variablePrefix)
	if !ours {
		return ""
	}
	rest = strings.TrimPrefix(rest, "LISTEN_")
	var known []string
	for _, s := range new(Config).settings() {
		known = append(known, strings.TrimPrefix(Variable(s.flag()), variablePrefix))
	}
	if meant := nearest(rest, known); meant != "" && variablePrefix+meant != name {
		return variablePrefix + meant
	}
	return ""
}
