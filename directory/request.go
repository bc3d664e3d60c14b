package directory

import (
	"time"

	"example.com/ambit/directory/filter"
)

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
