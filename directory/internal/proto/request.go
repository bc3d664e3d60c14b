package proto

import (
	"net/netip"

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

// Conditions are what any write may ask for beside the write itself.
type Conditions struct {
	// Assertion must match the entry, as the caller sees it, or nothing is done.
	// For an Add that is the entry as it would be.
	Assertion *filter.Filter
	// Before and After are filled in with the entry as the caller sees it.
	Before, After *Readback
	// NoOp has the write judged and then taken back. One that passes fails with the reason NoOperation.
	NoOp bool
}

// Readback asks for an entry as a write finds or leaves it. Entry stays nil where there is none to see.
type Readback struct {
	Attributes []string
	Entry      *Entry
}

// conditional is a request that may ask for read-backs.
type conditional interface{ conditions() Conditions }

func (c Conditions) conditions() Conditions { return c }

// ConditionsOf returns the conditions of a request. One that can have none gives the zero value.
func ConditionsOf[Request any](req Request) Conditions {
	if c, ok := any(req).(conditional); ok {
		return c.conditions()
	}
	return Conditions{}
}
