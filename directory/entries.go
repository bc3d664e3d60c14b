package directory

import (
	"context"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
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
type SearchRequest = search.SearchRequest

// Cursor marks where a page of a search ended. It needs no closing and never changes.
type Cursor = search.Cursor

// SortKey is one criterion of a sorted search. Entries without the attribute come last.
type SortKey = search.SortKey

// Window asks for a slice of a sorted search, as the virtual list view does.
type Window = search.Window

// Search passes each matching entry to emit, parents before their children. The
// entry and its slices are valid only during that call, and an error from emit
// ends the search. The cursor is not nil while pages remain.
func (d *Directory) Search(ctx context.Context, c *Caller, req SearchRequest, emit func(*Entry) error) (next *Cursor, err error) {
	err = d.pipeline.ReadPublic(ctx, c.inner(), "search", req.Base, func(v *view.Viewer, admit func() error) (err error) {
		next, err = search.Run(ctx, v, admit, &req, emit)
		return err
	})
	return next, err
}

// Compare reports whether an entry, as the caller sees it, has a value.
func (d *Directory) Compare(ctx context.Context, c *Caller, req CompareRequest) (equal bool, err error) {
	err = d.pipeline.ReadPublic(ctx, c.inner(), "compare", req.DN, func(v *view.Viewer, admit func() error) (err error) {
		equal, err = search.Compare(v, admit, req)
		return err
	})
	return equal, err
}

// Resolve returns the DN, as it is stored, of the entry with a DN or of the
// account with a bind name. One that the caller does not see is absent.
func (d *Directory) Resolve(ctx context.Context, c *Caller, name string) (dn string, err error) {
	err = d.pipeline.Read(ctx, c.inner(), "search", func(v *view.Viewer) error {
		e, err := v.FindEntry(name)
		if err == nil {
			dn = v.DN(e)
		}
		return err
	})
	return dn, err
}

// Add creates an entry.
func (d *Directory) Add(ctx context.Context, c *Caller, req AddRequest) error {
	if req.NoOp {
		return d.ops.rehearse.Call(ctx, c.inner(), write.Rehearsal{Add: new(req)})
	}
	return d.ops.add.Call(ctx, c.inner(), req)
}

// Modify changes an entry: all of the changes are made, or none.
func (d *Directory) Modify(ctx context.Context, c *Caller, req ModifyRequest) error {
	if req.NoOp {
		return d.ops.rehearse.Call(ctx, c.inner(), write.Rehearsal{Modify: new(req)})
	}
	return d.ops.modify.Call(ctx, c.inner(), req)
}

// Delete removes an entry. References to it go with it.
func (d *Directory) Delete(ctx context.Context, c *Caller, req DeleteRequest) error {
	if req.NoOp {
		return d.ops.rehearse.Call(ctx, c.inner(), write.Rehearsal{Delete: new(req)})
	}
	return d.ops.delete.Call(ctx, c.inner(), req)
}

// Rename renames or moves an entry with all that is below it. References follow.
func (d *Directory) Rename(ctx context.Context, c *Caller, req RenameRequest) error {
	if req.NoOp {
		return d.ops.rehearse.Call(ctx, c.inner(), write.Rehearsal{Rename: new(req)})
	}
	return d.ops.rename.Call(ctx, c.inner(), req)
}

// SetPassword sets an account's password, or replaces a service user's API key.
// It returns the secret if it generated one, also with the error of a request
// that waits for approval. The secret then works once that is given.
func (d *Directory) SetPassword(ctx context.Context, c *Caller, req PasswordRequest) (generated string, err error) {
	return d.ops.setPassword.Do(ctx, c.inner(), req)
}
