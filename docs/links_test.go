// Package docs holds the manual, and the test of its links.
package docs

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	codeBlock   = regexp.MustCompile("(?ms)^```.*?^```")
	codeSpan    = regexp.MustCompile("`[^`\n]*`")
	link        = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchors returns the names that GitHub gives to a page's headings.
func anchors(page []byte) (names []string) {
	for _, match := range heading.FindAllSubmatch(codeBlock.ReplaceAll(page, nil), -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(string(match[1])), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

func follow(root fs.FS, from, target string) error {
	file, anchor, hasAnchor := strings.Cut(target, "#")
	if file != "" {
		from = path.Join(path.Dir(from), file)
	}
	if !hasAnchor {
		_, err := fs.Stat(root, from)
		return err
	}
	page, err := fs.ReadFile(root, from)
	if err == nil && !slices.Contains(anchors(page), anchor) {
		return fmt.Errorf("%s has no such heading", from)
	}
	return err
}

// brokenLinks returns the relative links of a page that lead nowhere.
func brokenLinks(t *testing.T, root fs.FS, name string) (broken []string) {
	t.Helper()
	page, err := fs.ReadFile(root, name)
	if err != nil {
		t.Fatal(err)
	}
	prose := codeSpan.ReplaceAll(codeBlock.ReplaceAll(page, nil), nil)
	for _, match := range link.FindAllSubmatch(prose, -1) {
		if target := string(match[1]); !strings.Contains(target, "://") && follow(root, name, target) != nil {
			broken = append(broken, target)
		}
	}
	return broken
}

func TestLinksResolve(t *testing.T) {
	root := os.DirFS("..")
	pages, err := fs.Glob(root, "docs/*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("found no pages: %v", err)
	}
	for _, name := range append(pages, "README.md") {
		for _, target := range brokenLinks(t, root, name) {
			t.Errorf("%s: the link to %s leads nowhere", name, target)
		}
	}
}

func TestBrokenLinksAreFound(t *testing.T) {
	root := fstest.MapFS{
		"b.md": {Data: []byte("## Why, and `--who`\n```\n# comment\n```\n")},
		"docs/a.md": {Data: []byte("# Top\n[a](#top) [b](../b.md#why-and---who) [c](https://example.com) `[d](code)`\n" +
			"[e](b.md) [f](#bottom) [`g`](../b.md#comment) ![h](h.png)")},
	}
	want := []string{"b.md", "#bottom", "../b.md#comment", "h.png"}
	if got := brokenLinks(t, root, "docs/a.md"); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
