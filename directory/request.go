package directory

import (
	"net/netip"
	"time"

	"example.com/ambit/directory/filter"
)

// Attribute is an attribute description with its values.
type Attribute struct {
	Name   string
	Values []string
}

// Entry is an entry as one caller sees it.
type Entry struct {
	DN         string
	Attributes []Attribute
}

// Origin says where a request comes from.
type Origin struct {
	Address  netip.Addr `json:"address,omitzero"`
	Protocol string     `json:"protocol,omitempty"` // such as "ldap"
}

// BindRequest presents a password or an API key. Name is a DN, uid@domain, a
// user principal name, DOMAIN\uid, or a bare uid of the default domain.
type BindRequest struct {
	Name     string
	Password string
	Origin   Origin

	Credential CredentialKind
	// With these, a password that must be changed, or has expired too, gives a
	// Caller that can do nothing but change it.
	AcceptMustChange, AcceptExpired bool
}

// CredentialKind narrows what a bind accepts. The other kind fails as a wrong password does.
type CredentialKind uint8

// The kinds of credential.
const (
	AnyCredential CredentialKind = iota
	PasswordOnly
	KeyOnly
)

// Identity describes a caller with its effective rights.
type Identity struct {
	DN         string
	Role       string
	Level      int
	Privileges []string
	Scope      []string // DNs of containers
}

// Scope is how far below its base a search reaches.
type Scope uint8

// The scopes, numbered as in LDAP.
const (
	ScopeBase Scope = iota
	ScopeOne
	ScopeSubtree
	ScopeChildren // the subtree without its base
)

// SearchRequest asks for the entries that match a filter.
type SearchRequest struct {
	Base       string
	Scope      Scope
	Filter     filter.Filter
	Attributes []string // names, "*", "+" or "1.1"; none means "*"
	TypesOnly  bool
	SizeLimit  int           // over all pages; 0 sets none
	TimeLimit  time.Duration // for this page; 0 sets none

	PageSize int     // 0 returns everything at once
	After    *Cursor // where the page before ended

	Sort      []SortKey
	Window    *Window        // needs Sort
	Assertion *filter.Filter // must match the base

	// RootDSE holds the front end's own attributes of the root DSE, such as supportedControl.
	RootDSE []Attribute
}

// CompareRequest asks whether an entry has a value.
type CompareRequest struct {
	DN        string
	Attribute string
	Value     string
	Assertion *filter.Filter // must match the entry
}

// AddRequest creates an entry.
type AddRequest struct {
	DN         string
	Attributes []Attribute
	Conditions
}

// ChangeOp is what a Change does to its attribute.
type ChangeOp uint8

// The changes, numbered as in LDAP.
const (
	ChangeAdd ChangeOp = iota
	ChangeDelete
	ChangeReplace
	ChangeIncrement
)

// Change is one step of a ModifyRequest.
type Change struct {
	Op ChangeOp
	Attribute
}

// ModifyRequest changes an entry: all of its changes are made, or none.
type ModifyRequest struct {
	DN      string
	Changes []Change
	// Permissive makes it no error to add a value that is there, or to delete one that is not.
	Permissive bool
	Conditions
}

// DeleteRequest removes an entry.
type DeleteRequest struct {
	DN      string
	Subtree bool // with all below it
	Conditions
}

// RenameRequest renames or moves an entry with all that is below it.
type RenameRequest struct {
	DN           string
	NewRDN       string
	DeleteOldRDN bool
	NewParent    string // empty keeps the parent
	Conditions
}

// PasswordRequest sets a password, or replaces a service user's API key.
type PasswordRequest struct {
	Account string // a bind name; empty means the caller
	Old     string // checked when given
	New     string // empty has the directory generate the password or key

	MustChange bool // the account has to choose another before it can bind
}
