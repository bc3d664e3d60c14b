package ldif

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
)

func TestReadGoesOnPastFaults(t *testing.T) {
	text := "dn: o=a\nl: one\nl:: !\nL: two\n more\nl: \x00\n\nnonsense\n\ndn: o=b\nphoto: " + strings.Repeat("x", maxLineBytes) + "\n more\no: b\n"
	r := NewReader(strings.NewReader(text), "f")
	r.SkipLarge = true
	var got []string
	for p, err := r.Read(); err == nil; p, err = r.Read() {
		got = append(got, fmt.Sprint(p.DN, p.Attributes, p.LinesOf("l"), p.Broken()))
		for _, fault := range p.Faults {
			got = append(got, fmt.Sprintf("%d %.20s", fault.Line, fault.Text))
		}
	}
	want := []string{
		"o=a[{l [one twomore]}] [2 4] false", "3 l: the value after \"", "6 l: not valid in the ",
		"[] [] true", "8 a record starts with", "o=b[{o [b]}] [] false", "11 photo: the line is l",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

// endless repeats a text for ever.
type endless string

func (e endless) Read(p []byte) (n int, _ error) {
	for n+len(e) <= len(p) || n == 0 {
		n += copy(p[n:], e)
	}
	return n, nil
}

func TestEndlessLineIsRefused(t *testing.T) {
	for _, rest := range []string{strings.Repeat("x", 512), "\n " + strings.Repeat("x", 510)} {
		_, err := NewReader(io.MultiReader(strings.NewReader("dn: o=a\nphoto: "), endless(rest)), "f").Read()
		if fmt.Sprint(err) != "f:2: "+lineTooLong {
			t.Errorf("%.9q: got %v", rest, err)
		}
	}
}

// BenchmarkLongLine shows the same speed at each length.
func BenchmarkLongLine(b *testing.B) {
	for _, megabytes := range []int{1, 5, 25} {
		text := "dn: o=a\nphoto:: " + strings.Repeat("AAAA", megabytes<<18)
		b.Run(fmt.Sprint(megabytes, "MiB"), func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				if _, err := NewReader(strings.NewReader(text), "f").Next(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
