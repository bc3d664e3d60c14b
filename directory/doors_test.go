package directory

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// doors lists, for each way to the store or to a caller's rights, the only functions that may take it.
// A new entry here passes the checks of a request by, so it needs a reason as good as these have.
var doors = map[string][]string{
	// A transaction of the store. Each of these hands it straight to the gate.
	"Store.Update":         {"pipeline.attemptWrite", "pipeline.WriteAsSystem", "federation.transact"},
	"Store.UpdatePromptly": {"pipeline.WritePromptly"},
	"Store.Salvage":        {"maintenance.Salvage"}, // fills an empty store, as a restore does
	"Store.Bulk":           {"pipeline.Bulk", "maintenance.AlignIndexes"},
	"store.Tx": {
		"pipeline.attemptWrite", "pipeline.WriteAsSystem", "pipeline.WritePromptly", "pipeline.Bulk", "pipeline.RunAsSystem", "write.Run",
		"federation.transact", "maintenance.AlignIndexes", "maintenance.AuditMembership", "maintenance.FoundCluster",
	},

	// A change to an entry or a membership. All but the last note their effect, and that one is part of the gate.
	"w.store.Create": {"write.Create"},
	"w.store.Delete": {"write.erase"},
	"w.store.Link":   {"write.Link"},
	"w.store.Unlink": {"write.Unlink"},
	"w.store.Put":    {"write.PutUnstamped", "write.raiseSerial"},

	// A write that is judged as a task of the server, and needs no checker.
	"ActAsSystem":   {"pipeline.RunAsSystem", "transfer.newLoader", "federation.actAsUpstream", "maintenance.Rescue", "maintenance.Upgrade"},
	"WritePromptly": {"authn.writeBind"},
	"RunAsSystem":   {"pipeline.WriteAsSystem", "pipeline.WritePromptly", "federation.transact", "maintenance.AlignIndexes", "maintenance.AuditMembership", "maintenance.FoundCluster"},
	"WriteAsSystem": {
		"pipeline.storeRefusal", "authn.writeBind", "authn.storeBacklog", "authn.StoreOutage", "authn.TouchSession", "authn.PruneSessions",
		"approval.ExpirePending", "maintenance.PruneAudit", "maintenance.PruneDeleted", "maintenance.Seed", "maintenance.RecordMembership",
		"feed.Start", "feed.Prune",
	},

	// A viewer or a transaction with a caller's rights.
	"EffectiveRights": {"session.AdmitWith", "pipeline.Replay", "write.afterwards"},
	"ActAs":           {"pipeline.asCaller", "pipeline.Replay"},
}

func TestOnlyListedFunctionsOpenATransactionOrGiveRights(t *testing.T) {
	top, _ := filepath.Glob("*.go")
	below, _ := filepath.Glob("internal/*/*.go")
	found := map[string][]string{}
	for _, name := range slices.Concat(top, below) {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok {
				for door := range doorsIn(f) {
					found[door] = append(found[door], file.Name.Name+"."+f.Name.Name)
				}
			}
		}
	}
	for door, want := range doors {
		if got := slices.Sorted(slices.Values(found[door])); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			t.Errorf("%s is used by %v, want %v", door, got, want)
		}
	}
}

func doorsIn(f *ast.FuncDecl) map[string]bool {
	used := map[string]bool{}
	for node := range ast.Preorder(f) {
		selector, ok := node.(*ast.SelectorExpr)
		if !ok || types.ExprString(selector) == "view.EffectiveRights" { // the type, and no use of it
			continue
		}
		for door := range doors {
			if strings.HasSuffix("."+types.ExprString(selector), "."+door) {
				used[door] = true
			}
		}
	}
	return used
}
