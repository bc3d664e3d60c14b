package config

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// slips come with pasted text. They are hard to see, and YAML's own errors do not name them.
var slips = []struct {
	pattern *regexp.Regexp
	cause   string
}{
	{regexp.MustCompile(`(?m)^ *\t[ \t]*[^\s#]`), "a tab: indent with spaces"},
	{regexp.MustCompile(`(?m)^[^#\n]*[\x{A0}\x{2000}-\x{200B}\x{202F}\x{3000}]`), "a no-break or other special space: type a plain one"},
	{regexp.MustCompile(`(?m)^[^#\n]*[“”‘]`), "a typographic quote: type a plain one"},
	{regexp.MustCompile("(?m)^```"), "a Markdown fence: remove the ``` lines"},
}

// hiddenCauses points at the first slip of each kind in a file that has faults.
func hiddenCauses(name string, text []byte) (faults []string) {
	for _, slip := range slips {
		if at := slip.pattern.FindIndex(text); at != nil {
			faults = append(faults, fmt.Sprintf("%s:%d: %s", name, 1+bytes.Count(text[:at[0]], []byte("\n")), slip.cause))
		}
	}
	return faults
}

// hint guesses whether an unknown key is misspelt or misplaced.
func (f *file) hint(prefix, name string) string {
	siblings := f.keysIn(prefix)
	for _, s := range f.settings {
		if strings.HasSuffix("."+s.key, "."+name) {
			return "did you mean " + s.key + "? Check the indentation"
		}
	}
	if meant := nearest(name, siblings); meant != "" {
		return "did you mean " + prefix + meant + "?"
	}
	return "the keys here are " + strings.Join(siblings, ", ")
}

// keysIn returns the names directly in a section.
func (f *file) keysIn(prefix string) (names []string) {
	for _, s := range f.settings {
		if rest, ok := strings.CutPrefix(s.key, prefix); ok {
			if name, _, _ := strings.Cut(rest, "."); !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// nearest returns the candidate that word is a slip for, or "".
func nearest(word string, candidates []string) (best string) {
	least := min(len(word)/2, 2) + 1
	for _, candidate := range candidates {
		if d := editDistance(strings.ToLower(word), strings.ToLower(candidate)); d < least {
			best, least = candidate, d
		}
	}
	return best
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
