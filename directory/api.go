package directory

import (
	"context"
	"io"
	"time"

	"example.com/ambit/directory/cluster"
	"example.com/ambit/directory/internal/approval"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/authn"
	"example.com/ambit/directory/internal/federation"
	"example.com/ambit/directory/internal/maintenance"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/report"
	"example.com/ambit/directory/tokenfile"
	"example.com/ambit/directory/upstream"
)

// Add creates an entry.
func (d *Directory) Add(ctx context.Context, c *Caller, req AddRequest) error {
	return d.ops.add.Call(ctx, c.inner(), req)
}

// Modify changes an entry: all of the changes are made, or none.
func (d *Directory) Modify(ctx context.Context, c *Caller, req ModifyRequest) error {
	return d.ops.modify.Call(ctx, c.inner(), req)
}

// Delete removes an entry. References to it go with it.
func (d *Directory) Delete(ctx context.Context, c *Caller, req DeleteRequest) error {
	return d.ops.delete.Call(ctx, c.inner(), req)
}

// Rename renames or moves an entry with all that is below it. References follow.
func (d *Directory) Rename(ctx context.Context, c *Caller, req RenameRequest) error {
	return d.ops.rename.Call(ctx, c.inner(), req)
}

// SetPassword sets an account's password, or replaces a service user's API key.
// It returns the secret if it generated one.
func (d *Directory) SetPassword(ctx context.Context, c *Caller, req PasswordRequest) (generated string, err error) {
	return d.ops.setPassword.Do(ctx, c.inner(), req)
}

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

// Audit passes the records that the caller may see to emit, by default newest first.
func (d *Directory) Audit(ctx context.Context, c *Caller, q AuditQuery, emit func(AuditRecord) error) error {
	return d.pipeline.Read(ctx, c.inner(), "audit", func(v *view.Viewer) error { return audit.Read(ctx, v, q, emit) })
}

// VerifyAudit follows the hash chain. If that is broken, the error names the record.
func (d *Directory) VerifyAudit(ctx context.Context, c *Caller) (chain AuditChain, err error) {
	err = d.pipeline.Read(ctx, c.inner(), "audit", func(v *view.Viewer) (err error) {
		chain, err = audit.Verify(ctx, v)
		return err
	})
	return chain, err
}

// Logoff ends the stored session of a caller that Resume gave.
func (d *Directory) Logoff(ctx context.Context, c *Caller) error {
	return d.ops.logoff.Call(ctx, c.inner(), pipeline.None{})
}

// EndSession ends a session that Sessions listed.
func (d *Directory) EndSession(ctx context.Context, c *Caller, id string) error {
	return d.authn.EndSession(ctx, c.inner(), id)
}

// SetSessionSettings replaces the configured limits of the interactive pool. Nil goes back to them.
func (d *Directory) SetSessionSettings(ctx context.Context, c *Caller, limits *SessionLimits) error {
	return d.ops.setSessionSettings.Call(ctx, c.inner(), limits)
}

// ImportTokenFile adds the tokens of a file to a container, all of them or none,
// and returns their number. It never overwrites a serial. Opening a file may be
// slow, so that is done only for a caller who may import.
func (d *Directory) ImportTokenFile(ctx context.Context, c *Caller, into string, file tokenfile.File) (int, error) {
	return d.ops.importTokenFile.Do(ctx, c.inner(), authn.TokenImport{Into: into, File: file})
}

// Resynchronise finds a token's position from two codes in a row. Codes that were spent stay spent.
func (d *Directory) Resynchronise(ctx context.Context, c *Caller, dn, first, second string) error {
	return d.ops.resynchronise.Call(ctx, c.inner(), authn.ResyncRequest{DN: dn, First: first, Second: second})
}

// ConfirmEnrolment stores the token beside its account if code is its present
// one, and assigns it. It returns the token's DN, also when the assignment waits for approval.
func (d *Directory) ConfirmEnrolment(ctx context.Context, c *Caller, sealedTicket, code string) (dn string, err error) {
	return d.ops.confirmEnrolment.Do(ctx, c.inner(), authn.Confirmation{Ticket: sealedTicket, Code: code})
}

// Approve runs an operation at once, with the rights that its maker has now. One that can no longer run ends as failed.
func (d *Directory) Approve(ctx context.Context, c *Caller, id, note string) error {
	return d.ops.approve.Call(ctx, c.inner(), approval.Decision{ID: id, Note: note})
}

// Reject ends an operation without running it.
func (d *Directory) Reject(ctx context.Context, c *Caller, id, note string) error {
	return d.ops.reject.Call(ctx, c.inner(), approval.Decision{ID: id, Note: note})
}

// Withdraw ends one of the caller's own operations.
func (d *Directory) Withdraw(ctx context.Context, c *Caller, id, note string) error {
	return d.ops.withdraw.Call(ctx, c.inner(), approval.Decision{ID: id, Note: note})
}

// NameChecker leaves one of the caller's own operations to one checker, given
// by a Checker's ID or Name. With "" any eligible one may decide again.
func (d *Directory) NameChecker(ctx context.Context, c *Caller, id, checker string) error {
	return d.ops.nameChecker.Call(ctx, c.inner(), approval.CheckerChoice{ID: id, Checker: checker})
}

// Upstreams describes each upstream to a holder of manage-settings. Conflicts may
// name any entry, so their text is only for a caller from whom none is hidden.
func (d *Directory) Upstreams(ctx context.Context, c *Caller) ([]UpstreamStatus, error) {
	all, err := d.ops.upstreams.Do(ctx, c.inner(), pipeline.None{})
	if err != nil && FaultOf(err) == Unavailable {
		// It is the leader that syncs. With none, this node says what it knows.
		return d.federation.Upstreams(ctx, c.inner(), pipeline.None{})
	}
	return all, err
}

// SyncUpstream syncs a domain now, or says what that would change. With an error, the report
// holds what was done before it. As in Upstreams, names are only for a caller from whom none is hidden.
func (d *Directory) SyncUpstream(ctx context.Context, c *Caller, domain string, dryRun bool) (SyncReport, error) {
	return d.ops.syncUpstream.Do(ctx, c.inner(), federation.SyncRequest{Domain: domain, DryRun: dryRun})
}

// Rescue is for whoever holds the files and can no longer sign in. With no name
// it resets the first administrator's password, lock and authenticators. With a uid it makes,
// or repairs, that account of the master domain, with all privileges and the
// top level. Console sessions end. It returns the account's DN.
func (d *Directory) Rescue(ctx context.Context, uid, password string) (account string, err error) {
	return d.ops.rescue.Do(ctx, session.Owner(), maintenance.RescueRequest{UID: uid, Password: password})
}

// Administrators lists those that the caller sees. With a DN, it lists those whose scope holds that entry.
func (d *Directory) Administrators(ctx context.Context, c *Caller, of string) (who []Identity, err error) {
	return d.reporting.Administrators(ctx, c.inner(), of)
}

// FreeAuthenticators lists the DNs of the unassigned tokens that the caller
// could assign to an account, nearest to it first, at most limit. Only serials
// that start with prefix count.
func (d *Directory) FreeAuthenticators(ctx context.Context, c *Caller, account, prefix string, limit int) (dns []string, err error) {
	return d.authn.FreeAuthenticators(ctx, c.inner(), account, prefix, limit)
}

// Backup writes one version of the whole store, while writes go on. It holds
// every hash, so only [Directory.Owner] may ask for it.
func (d *Directory) Backup(ctx context.Context, c *Caller, out io.Writer) error {
	return d.maintenance.Backup(ctx, c.inner(), out)
}

// Bind checks a password or an API key. An unknown name costs and answers the
// same as a wrong password. Close the Caller when it is no longer needed.
func (d *Directory) Bind(ctx context.Context, req BindRequest) (*Caller, error) {
	return newCaller(d.authn.Bind(ctx, req))
}

// WhoAmI describes the caller.
func (d *Directory) WhoAmI(ctx context.Context, c *Caller) (who Identity, err error) {
	return d.authn.WhoAmI(ctx, c.inner())
}

// Checkers lists those who could decide one of the caller's own operations.
func (d *Directory) Checkers(ctx context.Context, c *Caller, id string) (list []Checker, err error) {
	return d.approvals.Checkers(ctx, c.inner(), id)
}

// Logon checks a password as Bind does, and begins a stored session for an
// interactive account that holds admin-logon. The token is what Resume takes.
func (d *Directory) Logon(ctx context.Context, req BindRequest) (token string, err error) {
	return d.authn.Logon(ctx, req)
}

// Resume returns the caller of a session that Logon began.
func (d *Directory) Resume(ctx context.Context, token string, origin Origin) (*Caller, error) {
	return newCaller(d.authn.Resume(ctx, token, origin))
}

// BeginEnrolment makes a TOTP key for an account's authenticator app.
func (d *Directory) BeginEnrolment(ctx context.Context, c *Caller, account string) (e Enrolment, err error) {
	return d.authn.BeginEnrolment(ctx, c.inner(), account)
}

// Explain gives the policy's verdict on the target itself. A request on a
// container may still be refused for what is inside it. The caller must see the
// actor and the target, and learns nothing of other entries.
func (d *Directory) Explain(ctx context.Context, c *Caller, q Question) (verdict Verdict, err error) {
	return d.reporting.Explain(ctx, c.inner(), q)
}

// WhoCan lists the administrators, of those that the caller sees, who may take an action.
func (d *Directory) WhoCan(ctx context.Context, c *Caller, q Question) (who []Identity, err error) {
	return d.reporting.WhoCan(ctx, c.inner(), q)
}

// Allowed lists the actions that the caller may take on an entry.
func (d *Directory) Allowed(ctx context.Context, c *Caller, dn string) (names []string, err error) {
	return d.reporting.Allowed(ctx, c.inner(), dn)
}

// Export writes the directory as [Directory.Import] reads it, hashes included,
// so only [Directory.Owner] may ask for it. The same content gives the same
// bytes. It returns the number of entries.
func (d *Directory) Export(ctx context.Context, c *Caller, req ExportRequest, out io.Writer) (entries int, err error) {
	return d.transfer.Export(ctx, c.inner(), req, out)
}

// Import loads files: all of them, or nothing. For [Directory.Owner] it keeps
// identifiers, times, hashes and rights as the files give them. For anyone else
// each record is an Add, Modify, Rename or Delete under that caller's rights.
// Other writes wait while it stores.
func (d *Directory) Import(ctx context.Context, c *Caller, req ImportRequest) (ImportResult, error) {
	return d.transfer.Import(ctx, c.inner(), req)
}

// ClusterStatus describes the cluster as this node sees it, to a holder of manage-settings.
func (d *Directory) ClusterStatus(ctx context.Context, c *Caller) (status cluster.Status, err error) {
	return d.maintenance.ClusterStatus(ctx, c.inner())
}

// InviteNode returns a token with which one node can join. That node gets every secret, so it is for [Directory.Owner] alone.
func (d *Directory) InviteNode(ctx context.Context, c *Caller, lifetime time.Duration) (token string, err error) {
	return d.maintenance.InviteNode(ctx, c.inner(), lifetime)
}

// RemoveNode takes a node out of the cluster, for [Directory.Owner] alone.
func (d *Directory) RemoveNode(ctx context.Context, c *Caller, name string) error {
	return d.maintenance.RemoveNode(ctx, c.inner(), name)
}

// Privileges says what the caller may grant to an account, given by a bind name, or with "" to anyone.
func (d *Directory) Privileges(ctx context.Context, c *Caller, account string) (o Offer, err error) {
	return d.reporting.Privileges(ctx, c.inner(), account)
}

// Info describes the directory to a caller that is bound.
func (d *Directory) Info(ctx context.Context, c *Caller) (info Info, err error) {
	return d.reporting.Info(ctx, c.inner())
}

// PendingOperations lists, newest first, the caller's own operations and those
// that it may decide. With decided, it adds those that have ended lately.
func (d *Directory) PendingOperations(ctx context.Context, c *Caller, decided bool) (list []PendingOperation, err error) {
	return d.approvals.PendingOperations(ctx, c.inner(), decided)
}

// PendingOperation returns one operation.
func (d *Directory) PendingOperation(ctx context.Context, c *Caller, id string) (shown PendingOperation, err error) {
	return d.approvals.PendingOperation(ctx, c.inner(), id)
}

// WaitingOperations counts the operations that wait for a decision, whoever made them.
func (d *Directory) WaitingOperations() (n int) {
	return d.approvals.WaitingOperations()
}

// Reports describes the reports that can be run.
func (d *Directory) Reports(ctx context.Context, c *Caller) (kinds []report.Kind, err error) {
	return d.reporting.Reports(ctx, c.inner())
}

// Report passes a report on what the caller sees to sink, from one version of the store. A refusal comes before sink is used.
func (d *Directory) Report(ctx context.Context, c *Caller, req ReportRequest, sink report.Sink) error {
	return d.reporting.Report(ctx, c.inner(), req, sink)
}

// Sessions lists the live sessions of the accounts that the caller sees, newest first.
func (d *Directory) Sessions(ctx context.Context, c *Caller) (list []Session, err error) {
	return d.authn.Sessions(ctx, c.inner())
}

// SessionCounts returns the number of live sessions in each pool.
func (d *Directory) SessionCounts() map[string]int {
	return d.authn.SessionCounts()
}

// SessionSettings returns the limits of the interactive pool.
func (d *Directory) SessionSettings(ctx context.Context, c *Caller) (limits SessionLimits, err error) {
	return d.authn.SessionSettings(ctx, c.inner())
}

// StartSync syncs each upstream now and then at its interval, until stop, which
// waits for it to end. first is closed when each has been tried once. It may be started again.
func (d *Directory) StartSync() (first <-chan struct{}, stop func()) {
	return d.federation.StartSync()
}

// Upgrade grants the privileges that are new in this release to the upgrade
// administrator, given by a bind name, or "" for the first administrator.
// Without that, only the first administrator could ever hand them on.
func (d *Directory) Upgrade(ctx context.Context, administrator string) error {
	return d.maintenance.Upgrade(ctx, administrator)
}

// AttachUpstreams puts domains in the care of upstreams. Call it once, before any
// request. It connects to nothing and syncs nothing; detach closes the connections.
func (d *Directory) AttachUpstreams(upstreams []Upstream) (detach func(), err error) {
	return d.federation.AttachUpstreams(upstreams)
}

// CheckUpstream tries each server of a domain's upstream, for a holder of manage-settings.
func (d *Directory) CheckUpstream(ctx context.Context, c *Caller, domain string) ([]upstream.Finding, error) {
	return d.federation.CheckUpstream(ctx, c.inner(), domain)
}
