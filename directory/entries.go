package directory

import (
	"context"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
)

// Attribute is an attribute description with its values.
type Attribute = proto.Attribute

// Entry is an entry as one caller sees it.
type Entry = proto.Entry

// Origin says where a request comes from.
type Origin = proto.Origin

// BindRequest presents a password or an API key. Name is a DN, uid@domain, a
// user principal name, DOMAIN\uid, or a bare uid of the default domain.
type BindRequest = proto.BindRequest

// CredentialKind narrows what a bind accepts. The other kind fails as a wrong password does.
type CredentialKind = proto.CredentialKind

// The kinds of credential.
const (
	AnyCredential = proto.AnyCredential
	PasswordOnly  = proto.PasswordOnly
	KeyOnly       = proto.KeyOnly
)

// Identity describes a caller with its effective rights.
type Identity = proto.Identity

// CompareRequest asks whether an entry has a value.
type CompareRequest = proto.CompareRequest

// AddRequest creates an entry.
type AddRequest = proto.AddRequest

// ChangeOp is what a Change does to its attribute.
type ChangeOp = proto.ChangeOp

// The changes, numbered as in LDAP.
const (
	ChangeAdd       = proto.ChangeAdd
	ChangeDelete    = proto.ChangeDelete
	ChangeReplace   = proto.ChangeReplace
	ChangeIncrement = proto.ChangeIncrement
)

// Change is one step of a ModifyRequest.
type Change = proto.Change

// ModifyRequest changes an entry: all of its changes are made, or none.
type ModifyRequest = proto.ModifyRequest

// DeleteRequest removes an entry.
type DeleteRequest = proto.DeleteRequest

// RenameRequest renames or moves an entry with all that is below it.
type RenameRequest = proto.RenameRequest

// PasswordRequest sets a password, or replaces a service user's API key.
type PasswordRequest = proto.PasswordRequest

// Conditions are what any write may ask for beside the write itself.
type Conditions = proto.Conditions

// Readback asks for an entry as a write finds or leaves it. Entry stays nil where there is none to see.
type Readback = proto.Readback

// WithOrigin tells the audit log where the requests of an anonymous caller come from.
func WithOrigin(ctx context.Context, origin Origin) context.Context {
	return proto.WithOrigin(ctx, origin)
}

// Scope is how far below its base a search reaches.
type Scope = search.Scope

// The scopes, numbered as in LDAP.
const (
	ScopeBase     = search.ScopeBase
	ScopeOne      = search.ScopeOne
	ScopeSubtree  = search.ScopeSubtree
	ScopeChildren = search.ScopeChildren // the subtree without its base
)

// SearchRequest asks for the entries that match a filter.
type SearchRequest = search.Request

// Cursor marks where a page of a search ended. It needs no closing and never changes.
type Cursor = search.Cursor

// SortKey is one criterion of a sorted search. Entries without the attribute come last.
type SortKey = search.SortKey

// Window asks for a slice of a sorted search, as the virtual list view does.
type Window = search.Window
