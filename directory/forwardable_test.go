package directory

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// packageCalls returns the calls that each function of the package makes. Methods of Directory are named "d.Name".
func packageCalls(t *testing.T) map[string][]*ast.CallExpr {
	names, _ := filepath.Glob("*.go")
	calls := map[string][]*ast.CallExpr{}
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, decl := range file.Decls {
			f, ok := decl.(*ast.FuncDecl)
			if !ok {
				continue
			}
			key := f.Name.Name
			if f.Recv != nil && types.ExprString(f.Recv.List[0].Type) == "*Directory" {
				key = "d." + key
			}
			ast.Inspect(f, func(n ast.Node) bool {
				if call, ok := n.(*ast.CallExpr); ok {
					calls[key] = append(calls[key], call)
				}
				return true
			})
		}
	}
	return calls
}

// writesLocally reports whether a function can reach the store's writer without asking who leads.
func writesLocally(calls map[string][]*ast.CallExpr, name string, seen map[string]bool) (writes bool) {
	if seen[name] {
		return false
	}
	seen[name] = true
	for _, call := range calls[name] {
		callee := types.ExprString(call.Fun)
		if _, method, ok := strings.Cut(callee, ".dir."); ok {
			callee = "d." + method
		}
		switch callee {
		case "d.follows":
			return false
		case "d.store.Update", "d.store.Bulk", "im.attempt", "r.transact", "r.findDomain", "d.sync":
			writes = true
		default:
			writes = writes || writesLocally(calls, callee, seen)
		}
	}
	return writes
}

func TestEveryWriteIsForwardable(t *testing.T) {
	calls, exempt := packageCalls(t), []string{"d.InitCluster", "d.RecoverCluster", "d.StartSync"} // offline, or the leader's
	for name := range calls {
		if method, ok := strings.CutPrefix(name, "d."); ok && token.IsExported(method) && !slices.Contains(exempt, name) && writesLocally(calls, name, map[string]bool{}) {
			t.Errorf("%s would fail on a follower: start it as Add starts, and list it in forwardable", method)
		}
	}
	calls["d.Add"] = slices.DeleteFunc(calls["d.Add"], func(c *ast.CallExpr) bool { return types.ExprString(c.Fun) == "d.follows" })
	if !writesLocally(calls, "d.Add", map[string]bool{}) {
		t.Error("an Add that did not forward would go unnoticed")
	}
}

func TestForwardedCallsMatchTheTable(t *testing.T) {
	unused := maps.Clone(forwardable)
	for _, call := range slices.Concat(slices.Collect(maps.Values(packageCalls(t)))...) {
		callee, _, _ := strings.Cut(types.ExprString(call.Fun), "[")
		at, forwards := map[string]int{"d.forward": 2, "forwardFor": 3, "askLeader": 3}[callee]
		if !forwards || call.Ellipsis.IsValid() {
			continue
		}
		name, _ := strconv.Unquote(types.ExprString(call.Args[at]))
		delete(unused, name)
		if forwardable[name] == nil {
			t.Errorf("%q is forwarded, but not listed", name)
			continue
		}
		method := reflect.TypeOf(forwardable[name])
		if method.NumIn()-3 != len(call.Args)-at-1 || (method.NumOut() == 1) != (callee == "d.forward") {
			t.Errorf("%s is forwarded with other arguments or results than it has", name)
		}
		var values []any
		for _, part := range slices.Concat(slices.Collect(method.Ins())[3:], slices.Collect(method.Outs())[:method.NumOut()-1]) {
			values = append(values, reflect.Zero(part).Interface())
		}
		if _, err := encodeValues(values); err != nil {
			t.Errorf("%s cannot travel: %v", name, err)
		}
	}
	if len(unused) > 0 {
		t.Errorf("listed, but never forwarded: %v", slices.Collect(maps.Keys(unused)))
	}
}
