package directory

import (
	"context"

	"example.com/ambit/directory/internal/approval"
	"example.com/ambit/directory/internal/authn"
	"example.com/ambit/directory/internal/federation"
	"example.com/ambit/directory/internal/maintenance"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/transfer"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/internal/place"
)

// operations are those that the methods of Directory call.
type operations struct {
	add         *pipeline.Operation[AddRequest, pipeline.None]
	modify      *pipeline.Operation[ModifyRequest, pipeline.None]
	delete      *pipeline.Operation[DeleteRequest, pipeline.None]
	rename      *pipeline.Operation[RenameRequest, pipeline.None]
	setPassword *pipeline.Operation[PasswordRequest, string]
	rehearse    *pipeline.Operation[write.Rehearsal, pipeline.None]

	logoff             *pipeline.Operation[pipeline.None, pipeline.None]
	setSessionSettings *pipeline.Operation[*SessionLimits, pipeline.None]
	importTokenFile    *pipeline.Operation[authn.TokenImport, int]
	resynchronise      *pipeline.Operation[authn.ResyncRequest, pipeline.None]
	confirmEnrolment   *pipeline.Operation[authn.Confirmation, string]

	restoreDeleted *pipeline.Operation[string, RestoredEntry]

	approve     *pipeline.Operation[approval.Decision, pipeline.None]
	reject      *pipeline.Operation[approval.Decision, pipeline.None]
	withdraw    *pipeline.Operation[approval.Decision, pipeline.None]
	nameChecker *pipeline.Operation[approval.CheckerChoice, pipeline.None]

	upstreams    *pipeline.Operation[pipeline.None, []UpstreamStatus]
	syncUpstream *pipeline.Operation[federation.SyncRequest, SyncReport]
	rescue       *pipeline.Operation[maintenance.RescueRequest, string]
}

// defineOperations is the table of all that may change the directory. The names are those that nodes send to each other.
func (d *Directory) defineOperations() {
	p := d.pipeline
	d.ops.add = pipeline.Define(p, pipeline.Operation[AddRequest, pipeline.None]{
		Name: "Add", Action: "add", Write: plainWrite((*write.Tx).Add), Stored: write.StoredAdd,
	})
	d.ops.modify = pipeline.Define(p, pipeline.Operation[ModifyRequest, pipeline.None]{
		Name: "Modify", Action: "modify", Write: plainWrite((*write.Tx).Modify), Stored: write.StoredModify,
	})
	d.ops.delete = pipeline.Define(p, pipeline.Operation[DeleteRequest, pipeline.None]{
		Name: "Delete", Action: "delete", Write: plainWrite((*write.Tx).Delete), Stored: write.StoredDelete,
	})
	d.ops.rename = pipeline.Define(p, pipeline.Operation[RenameRequest, pipeline.None]{
		Name: "Rename", Action: "rename", Write: plainWrite((*write.Tx).Rename), Stored: write.StoredRename,
	})
	d.ops.restoreDeleted = pipeline.Define(p, pipeline.Operation[string, RestoredEntry]{
		Name: "RestoreDeleted", Action: "restore", Write: (*write.Tx).Restore, Stored: write.StoredRestore,
	})
	d.ops.setPassword = pipeline.Define(p, pipeline.Operation[PasswordRequest, string]{
		Name: "SetPassword", Action: "password", Write: (*write.Tx).SetCredential, Stored: write.StoredCredential,
	})
	d.ops.rehearse = pipeline.Define(p, pipeline.Operation[write.Rehearsal, pipeline.None]{
		Name: "Rehearse", Action: "no-op", Write: plainWrite((*write.Tx).Rehearse),
	})

	d.ops.logoff = pipeline.Define(p, pipeline.Operation[pipeline.None, pipeline.None]{
		Name: "Logoff", Action: "logoff", Write: plainWrite(authn.Logoff),
	})
	d.ops.setSessionSettings = pipeline.Define(p, pipeline.Operation[*SessionLimits, pipeline.None]{
		Name: "SetSessionSettings", Action: "settings", Write: plainWrite(authn.SetSessionSettings),
	})
	d.ops.importTokenFile = pipeline.Define(p, pipeline.Operation[authn.TokenImport, int]{
		Name: "ImportTokenFile", Positional: true, Run: d.authn.ImportTokenFile,
	})
	d.ops.resynchronise = pipeline.Define(p, pipeline.Operation[authn.ResyncRequest, pipeline.None]{
		Name: "Resynchronise", Positional: true, Action: "resynchronise", Write: plainWrite(authn.Resynchronise),
	})
	d.ops.confirmEnrolment = pipeline.Define(p, pipeline.Operation[authn.Confirmation, string]{
		Name: "ConfirmEnrolment", Positional: true, Run: d.authn.ConfirmEnrolment,
	})

	d.ops.approve = pipeline.Define(p, pipeline.Operation[approval.Decision, pipeline.None]{
		Name: "Approve", Positional: true, Run: plainRun(d.approvals.Approve),
	})
	d.ops.reject = pipeline.Define(p, pipeline.Operation[approval.Decision, pipeline.None]{
		Name: "Reject", Positional: true, Action: "reject", Write: plainWrite(approval.Reject),
	})
	d.ops.withdraw = pipeline.Define(p, pipeline.Operation[approval.Decision, pipeline.None]{
		Name: "Withdraw", Positional: true, Action: "withdraw", Write: plainWrite(approval.Withdraw),
	})
	d.ops.nameChecker = pipeline.Define(p, pipeline.Operation[approval.CheckerChoice, pipeline.None]{
		Name: "NameChecker", Positional: true, Action: "name-checker", Write: plainWrite(approval.NameChecker),
	})

	d.ops.upstreams = pipeline.Define(p, pipeline.Operation[pipeline.None, []UpstreamStatus]{
		Name: "Upstreams", Run: d.federation.Upstreams,
	})
	d.ops.syncUpstream = pipeline.Define(p, pipeline.Operation[federation.SyncRequest, SyncReport]{
		Name: "SyncUpstream", Positional: true, Run: d.federation.SyncUpstream,
	})
	d.ops.rescue = pipeline.Define(p, pipeline.Operation[maintenance.RescueRequest, string]{
		Name: "rescueFor", Positional: true, Run: d.maintenance.Rescue,
	})

	// The layers call these themselves.
	p.RefusalOp = pipeline.Define(p, pipeline.Operation[pipeline.RefusalRecord, *Error]{
		Name: "refusalFor", Positional: true, Run: p.ServeRefusal,
	})
	p.GlobalOp = pipeline.Define(p, pipeline.Operation[pipeline.GlobalEvent, pipeline.None]{
		Name: "recordSweeping", Positional: true, Run: plainRun(p.StoreGlobal),
	})
	d.authn.CommitBindOp = pipeline.Define(p, pipeline.Operation[authn.BindCommit, authn.BindVerdict]{
		Name: "settleFor", Positional: true, Run: d.authn.ServeCommitBind,
	})
	d.authn.OutageOp = pipeline.Define(p, pipeline.Operation[authn.Outage, pipeline.None]{
		Name: "storeOutage", Positional: true, Run: plainRun(d.authn.StoreOutage),
	})
	d.authn.TouchSessionOp = pipeline.Define(p, pipeline.Operation[pipeline.None, pipeline.None]{
		Name: "touchSession", Run: plainRun(d.authn.TouchSession),
	})
	d.authn.PruneSessionsOp = pipeline.Define(p, pipeline.Operation[[]string, pipeline.None]{
		Name: "pruneSessions", Run: plainRun(d.authn.PruneSessions),
	})
	d.authn.EndSessionOp = pipeline.Define(p, pipeline.Operation[string, pipeline.None]{
		Name: "EndSession", Action: "end-session", Write: plainWrite(d.authn.EndSessionHere),
	})
	d.authn.AllowEndingOp = pipeline.Define(p, pipeline.Operation[place.ID, pipeline.None]{
		Name: "allowEnding", Action: "end-session", Write: plainWrite(authn.AllowEnding),
	})
	d.transfer.ImportOp = pipeline.Define(p, pipeline.Operation[transfer.HeldImport, ImportResult]{
		Name: "importHeld", Positional: true, Run: d.transfer.ImportHeld,
	})
	d.federation.ProvisionOp = pipeline.Define(p, pipeline.Operation[federation.ProvisionRequest, pipeline.None]{
		Name: "welcomeFor", Positional: true, Run: plainRun(d.federation.ServeProvision),
	})
	d.feed.StartOp = pipeline.Define(p, pipeline.Operation[pipeline.None, pipeline.None]{
		Name: "startFeed", Run: plainRun(d.feed.Start),
	})
	d.authn.ModifyOp = d.ops.modify
}

// plainWrite fits a write that has no result into the table.
func plainWrite[Request any](f func(*write.Tx, Request) error) func(*write.Tx, Request) (pipeline.None, error) {
	return func(w *write.Tx, req Request) (pipeline.None, error) { return pipeline.None{}, f(w, req) }
}

// plainRun is plainWrite for an operation of several steps.
func plainRun[Request any](f func(context.Context, *session.Caller, Request) error) func(context.Context, *session.Caller, Request) (pipeline.None, error) {
	return func(ctx context.Context, c *session.Caller, req Request) (pipeline.None, error) {
		return pipeline.None{}, f(ctx, c, req)
	}
}
