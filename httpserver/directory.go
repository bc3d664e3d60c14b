package httpserver

import (
	"context"

	"example.com/ambit/directory"
	"example.com/ambit/directory/cluster"
	"example.com/ambit/directory/report"
	"example.com/ambit/directory/tokenfile"
	"example.com/ambit/directory/upstream"
)

// service is what the handlers may ask of a directory. Each call that touches data
// takes a caller, and none gives one without a credential: there is no Owner or Rescue.
type service interface {
	PendingOperations(ctx context.Context, c *directory.Caller, decided bool) (list []directory.PendingOperation, err error)
	PendingOperation(ctx context.Context, c *directory.Caller, id string) (shown directory.PendingOperation, err error)
	Checkers(ctx context.Context, c *directory.Caller, id string) (list []directory.Checker, err error)
	NameChecker(ctx context.Context, c *directory.Caller, id, checker string) error
	Approve(ctx context.Context, c *directory.Caller, id, note string) error
	Reject(ctx context.Context, c *directory.Caller, id, note string) error
	Withdraw(ctx context.Context, c *directory.Caller, id, note string) error

	ImportTokenFile(ctx context.Context, c *directory.Caller, into string, file tokenfile.File) (int, error)
	FreeAuthenticators(ctx context.Context, c *directory.Caller, account, prefix string, limit int) (dns []string, err error)
	Resynchronise(ctx context.Context, c *directory.Caller, dn, first, second string) error
	BeginEnrolment(ctx context.Context, c *directory.Caller, account string) (e directory.Enrolment, err error)
	ConfirmEnrolment(ctx context.Context, c *directory.Caller, sealedTicket, code string) (dn string, err error)

	Suffix() string

	Search(ctx context.Context, c *directory.Caller, req directory.SearchRequest, emit func(*directory.Entry) error) (next *directory.Cursor, err error)
	Compare(ctx context.Context, c *directory.Caller, req directory.CompareRequest) (equal bool, err error)
	Resolve(ctx context.Context, c *directory.Caller, name string) (dn string, err error)
	Add(ctx context.Context, c *directory.Caller, req directory.AddRequest) error
	Modify(ctx context.Context, c *directory.Caller, req directory.ModifyRequest) error
	Delete(ctx context.Context, c *directory.Caller, req directory.DeleteRequest) error
	Rename(ctx context.Context, c *directory.Caller, req directory.RenameRequest) error
	DeletedEntries(ctx context.Context, c *directory.Caller) ([]directory.DeletedEntry, error)
	RestoreDeleted(ctx context.Context, c *directory.Caller, id string) (directory.RestoredEntry, error)
	SetPassword(ctx context.Context, c *directory.Caller, req directory.PasswordRequest) (generated string, err error)

	ClusterStatus(ctx context.Context, c *directory.Caller) (status cluster.Status, err error)

	Audit(ctx context.Context, c *directory.Caller, q directory.AuditQuery, emit func(directory.AuditRecord) error) error
	VerifyAudit(ctx context.Context, c *directory.Caller) (chain directory.AuditChain, err error)
	Explain(ctx context.Context, c *directory.Caller, q directory.Question) (verdict directory.Verdict, err error)
	WhoCan(ctx context.Context, c *directory.Caller, q directory.Question) (who []directory.Identity, err error)
	Allowed(ctx context.Context, c *directory.Caller, dn string) (names []string, err error)
	Administrators(ctx context.Context, c *directory.Caller, of string) (who []directory.Identity, err error)
	Privileges(ctx context.Context, c *directory.Caller, account string) (o directory.Offer, err error)
	Info(ctx context.Context, c *directory.Caller) (info directory.Info, err error)
	Reports(ctx context.Context, c *directory.Caller) (kinds []report.Kind, err error)
	Report(ctx context.Context, c *directory.Caller, req directory.ReportRequest, sink report.Sink) error

	Bind(ctx context.Context, req directory.BindRequest) (*directory.Caller, error)
	WhoAmI(ctx context.Context, c *directory.Caller) (who directory.Identity, err error)
	Logon(ctx context.Context, req directory.BindRequest) (token string, err error)
	Resume(ctx context.Context, token string, origin directory.Origin) (*directory.Caller, error)
	Logoff(ctx context.Context, c *directory.Caller) error
	Sessions(ctx context.Context, c *directory.Caller) (list []directory.Session, err error)
	EndSession(ctx context.Context, c *directory.Caller, id string) error
	SessionSettings(ctx context.Context, c *directory.Caller) (limits directory.SessionLimits, err error)
	SetSessionSettings(ctx context.Context, c *directory.Caller, limits *directory.SessionLimits) error

	CheckImport(ctx context.Context, c *directory.Caller) error
	Import(ctx context.Context, c *directory.Caller, req directory.ImportRequest) (directory.ImportResult, error)

	Upstreams(ctx context.Context, c *directory.Caller) ([]directory.UpstreamStatus, error)
	CheckUpstream(ctx context.Context, c *directory.Caller, domain string) ([]upstream.Finding, error)
	SyncUpstream(ctx context.Context, c *directory.Caller, domain string, dryRun bool) (directory.SyncReport, error)
}
