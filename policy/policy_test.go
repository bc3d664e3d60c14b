package policy

import (
	"go/ast"
	"go/parser"
	"go/token"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/ambit/internal/constants"
	"example.com/ambit/internal/place"
)

const (
	emea place.ID = 10 + iota
	apac
	sales
)

var (
	inMaster = place.Path{place.SuffixID, place.MasterID}
	inEMEA   = place.Path{place.SuffixID, emea}
	inSales  = inEMEA.Down(sales)
	rules    = Policy{TopLevel: 100}
)

func account(id place.ID, above place.Path, held Privileges, level int, domains ...place.ID) Target {
	return Target{ID: id, Kind: place.Account, Above: above, Rights: Rights{held, level, true, domains}}
}

type noGroups struct{}

func (noGroups) Has(place.ID) bool      { return false }
func (noGroups) AnyBelow(place.ID) bool { return false }

func TestZeroValuesDeny(t *testing.T) {
	first := rules.Actor(account(place.FirstID, inMaster, 0, 0))
	decisions := []Decision{
		{}, every(), first.May(0), MayAsOwner(0, true), first.MayCreate(0, inEMEA), first.MayCreate(place.Suffix, inEMEA),
		first.MayDelete(Target{ID: 20, Above: inEMEA}), first.MayWrite(account(20, inEMEA, 0, 0), 0),
	}
	var nobody Actor
	// Each of these counts from one, and the loops take the zero value too.
	functions, aspects := Function(constants.Count(t, ".", "Function")), Aspect(constants.Count(t, ".", "Aspect"))
	kinds, tasks := place.Kind(constants.Count(t, "../internal/place", "Kind")), OwnerTask(constants.Count(t, ".", "OwnerTask"))
	for task := range tasks + 1 {
		decisions = append(decisions, MayAsOwner(task, false))
	}
	for f := range functions + 1 {
		decisions = append(decisions, nobody.May(f))
	}
	for kind := range kinds + 1 {
		for _, target := range []Target{{Kind: kind}, {ID: 20, Kind: kind, Above: inEMEA}} {
			decisions = append(decisions, nobody.MayCreate(kind, inEMEA), nobody.MayDelete(target), nobody.MayMove(target, inSales))
			for aspect := range aspects + 1 {
				decisions = append(decisions, nobody.MayWrite(target, aspect), nobody.MayWriteNew(target, aspect))
			}
			if nobody.Sees(target, noGroups{}) != Unseen {
				t.Errorf("the zero actor sees %+v", target)
			}
		}
	}
	for i, d := range decisions {
		if d.Allowed() || d.Reason() == "" {
			t.Errorf("decision %d is %+v", i, d)
		}
	}
}

// The constants are read from the source, so that a new one cannot be left out.
func TestEveryRuleHasAReason(t *testing.T) {
	files, _ := filepath.Glob("*.go")
	found := 0
	for _, name := range files {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			spec, ok := node.(*ast.ValueSpec)
			if !ok || len(spec.Values) != 1 {
				continue
			}
			if typ, ok := spec.Type.(*ast.Ident); ok && typ.Name == "Rule" {
				rule, _ := strconv.Unquote(spec.Values[0].(*ast.BasicLit).Value)
				found++
				if reasons[Rule(rule)] == "" {
					t.Errorf("the rule %s has no reason", rule)
				}
			}
		}
	}
	if found != len(reasons) {
		t.Errorf("%d rules have %d reasons", found, len(reasons))
	}
}

func TestPrivilegeNames(t *testing.T) {
	manual, err := os.ReadFile("../docs/model.md")
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, row := range privilegeTable {
		names = append(names, row.name)
	}
	if len(names) != bits.OnesCount64(uint64(All)) {
		t.Errorf("%d names for the bits %b", len(names), All)
	}
	for _, name := range names {
		if p, ok := ParsePrivilege(strings.ToUpper(name)); !ok || !slices.Equal(p.Names(), []string{name}) {
			t.Errorf("%s parses as %v", name, p.Names())
		}
		// The manual lists a family by its verbs.
		if !strings.Contains(string(manual), "`"+name+"`") && !strings.Contains(string(manual), "`"+strings.TrimSuffix(name, "authenticator")+"`") {
			t.Errorf("the manual does not have %s", name)
		}
	}
	// A name out of step with its bit would shift those after it, to the end of its row.
	for name, want := range map[string]Privileges{
		"set-password": setPassword, "set-domain-scope": setDomainScope, "delete-group": deleteGroup, "manage-other": manageOther,
		"delete-authenticator": deleteAuthenticator, "delete-domain": deleteDomain, "view-audit": viewAudit, "": 0, "view": 0,
	} {
		if got, ok := ParsePrivilege(name); got != want || ok != (want != 0) {
			t.Errorf("%q is %v", name, got.Names())
		}
	}
}

func TestRoleScopeAndImpliedPrivileges(t *testing.T) {
	for _, tc := range []struct {
		account Target
		role    Role
		roots   []place.ID
		held    Privileges
	}{
		{account(place.FirstID, inMaster, 0, 0), "first", []place.ID{place.SuffixID}, All},
		{account(20, inMaster, accessAllDomains, 0), "global", []place.ID{place.SuffixID}, accessAllDomains},
		{account(20, inMaster, unlockUser, 0), "global", []place.ID{place.MasterID}, unlockUser | viewUser},
		{account(20, inEMEA, deleteGroup, 0, emea, apac), "delegated", []place.ID{emea, apac}, deleteGroup | viewGroup},
		{account(20, inSales, assignAuthenticator, 0), "ou", []place.ID{sales}, assignAuthenticator | viewAuthenticator | viewUser},
		{account(20, inEMEA, 0, 50, apac), "user", nil, 0},
	} {
		a := rules.Actor(tc.account)
		var roots []place.ID
		for _, path := range a.Scope {
			roots = append(roots, path[len(path)-1])
		}
		if tc.account.Role() != tc.role || !slices.Equal(roots, tc.roots) || a.Privileges != tc.held {
			t.Errorf("%+v: got %s over %v with %v", tc, tc.account.Role(), roots, a.Privileges.Names())
		}
	}
}

func TestTheDecidingRule(t *testing.T) {
	dana := rules.Actor(account(20, inEMEA, setPassword|setPrivileges|moveUser, 50))
	user := account(21, inEMEA, 0, 0)
	for i, tc := range []struct {
		got     Decision
		verdict Verdict
		rule    Rule
	}{
		{dana.MayWrite(account(21, inSales, setPassword, 50), Password), Allow, Granted},
		{dana.MayWrite(account(21, inSales, deleteUser, 0), Password), Deny, ruleCover},
		{dana.MayWrite(account(21, inEMEA, viewUser, 0, apac), Key), Deny, ruleCover},
		{dana.MayWrite(account(21, inSales, viewUser, 51), Password), Deny, ruleLevel},
		{dana.MayWrite(account(21, inMaster, 0, 0), Password), Deny, ruleScope},
		{dana.MayWrite(user, General), Deny, rulePrivilege},
		{dana.MayWrite(dana.Account, PrivilegeList), Deny, ruleSelf},
		{dana.WithoutRights().MayWrite(dana.Account, Password), Allow, OwnCredential},
		{dana.WithoutRights().MayChangeRights(dana.Account, dana.Account), Allow, ruleValid},
		{dana.WithoutRights().MayWrite(user, Password), Deny, rulePrivilege},
		{dana.MayRename(account(place.FirstID, inMaster, All, 0)), Protected, ruleFirst},
		{dana.MayMoveAlong(account(21, inSales, viewUser, 51), inEMEA), Deny, ruleSubtree},
		{dana.MayChangeRights(user, account(21, inEMEA, deleteUser, 0)), Deny, ruleGrantHeld},
		{dana.MayChangeRights(user, account(21, inEMEA, 0, 0, apac)), Deny, ruleDomainScope},
		{dana.MayChangeRights(account(21, inEMEA, 0, 0, apac), account(21, inEMEA, viewUser, 0, apac)), Deny, ruleGrantScope},
		{dana.MayWriteLevel(51), Deny, ruleLevelAbove},
		{dana.MayWriteLevel(101), Invalid, ruleLevelRange},
		{Valid(account(21, inEMEA, manageSettings, 0)), Invalid, ruleMasterOnly},
		{Valid(account(21, inSales, 0, 0, apac)), Invalid, ruleDomainScopePlace},
	} {
		if tc.got.Verdict != tc.verdict || tc.got.Rule() != tc.rule {
			t.Errorf("case %d: got %+v, want verdict %d by %s", i, tc.got, tc.verdict, tc.rule)
		}
	}
}

func TestEveryPrivilegeCanBeAskedAbout(t *testing.T) {
	for _, name := range (All &^ accessAllDomains).Names() {
		if !slices.ContainsFunc(Actions(), func(a Action) bool { return a.Name == name }) {
			t.Errorf("no action is named %s", name)
		}
	}
}

func TestASyncAdoptsOnlyInItsOwnDomain(t *testing.T) {
	group := Target{Kind: place.Group, Above: inSales}
	for domain, want := range map[place.ID]bool{emea: true, apac: false} {
		if got := (SystemActor{Task: Sync, Domain: domain}).MayAdopt(group).Allowed(); got != want {
			t.Errorf("a sync of domain %d: got %v", domain, got)
		}
	}
}
