package directory

import (
	"context"

	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/internal/place"
)

// operations are those that the methods of Directory call.
type operations struct {
	add         *operation[AddRequest, none]
	modify      *operation[ModifyRequest, none]
	delete      *operation[DeleteRequest, none]
	rename      *operation[RenameRequest, none]
	setPassword *operation[PasswordRequest, string]

	logoff             *operation[none, none]
	setSessionSettings *operation[*SessionLimits, none]
	importTokenFile    *operation[tokenImport, int]
	resynchronise      *operation[resyncRequest, none]
	confirmEnrolment   *operation[confirmation, string]

	approve     *operation[decision, none]
	reject      *operation[decision, none]
	withdraw    *operation[decision, none]
	nameChecker *operation[checkerChoice, none]

	upstreams    *operation[none, []UpstreamStatus]
	syncUpstream *operation[syncRequest, SyncReport]
	rescue       *operation[rescueRequest, string]
}

// defineOperations is the table of all that may change the directory. The names are those that nodes send to each other.
func (d *Directory) defineOperations() {
	p := d.pipeline
	d.ops.add = defineOperation(p, operation[AddRequest, none]{
		Name: "Add", Action: "add", Write: plainWrite((*write.Tx).Add), Stored: write.StoredAdd,
	})
	d.ops.modify = defineOperation(p, operation[ModifyRequest, none]{
		Name: "Modify", Action: "modify", Write: plainWrite((*write.Tx).Modify), Stored: write.StoredModify,
	})
	d.ops.delete = defineOperation(p, operation[DeleteRequest, none]{
		Name: "Delete", Action: "delete", Write: plainWrite((*write.Tx).Delete), Stored: write.StoredDelete,
	})
	d.ops.rename = defineOperation(p, operation[RenameRequest, none]{
		Name: "Rename", Action: "rename", Write: plainWrite((*write.Tx).Rename), Stored: write.StoredRename,
	})
	d.ops.setPassword = defineOperation(p, operation[PasswordRequest, string]{
		Name: "SetPassword", Action: "password", Write: (*write.Tx).SetCredential,
	})

	d.ops.logoff = defineOperation(p, operation[none, none]{
		Name: "Logoff", Action: "logoff", Write: plainWrite(logoff),
	})
	d.ops.setSessionSettings = defineOperation(p, operation[*SessionLimits, none]{
		Name: "SetSessionSettings", Action: "settings", Write: plainWrite(setSessionSettings),
	})
	d.ops.importTokenFile = defineOperation(p, operation[tokenImport, int]{
		Name: "ImportTokenFile", Positional: true, Run: d.authn.ImportTokenFile,
	})
	d.ops.resynchronise = defineOperation(p, operation[resyncRequest, none]{
		Name: "Resynchronise", Positional: true, Action: "resynchronise", Write: plainWrite(resynchronise),
	})
	d.ops.confirmEnrolment = defineOperation(p, operation[confirmation, string]{
		Name: "ConfirmEnrolment", Positional: true, Run: d.authn.ConfirmEnrolment,
	})

	d.ops.approve = defineOperation(p, operation[decision, none]{
		Name: "Approve", Positional: true, Run: plainRun(d.approvals.Approve),
	})
	d.ops.reject = defineOperation(p, operation[decision, none]{
		Name: "Reject", Positional: true, Action: "reject", Write: plainWrite(reject),
	})
	d.ops.withdraw = defineOperation(p, operation[decision, none]{
		Name: "Withdraw", Positional: true, Action: "withdraw", Write: plainWrite(withdraw),
	})
	d.ops.nameChecker = defineOperation(p, operation[checkerChoice, none]{
		Name: "NameChecker", Positional: true, Action: "name-checker", Write: plainWrite(nameChecker),
	})

	d.ops.upstreams = defineOperation(p, operation[none, []UpstreamStatus]{
		Name: "Upstreams", Run: d.federation.Upstreams,
	})
	d.ops.syncUpstream = defineOperation(p, operation[syncRequest, SyncReport]{
		Name: "SyncUpstream", Positional: true, Run: d.federation.SyncUpstream,
	})
	d.ops.rescue = defineOperation(p, operation[rescueRequest, string]{
		Name: "rescueFor", Positional: true, Run: d.maintenance.Rescue,
	})

	// The layers call these themselves.
	p.refusalOp = defineOperation(p, operation[refusalRecord, *Error]{
		Name: "refusalFor", Positional: true, Run: p.serveRefusal,
	})
	p.globalOp = defineOperation(p, operation[globalEvent, none]{
		Name: "recordSweeping", Positional: true, Run: plainRun(p.storeGlobal),
	})
	d.authn.commitBindOp = defineOperation(p, operation[bindCommit, bindVerdict]{
		Name: "settleFor", Positional: true, Run: d.authn.serveCommitBind,
	})
	d.authn.outageOp = defineOperation(p, operation[outage, none]{
		Name: "storeOutage", Positional: true, Run: plainRun(d.authn.storeOutage),
	})
	d.authn.touchSessionOp = defineOperation(p, operation[none, none]{
		Name: "touchSession", Run: plainRun(d.authn.touchSession),
	})
	d.authn.endSessionOp = defineOperation(p, operation[string, none]{
		Name: "EndSession", Action: "end-session", Write: plainWrite(d.authn.endSessionHere),
	})
	d.authn.allowEndingOp = defineOperation(p, operation[place.ID, none]{
		Name: "allowEnding", Action: "end-session", Write: plainWrite(allowEnding),
	})
	d.transfer.importOp = defineOperation(p, operation[heldImport, ImportResult]{
		Name: "importHeld", Positional: true, Run: d.transfer.importHeld,
	})
	d.federation.provisionOp = defineOperation(p, operation[provisionRequest, none]{
		Name: "welcomeFor", Positional: true, Run: plainRun(d.federation.serveProvision),
	})
	d.authn.modifyOp = d.ops.modify
}

// plainWrite fits a write that has no result into the table.
func plainWrite[Request any](f func(*write.Tx, Request) error) func(*write.Tx, Request) (none, error) {
	return func(w *write.Tx, req Request) (none, error) { return none{}, f(w, req) }
}

// plainRun is plainWrite for an operation of several steps.
func plainRun[Request any](f func(context.Context, *session.Caller, Request) error) func(context.Context, *session.Caller, Request) (none, error) {
	return func(ctx context.Context, c *session.Caller, req Request) (none, error) { return none{}, f(ctx, c, req) }
}
