package policy

import "strings"

// Verdict is the outcome of a Decision. The zero verdict denies.
type Verdict uint8

// The verdicts.
const (
	Deny      Verdict = iota // this actor may not
	Protected                // nobody may
	Invalid                  // the result would break the model, whoever asks
	Allow
)

// Rule names the rule that decided. The set is fixed, so a name can label a metric.
type Rule string

// The rules that allow.
const (
	Granted       Rule = "privilege-and-scope"
	OwnCredential Rule = "own-credential"
)

// ProtectedGroup refuses a write that would hand out what applications give to such a group.
const ProtectedGroup Rule = "protected-group"

const (
	ruleDefault          Rule = "default-deny"
	ruleOwnEntries       Rule = "own-entries"
	ruleValid            Rule = "valid"
	rulePrivilege        Rule = "missing-privilege"
	ruleScope            Rule = "out-of-scope"
	ruleLevel            Rule = "higher-level"
	ruleSelf             Rule = "self"
	ruleFirst            Rule = "first-administrator"
	ruleFixedContainer   Rule = "fixed-container"
	ruleCover            Rule = "cover"
	ruleSubtree          Rule = "subtree"
	ruleGrantHeld        Rule = "grant-held"
	ruleGrantScope       Rule = "grant-scope"
	ruleDomainScope      Rule = "domain-scope"
	ruleLevelAbove       Rule = "level-above-own"
	ruleLevelRange       Rule = "level-range"
	ruleLevelRequired    Rule = "level-required"
	ruleMasterOnly       Rule = "master-only"
	ruleDomainScopePlace Rule = "domain-scope-place"
	ruleAssigned         Rule = "assigned-authenticator"
	ruleOwnRequest       Rule = "own-request"
	ruleChecker          Rule = "checker"
	ruleNamedChecker     Rule = "named-checker"
	ruleMakerOnly        Rule = "maker-only"
	ruleFirstUnchecked   Rule = "first-unchecked"
	ruleNewServiceUser   Rule = "new-service-user"
	ruleServiceUser      Rule = "service-user"
	ruleInactive         Rule = "account-barred"
	ruleSynced           Rule = "synced"
	ruleSyncedMove       Rule = "synced-move"
	ruleUnknownRequest   Rule = "unknown-request"
	ruleOwnerBackup      Rule = "owner-backup"
	ruleOwnerExport      Rule = "owner-export"
	ruleOwnerNodes       Rule = "owner-nodes"
	rulePosixRoot        Rule = "posix-root"
	rulePosixRange       Rule = "posix-range"
	rulePosixTaken       Rule = "posix-taken"
	ruleOwnRestriction   Rule = "own-restriction"
	ruleImport           Rule = "import"
	ruleFollows          Rule = "follows"
	ruleSystem           Rule = "system-actor"
)

var reasons = map[Rule]string{
	ruleDefault:          "no rule allows this",
	Granted:              "the privilege is held and the entry is in scope",
	OwnCredential:        "every account may change its own credential",
	ruleOwnEntries:       "every account sees its own entry and its groups",
	ruleValid:            "the result is a valid state",
	rulePrivilege:        "a privilege is missing",
	ruleScope:            "this place is outside your scope",
	ruleLevel:            "the account is an administrator of a higher level",
	ruleSelf:             "nobody changes their own rights, or deletes, disables, moves or renames themselves",
	ruleFirst:            "the first administrator cannot be deleted, moved, renamed or disabled, and its rights are fixed",
	ruleFixedContainer:   "the suffix and the master domain cannot be deleted or renamed",
	ruleCover:            "the account would have privileges, scope or a level beyond your own",
	ruleSubtree:          "you may not do this to everything in the container",
	ruleGrantHeld:        "you can grant and revoke only privileges that you hold",
	ruleGrantScope:       "a grant needs the account's whole scope inside your own",
	ruleDomainScope:      "you can add and remove only domains that are in your own scope",
	ruleLevelAbove:       "the level would be above your own",
	ruleLevelRange:       "a level lies between 0 and the top level",
	ruleLevelRequired:    "an administrator always has a level",
	ruleMasterOnly:       "only an account directly in the master domain can hold this",
	ruleDomainScopePlace: "ambitDomainScope stands only on an account directly in a domain, and neither is nor names the master domain",
	ruleAssigned:         "the authenticator is assigned to an account whose credentials you may not change",
	ruleOwnRequest:       "nobody decides their own request",
	ruleChecker:          "a checker must see the maker and sit higher in the hierarchy",
	ruleNamedChecker:     "the maker has named another checker",
	ruleMakerOnly:        "only the maker of an operation may do this",
	ruleFirstUnchecked:   "while maker-checker is on, nobody else sets the first administrator's credential",
	ruleNewServiceUser:   "only an existing account can be made a service user: add it first",
	ruleServiceUser:      "a service user never logs on to the console",
	ruleInactive:         "the account is disabled or has expired",
	ruleSynced:           "the entry is synced, so this is done in the upstream directory",
	ruleSyncedMove:       "a move in the upstream directory never widens an administrator's scope",
	ruleUnknownRequest:   "an operation is known only to its maker, and to checkers who oversee it",
	ruleOwnerBackup:      "a backup is made by the owner of the files",
	ruleOwnerExport:      "an export is made offline, by the owner of the files",
	ruleOwnerNodes:       "nodes are added and removed by the owner of the files",
	ProtectedGroup:       "this reaches into a protected group, and needs the right to update that group",
	rulePosixRoot:        "an OU administrator writes no uidNumber or gidNumber that a host would take for 0",
	rulePosixRange:       "an OU administrator writes no uidNumber below policy.min_posix_id",
	rulePosixTaken:       "an OU administrator writes no uidNumber that another account of the domain has",
	ruleOwnRestriction:   "nobody lifts a lock, or a demand to change the password, that was put on them",
	ruleImport:           "an import needs a privilege that changes entries",
	ruleFollows:          "references follow the entry that they name",
	ruleSystem:           "the server does not do this on its own account",
}

// Decision is a verdict with the rule behind it. The zero Decision denies.
type Decision struct {
	Verdict Verdict
	rule    Rule
	about   Privileges
}

// Allowed reports whether the request may go on.
func (d Decision) Allowed() bool { return d.Verdict == Allow }

// Rule returns the rule that decided.
func (d Decision) Rule() Rule {
	if d.rule == "" {
		return ruleDefault
	}
	return d.rule
}

// Reason puts the rule into words for the actor. It names no entry.
func (d Decision) Reason() string {
	if d.about == 0 {
		return reasons[d.Rule()]
	}
	return reasons[d.Rule()] + ": " + strings.Join(d.about.Names(), ", ")
}

func allow(rule Rule) Decision   { return Decision{Verdict: Allow, rule: rule} }
func deny(rule Rule) Decision    { return Decision{rule: rule} }
func protect(rule Rule) Decision { return Decision{Verdict: Protected, rule: rule} }
func invalid(rule Rule) Decision { return Decision{Verdict: Invalid, rule: rule} }

// denyIf is one condition among several for every.
func denyIf(broken bool, rule Rule) Decision {
	if broken {
		return deny(rule)
	}
	return allow(Granted)
}

// every combines decisions: the first refusal stands, and no decision at all denies.
func every(decisions ...Decision) Decision {
	var result Decision
	for _, result = range decisions {
		if !result.Allowed() {
			break
		}
	}
	return result
}
