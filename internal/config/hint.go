package config

import (
	"slices"
	"strings"
)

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
