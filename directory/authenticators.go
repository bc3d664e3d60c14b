package directory

import (
	"context"

	"example.com/ambit/directory/internal/authn"
	"example.com/ambit/directory/tokenfile"
)

// Enrolment is a software token that is not stored yet.
type Enrolment = authn.Enrolment

// ImportTokenFile adds the tokens of a file to a container, all of them or none,
// and returns their number. It never overwrites a serial. Opening a file may be
// slow, so that is done only for a caller who may import.
func (d *Directory) ImportTokenFile(ctx context.Context, c *Caller, into string, file tokenfile.File) (int, error) {
	return d.ops.importTokenFile.Do(ctx, c.inner(), authn.TokenImport{Into: into, File: file})
}

// FreeAuthenticators lists the DNs of the unassigned tokens that the caller
// could assign to an account, nearest to it first, at most limit. Only serials
// that start with prefix count.
func (d *Directory) FreeAuthenticators(ctx context.Context, c *Caller, account, prefix string, limit int) (dns []string, err error) {
	return d.authn.FreeAuthenticators(ctx, c.inner(), account, prefix, limit)
}

// Resynchronise finds a token's position from two codes in a row. Codes that were spent stay spent.
func (d *Directory) Resynchronise(ctx context.Context, c *Caller, dn, first, second string) error {
	return d.ops.resynchronise.Call(ctx, c.inner(), authn.ResyncRequest{DN: dn, First: first, Second: second})
}

// BeginEnrolment makes a TOTP key for an account's authenticator app.
func (d *Directory) BeginEnrolment(ctx context.Context, c *Caller, account string) (e Enrolment, err error) {
	return d.authn.BeginEnrolment(ctx, c.inner(), account)
}

// ConfirmEnrolment stores the token beside its account if code is its present
// one, and assigns it. It returns the token's DN, also when the assignment waits for approval.
func (d *Directory) ConfirmEnrolment(ctx context.Context, c *Caller, sealedTicket, code string) (dn string, err error) {
	return d.ops.confirmEnrolment.Do(ctx, c.inner(), authn.Confirmation{Ticket: sealedTicket, Code: code})
}
