package filter

import (
	"errors"
	"strings"
	"testing"
)

func TestParseBoundsTheItems(t *testing.T) {
	for name, build := range map[string]func(items int) string{
		"assertions": func(n int) string { return "(|" + strings.Repeat("(l=x)", n-1) + ")" },
		"operators":  func(n int) string { return "(|" + strings.Repeat("(&)", n-1) + ")" },
		"parts":      func(n int) string { return "(l=" + strings.Repeat("x*", n-1) + ")" },
	} {
		if _, err := Parse(build(maxItems)); err != nil {
			t.Errorf("%s at the limit: %v", name, err)
		}
		if _, err := Parse(build(maxItems + 1)); !errors.Is(err, errTooManyItems) {
			t.Errorf("%s past the limit: %v", name, err)
		}
	}
}
