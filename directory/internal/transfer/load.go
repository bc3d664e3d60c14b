package transfer

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/ldif"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

const (
	maxImportFaults = 20
	maxNoteCases    = 100
)

// loader is one attempt to store an import.
type loader struct {
	*importer
	*write.Tx

	restoring  bool // the files are an export, and the store is fresh from Init
	intoDomain place.ID
	names      nameParser
	uses       map[string]attributeUse
	early      map[int]bool // the ordinals of the entries with children
	skipped    map[int]bool // and of those that were not stored

	authors       map[string]place.ID
	absentAuthors map[string]bool
	unlinked      bool     // offline: some entry waits for its references
	deferred      []*draft // online: the references that named nothing yet

	result    ImportResult
	faults    []*proto.Error
	slowWork  []func(context.Context) error
	committed []func()
	lastEvent audit.Event
}

func (im *importer) newLoader(w *write.Tx) *loader {
	if im.offline {
		w.ActAsSystem(policy.SystemActor{Task: policy.OfflineImport})
	}
	return &loader{
		importer: im, Tx: w,
		uses: map[string]attributeUse{}, early: map[int]bool{}, skipped: map[int]bool{},
		authors: map[string]place.ID{}, absentAuthors: map[string]bool{},
		result: ImportResult{Notes: []ImportNote{}}, lastEvent: audit.Event{Action: "import"},
	}
}

func (l *loader) load(ctx context.Context) error {
	for _, stage := range []func(context.Context) error{l.begin, l.loadParents, l.loadLeaves, l.loadReferences, l.loadChanges} {
		// A stage lists its faults together. Those of the next would only follow from them.
		err := stage(ctx)
		if len(l.faults) > 0 {
			return l.joinFaults()
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (l *loader) begin(context.Context) error {
	attributes, classes, err := l.definitions.Beyond(l.Schema())
	l.result.Definitions = len(attributes) + len(classes)
	if l.result.Definitions > 0 {
		all := l.Raw.Additions()
		all.AttributeTypes, all.ObjectClasses = slices.Concat(all.AttributeTypes, attributes), slices.Concat(all.ObjectClasses, classes)
		err = l.SetAdditions(all)
	}
	l.names.schema = l.Schema()
	if unknown := l.survey.unknown(l.Schema()); len(unknown) > 0 {
		l.result.Notes = append(l.result.Notes, ImportNote{"left out: not in the schema", len(unknown), unknown})
	}
	if first := l.survey.firstAdministrator; first != nil && l.offline {
		e, complete := l.Raw.Descend(l.rebase(first))
		l.restoring = complete && e.ID == place.FirstID
		l.KeepsOldNames = l.restoring
		if l.restoring && l.Raw.CountChildren(place.SuffixID, 2)+l.Raw.CountChildren(place.MasterID, 2) > 2 {
			return proto.Refuse(proto.EntryExists, "the files are an export, which goes into a store fresh from init, and this one has entries")
		}
	}
	return err
}

func (l *loader) isParent(it fileRecord) bool { return l.early[it.ordinal] }

func (l *loader) loadParents(ctx context.Context) error {
	parents := slices.SortedFunc(maps.Values(l.survey.parents), func(a, b namedRecord) int {
		return cmp.Or(len(a.name)-len(b.name), a.ordinal-b.ordinal)
	})
	if err := l.makeBase(); err != nil {
		return err
	}
	for _, p := range parents {
		l.early[p.ordinal] = true
		if err := errors.Join(ctx.Err(), l.tolerate(p.fileRecord, l.addEntry(p.fileRecord))); err != nil {
			return err
		}
		if len(l.faults) > 0 {
			break // all below it would fail too
		}
	}
	if e, complete := l.Raw.Descend(l.into); complete {
		l.intoDomain = l.ContainerPath(e).Domain()
	}
	return l.reserveRIDs()
}

// makeBase creates what is missing of the container that the import goes into, unless the files bring it.
func (l *loader) makeBase() error {
	_, brought := l.survey.parents[l.from.Key()]
	for i := len(l.into) - len(l.Env.Suffix) - 1; i > 0 || i == 0 && !brought; i-- {
		name := l.into[i:]
		if _, err := l.Find(name); err == nil {
			continue
		}
		class := cmp.Or(map[string]string{"dc": "domain", "cn": "container"}[name[0].AVAs[0].Type.Name], "organizationalUnit")
		req := proto.AddRequest{DN: name.String(), Attributes: []proto.Attribute{{Name: attr.Class.Name, Values: []string{"top", class}}}}
		it := fileRecord{Record: &ldif.Record{DN: req.DN}, file: "the base", ordinal: -1}
		if err := l.step(it, "add", func(w *write.Tx) error { return w.Add(req) }); err != nil {
			return it.blame(err)
		}
		l.note("created, as the place that the import goes into", it, "")
	}
	return nil
}

// reserveRIDs keeps new entries, whose RIDs follow from their IDs, clear of the SIDs that the files bring.
func (l *loader) reserveRIDs() error {
	rid := l.survey.highestRID[l.Raw.Container(place.SuffixID).Value(attr.SID)]
	switch {
	case !l.offline || rid <= attr.FirstRID:
	case rid > math.MaxInt32:
		return proto.Refuse(proto.ConstraintViolation, "an objectSid has the RID %d, which leaves too few for new entries", rid)
	default:
		l.ReserveIDs(place.ID(rid - attr.FirstRID))
	}
	return nil
}

func (l *loader) loadLeaves(ctx context.Context) error {
	if l.survey.firstChange == 0 {
		return nil
	}
	return l.each(ctx, "storing", func(it fileRecord) error {
		if l.survey.inOrder(it) || l.isParent(it) || isSchemaRecord(it) {
			return nil
		}
		return l.tolerate(it, l.addEntry(it))
	})
}

// tolerate ends a record. Offline it keeps a refusal for later, so that one run lists many.
func (l *loader) tolerate(it fileRecord, err error) error {
	err = cmp.Or(err, l.Checkpoint())
	if l.Err() != nil {
		return it.blame(l.Err())
	}
	if err == nil {
		return l.overdue()
	}
	why, refused := errors.AsType[*proto.Error](it.blame(err))
	if !refused {
		return err
	}
	l.faults = append(l.faults, why)
	if !l.offline || len(l.faults) == maxImportFaults {
		return why
	}
	return nil
}

func (l *loader) joinFaults() error {
	lines := make([]string, len(l.faults))
	for i, why := range l.faults {
		lines[i] = why.Message
	}
	if len(lines) == maxImportFaults {
		lines = append(lines, "and perhaps more")
	}
	joined := *l.faults[0]
	joined.Message = strings.Join(lines, "\n")
	return &joined
}

func (l *loader) note(text string, it fileRecord, detail string) {
	i := slices.IndexFunc(l.result.Notes, func(n ImportNote) bool { return n.Text == text })
	if i < 0 {
		i, l.result.Notes = len(l.result.Notes), append(l.result.Notes, ImportNote{Text: text})
	}
	n := &l.result.Notes[i]
	n.Count++
	if n.Count > maxNoteCases {
		return
	}
	if detail != "" {
		detail = ": " + printable(detail)
	}
	n.Cases = append(n.Cases, it.where()+": "+printable(it.DN)+detail)
}

// step runs an operation as a request of its own would run, with its checks and its audit record.
func (l *loader) step(it fileRecord, action string, op func(*write.Tx) error) error {
	password := l.passwordOf(it)
	w, err := pipeline.Step(l.Tx, l.caller, action, password, op)
	if w.Committed != nil {
		l.committed = append(l.committed, w.Committed)
	}
	if errors.Is(err, write.ErrDeferred) {
		l.later(it, password, w.DeferredWork)
		return nil
	}
	if err != nil {
		l.lastEvent = w.Event
	}
	return err
}
