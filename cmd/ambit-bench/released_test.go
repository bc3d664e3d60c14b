package main

import (
	"errors"
	"flag"
	"regexp"
	"strings"
	"testing"

	"example.com/ambit/internal/released"
)

// The flag set is private to parseFlags, so this reads its help. There a flag is followed by its
// type, or by the word that stands for its value; a switch has neither.
func TestReleasedFlags(t *testing.T) {
	var help strings.Builder
	if _, err := parseFlags([]string{"-h"}, &help); !errors.Is(err, flag.ErrHelp) {
		t.Fatal(err)
	}
	var lines []string
	for _, match := range regexp.MustCompile(`(?m)^  (-[^\t\n]+)`).FindAllStringSubmatch(help.String(), -1) {
		lines = append(lines, "ambit-bench "+match[1])
	}
	released.Keep(t, "flags.txt", lines)
}
