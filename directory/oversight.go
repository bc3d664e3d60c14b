package directory

import (
	"context"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/maintenance"
	"example.com/ambit/directory/internal/reporting"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/report"
)

// AuditRecord is a record of the audit log, as far as its reader may see it.
type AuditRecord = audit.AuditRecord

// AuditChange is one change of an AuditRecord. It never holds a secret.
type AuditChange = audit.AuditChange

// AuditQuery selects audit records. A zero field selects all.
type AuditQuery = audit.AuditQuery

// AuditChain describes the audit log. Kept elsewhere, Hash later shows that the log was not rewritten.
type AuditChain = audit.AuditChain

// ReportRequest asks for a report.
type ReportRequest = reporting.ReportRequest

// ReportNames lists the names that a ReportRequest can have.
func ReportNames() (names []string) { return reporting.ReportNames() }

// Question asks whether an action is allowed. Actor is a bind name, and Target a bind name or a DN.
type Question = reporting.Question

// Verdict answers a Question.
type Verdict = reporting.Verdict

// Actions lists the actions that a Question can name.
func Actions() []string { return reporting.Actions() }

// Offer is the catalogue of privileges and presets that a rights editor can choose from.
type Offer = reporting.Offer

// PrivilegeOffer is a privilege, and whether the caller may grant or revoke it.
type PrivilegeOffer = reporting.PrivilegeOffer

// PresetOffer is a usual set of privileges, and whether the caller may grant it.
type PresetOffer = reporting.PresetOffer

// Catalogue lists all privileges and presets, none of them grantable.
func Catalogue() Offer { return reporting.Catalogue() }

// Info holds the settings that a client needs to build its forms.
type Info = reporting.Info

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

// Explain gives the policy's verdict, as the request would get it. To move or delete
// a container is to do so with all that is below it. The caller must see the actor
// and the target, and is told of no entry that it does not see.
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

// Administrators lists those that the caller sees. With a DN, it lists those whose scope holds that entry.
func (d *Directory) Administrators(ctx context.Context, c *Caller, of string) (who []Identity, err error) {
	return d.reporting.Administrators(ctx, c.inner(), of)
}

// Privileges says what the caller may grant to an account, given by a bind name, or with "" to anyone.
func (d *Directory) Privileges(ctx context.Context, c *Caller, account string) (o Offer, err error) {
	return d.reporting.Privileges(ctx, c.inner(), account)
}

// Info describes the directory to a caller that is bound.
func (d *Directory) Info(ctx context.Context, c *Caller) (info Info, err error) {
	return d.reporting.Info(ctx, c.inner())
}

// Reports describes the reports that can be run.
func (d *Directory) Reports(ctx context.Context, c *Caller) (kinds []report.Kind, err error) {
	return d.reporting.Reports(ctx, c.inner())
}

// Report passes a report on what the caller sees to sink, from one version of the store. A refusal comes before sink is used.
func (d *Directory) Report(ctx context.Context, c *Caller, req ReportRequest, sink report.Sink) error {
	return d.reporting.Report(ctx, c.inner(), req, sink)
}

// CheckRules reports each entry that breaks a rule which is newer than the entry. That is no damage: such a store works.
func (d *Directory) CheckRules(ctx context.Context, report func(problem string)) error {
	return d.env.Inspect(ctx, func(v *view.Viewer) error { return maintenance.CheckStoredNames(ctx, v, report) })
}
