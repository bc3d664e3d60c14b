// Package constants counts an enumeration in the source, so that a test which goes through it notices a new value.
package constants

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"testing"
)

// Count returns how many constants stand in the block, in the package at dir, whose first has the named type.
func Count(t *testing.T, dir, typeName string) int {
	t.Helper()
	files, _ := filepath.Glob(filepath.Join(dir, "*.go")) // the pattern is valid
	for _, name := range files {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, decl := range file.Decls {
			block, ok := decl.(*ast.GenDecl)
			if !ok || block.Tok != token.CONST {
				continue
			}
			if typ, ok := block.Specs[0].(*ast.ValueSpec).Type.(*ast.Ident); ok && typ.Name == typeName {
				return len(block.Specs)
			}
		}
	}
	t.Fatalf("%s has no constants of type %s", dir, typeName)
	return 0
}
