package transfer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/userlist"
)

// An import reads its files several times, so that it takes entries in any
// order and keeps few in memory. It surveys them (survey.go), and then in
// one write (load.go) stores the entries with children, the other
// entries, the references between them, and the change records.

// ImportFile is LDIF, a list of users as CSV or .xlsx, or a schema file. gzip may have packed it.
type ImportFile struct {
	Name   string                        // for messages; its ending may also tell the format
	Open   func() (io.ReadCloser, error) // gives the same bytes each time
	Folder string                        // where relative file: URLs start; "" refuses all URLs
}

// ImportRequest asks for an import. Only the owner of the files may give SchemaFiles or a Folder.
type ImportRequest struct {
	Files       []ImportFile
	SchemaFiles []ImportFile
	Encoding    string // of files that mark none; "" is UTF-8

	Into string // the DN, or the name of a domain, that takes the place of From; "" keeps all names
	From string // "" is the dc= or o= ending that all entries share

	DropUnknown bool // leave out attributes and classes that the schema lacks
	SkipInvalid bool // leave out, and report, each value, entry or definition that cannot be taken
	Update      bool // change the entries that exist, in place of refusing them
	DryRun      bool // check everything and store nothing

	// For lists of users.
	Map       map[string]string // the attribute for a header; "" leaves the column out
	DateOrder string            // "dmy" or "mdy", for dates that could be either; "" goes by the list's other dates

	// Progress, if set, is told of each stage as it advances. A total that is not yet known is 0.
	Progress func(stage string, done, total int)
}

// ImportResult says what an import did, or in a dry run would do.
type ImportResult struct {
	Entries     int          `json:"entries"`
	Changes     int          `json:"changes"`     // modifications, renames and deletions
	Definitions int          `json:"definitions"` // added to the schema
	Skipped     int          `json:"skipped"`     // values, entries and definitions; the notes list each
	Notes       []ImportNote `json:"notes"`
	Lists       []ImportList `json:"lists,omitempty"`
}

// ImportList says how the columns of a list of users were understood.
type ImportList struct {
	File    string               `json:"file"`
	Columns []userlist.ColumnUse `json:"columns"`
}

// ImportNote is one way in which what is stored differs from the files.
type ImportNote struct {
	Text  string   `json:"text"`
	Count int      `json:"count"`
	Cases []string `json:"cases"` // the first hundred, or all that were skipped, each starting with its file and line
}

// Service imports and exports.
type Service struct {
	*pipeline.Pipeline

	ImportOp *pipeline.Operation[HeldImport, ImportResult]
}

// importer is what the attempts of one import share.
type importer struct {
	ImportRequest
	svc     *Service
	caller  *session.Caller
	offline bool

	lists      []ImportList
	listSchema *schema.Schema
	dateOrders []userlist.DateOrder // what each file's dates show
	book       *userlist.Workbook
	bookFile   int

	definitions schema.Files
	intoWarning string
	survey      survey
	from, into  schema.Name
	passwords   map[int]*write.PasswordChange // by the ordinal of their record
}

// maxImportAttempts leaves room for files that set one account's password several times.
const maxImportAttempts = 8

// maxOnlineImportTime bounds how long an import on a running server keeps other writes waiting.
const maxOnlineImportTime = 2 * time.Minute

var errDryRun = errors.New("a dry run stores nothing")

// Import serves Directory.Import.
func (svc *Service) Import(ctx context.Context, c *session.Caller, req ImportRequest) (ImportResult, error) {
	known, err := svc.admit(ctx, c)
	if err != nil {
		return ImportResult{}, err
	}
	if svc.Follows() {
		return svc.importOnLeader(ctx, c, req)
	}
	im := &importer{ImportRequest: req, svc: svc, caller: c, passwords: map[int]*write.PasswordChange{}}
	im.offline = c.Owner
	if im.Progress == nil {
		im.Progress = func(string, int, int) {}
	}
	if err := im.prepare(ctx, known); err != nil {
		return ImportResult{}, inputFault(err)
	}
	l, err := im.attempt(ctx)
	if l != nil && !im.offline {
		err = l.auditRefusals(ctx, err)
	}
	if err == nil && im.DryRun && !im.offline {
		// It has held up other writes, and has told which names are taken.
		svc.RecordGlobal(ctx, c, "import-dry-run", l.summary())
	}
	if err == nil || isPending(err) {
		return l.result, err
	}
	return ImportResult{}, inputFault(err)
}

func isPending(err error) bool {
	why := refusalIn(err)
	return why != nil && why.Pending != ""
}

// auditRefusals records each request that was refused, also if it was then skipped, and returns the import's answer.
func (l *loader) auditRefusals(ctx context.Context, err error) error {
	for _, refused := range l.refused {
		_ = l.svc.RecordRefusal(ctx, l.caller, refused.event, refused.why) // the answer has it already
	}
	why := refusalIn(inputFault(err))
	if why == nil || why.Pending != "" || len(l.refused) > 0 && len(l.faults) > 0 {
		return err
	}
	if why.Reason == proto.PasswordInHistory {
		// To say which would confirm a guess at one account's password, with nothing changed.
		why.Message = "for one of the accounts, " + why.Message
	}
	return l.svc.RecordRefusal(ctx, l.caller, audit.Event{Action: "import"}, why)
}

// CheckImport says why a caller may import nothing at all.
func (svc *Service) CheckImport(ctx context.Context, c *session.Caller) error {
	_, err := svc.admit(ctx, c)
	return err
}

// admit returns the schema, to a caller who may import.
func (svc *Service) admit(ctx context.Context, c *session.Caller) (known *schema.Schema, err error) {
	err = svc.Read(ctx, c, "import", func(v *view.Viewer) error {
		known = v.Schema()
		return proto.Refusal(v.Actor.MayImport())
	})
	return known, err
}

// attempt stores everything. If that meets passwords in clear it is taken back,
// and made again once they are hashed, so a fault shows before the slow part.
func (im *importer) attempt(ctx context.Context) (l *loader, err error) {
	for range maxImportAttempts {
		err = im.svc.Bulk(ctx, im.caller, func(w *write.Tx) error {
			l = im.newLoader(w)
			switch err := l.load(ctx); {
			case err != nil:
				return err
			case im.DryRun:
				return errDryRun
			case ctx.Err() != nil:
				return ctx.Err()
			case len(l.slowWork) > 0:
				return write.ErrDeferred
			}
			return l.audit()
		})
		if errors.Is(err, errDryRun) {
			return l, nil
		} else if !errors.Is(err, write.ErrDeferred) {
			l.finish(err)
			return l, err
		}
		if err := im.runAll(ctx, l.slowWork); err != nil {
			return l, err
		}
	}
	return l, proto.Refuse(proto.Busy, "the files set one account's password too often, or it keeps changing")
}

// runAll hashes passwords. Online it takes one slot, and leaves the others to binds.
func (im *importer) runAll(ctx context.Context, work []func(context.Context) error) error {
	const pause = 20 * time.Millisecond
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(1)
	if im.offline {
		group.SetLimit(runtime.GOMAXPROCS(0))
	}
	for i := 0; i < len(work) && ctx.Err() == nil; i++ {
		im.Progress("hashing passwords", i, len(work))
		group.Go(func() error {
			for {
				if err := work[i](ctx); !errors.Is(err, credential.ErrBusy) {
					return err
				}
				time.Sleep(pause)
			}
		})
	}
	return group.Wait()
}

func (im *importer) passwordOf(it fileRecord) *write.PasswordChange {
	if p := im.passwords[it.ordinal]; p != nil {
		return p
	}
	return &write.PasswordChange{}
}

// overdue ends an online import that has had the writer for too long.
func (l *loader) overdue() error {
	if l.offline || l.Env.Options.Now().Sub(l.Now) <= maxOnlineImportTime {
		return nil
	}
	return proto.Refuse(proto.LimitExceeded, "on a running server an import may take %v to store: split the files, or import them offline", maxOnlineImportTime)
}

// finish does what waits for the commit.
func (l *loader) finish(err error) {
	if err != nil {
		return
	}
	for _, committed := range l.committed {
		committed()
	}
}

func (l *loader) summary() string {
	return fmt.Sprintf("%d entries, %d changes, %d schema definitions", l.result.Entries, l.result.Changes, l.result.Definitions)
}

func (l *loader) audit() error {
	ev := l.Event
	ev.Action, ev.Global = "import", true
	ev.Message = l.summary()
	if l.result.Skipped > 0 {
		ev.Message += fmt.Sprintf("; %d invalid ones left out", l.result.Skipped)
	}
	if l.restoring {
		ev.Message += "; the first administrator was replaced"
	}
	names := make([]string, 0, len(l.Files))
	for _, f := range slices.Concat(l.SchemaFiles, l.Files) {
		names = append(names, f.Name)
	}
	ev.Name = audit.Clip(strings.Join(names, ", "))
	return l.Record(ev)
}
