package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

const modulePath = "example.com/ambit/"

const layersPath = "directory/internal"

// layers has the rows of directory, from the bottom up.
var layers = []string{
	"proto",
	"attr journal ratelimit",
	"view foreign",
	"search session audit",
	"edit",
	"write",
	"pipeline",
	"authn approval transfer maintenance feed",
	"federation",
	"reporting",
}

// rowOf returns -1 for a package that is no layer.
func rowOf(pkg string) int {
	if pkg == "directory" {
		return len(layers)
	}
	name, isLayer := strings.CutPrefix(pkg, layersPath+"/")
	return slices.IndexFunc(layers, func(row string) bool { return isLayer && slices.Contains(strings.Fields(row), name) })
}

func isInside(pkg string, roots ...string) bool {
	return slices.ContainsFunc(roots, func(root string) bool { return pkg == root || strings.HasPrefix(pkg, root+"/") })
}

// wrongImport says why a package may not import another, or returns "". Ours are named from the module's root.
func wrongImport(from, to string) string {
	servers := []string{"ldapserver", "httpserver"}
	switch {
	case isInside(from, "policy", "internal/place") && !isInside(to, "internal/place", "cmp", "iter", "maps", "slices", "strings"):
		return "the policy has no I/O, clock or result codes"
	case isInside(to, "directory/store") && !isInside(from, "directory"):
		return "directory is the one door to the store"
	case isInside(to, "github.com/dgraph-io/badger") && !isInside(from, "directory/store"):
		return "only the store knows Badger"
	case to == "policy" && !isInside(from, layersPath):
		return "only the layers of directory ask the policy"
	case isInside(from, layersPath) && (rowOf(from) < 0 || rowOf(to) >= rowOf(from)), isInside(to, layersPath) && rowOf(from) < 0:
		return "each layer of directory has a row, and imports only rows below its own"
	case isInside(from, "directory") && (isInside(to, servers...) || to == "metrics"):
		return "directory knows no front end"
	case isInside(from, servers...) && isInside(to, servers...) && strings.Split(from, "/")[0] != strings.Split(to, "/")[0]:
		return "the servers are siblings"
	}
	return ""
}

func TestImportsPointOneWay(t *testing.T) {
	root, seen := os.DirFS("../.."), map[string]bool{}
	err := fs.WalkDir(root, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") || name[0] == '.' {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), "../../"+name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			from, to := path.Dir(name), strings.TrimPrefix(strings.Trim(spec.Path.Value, `"`), modulePath)
			seen[from+" "+to] = true
			if wrongImport(from, to) != "" {
				t.Errorf("%s imports %s: %s", name, to, wrongImport(from, to))
			}
		}
		return nil
	})
	if err != nil || !seen["ldapserver directory"] || !seen["directory directory/store"] {
		t.Errorf("the walk missed imports that are there: %v", err)
	}
	for _, wrong := range [][2]string{
		{"ldapserver", "directory/store"}, {"cmd/ambit", "directory/store"}, {"policy", "time"}, {"policy", "os"}, {"directory", "policy"},
		{layersPath + "/view", layersPath + "/write"}, {layersPath + "/search", layersPath + "/session"}, {layersPath + "/view", "directory"},
		{layersPath + "/new", "fmt"}, {"directory/store", layersPath + "/proto"},
	} {
		if wrongImport(wrong[0], wrong[1]) == "" {
			t.Errorf("%s could import %s", wrong[0], wrong[1])
		}
	}
}
