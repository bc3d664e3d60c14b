package transfer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// loader is one attempt to store an import.
type loader struct {
	*importer
	*write.Tx

	restoring  bool // the files are an export, and the store is fresh from Init
	intoDomain place.ID
	names      nameParser
	uses       map[string]attributeUse
	early      map[int]bool    // the ordinals of the entries with children
	skipped    map[int]bool    // and of those that were not stored, or were updated
	leftOut    map[string]bool // the keys of the names of those with children that were not stored
	misfits    map[misfit]bool
	updated    map[place.ID]bool
	allStored  bool // only references and changes are left

	authors       map[string]place.ID
	absentAuthors map[string]bool
	unlinked      bool // offline: some entry waits for its references

	progress
	tentative bool // the record may yet be taken back

	result    ImportResult
	noteIndex map[string]int // into result.Notes, by text
	faults    []fault
	refused   []refusedStep
}

// progress is what a record that is taken back must leave as it was.
type progress struct {
	entries, changes int
	deferred         []*draft // the references that named nothing yet, online or in an update
	joins            []join
	heldNotes        []note // of a tentative record
	slowWork         []func(context.Context) error
	committed        []func()
}

func (im *importer) newLoader(w *write.Tx) *loader {
	if im.offline {
		w.ActAsSystem(policy.SystemActor{Task: policy.OfflineImport})
	}
	w.GatherSteps("import")
	return &loader{
		importer: im, Tx: w,
		uses: map[string]attributeUse{}, early: map[int]bool{}, skipped: map[int]bool{},
		leftOut: map[string]bool{}, misfits: map[misfit]bool{}, updated: map[place.ID]bool{},
		authors: map[string]place.ID{}, absentAuthors: map[string]bool{},
		result: ImportResult{Notes: []ImportNote{}, Lists: im.lists}, noteIndex: map[string]int{},
	}
}

func (l *loader) load(ctx context.Context) (err error) {
	stages := []func(context.Context) error{l.begin, l.loadParents, l.loadLeaves, l.loadReferences, l.loadChanges}
	for i := 0; i < len(stages) && err == nil; i++ {
		err = stages[i](ctx)
	}
	if len(l.faults) > 0 {
		return l.joinFaults(err)
	}
	l.result.Entries, l.result.Changes = l.entries, l.changes
	if ops := l.StepsNeedApproval(); len(ops) > 0 && l.DryRun {
		l.addNote(note{"the import would wait for approval, as one request", strings.Trim(fmt.Sprint(ops), "[]")}, true)
	}
	return err
}

func (l *loader) addDefinitions() error {
	r := l.definitions.Resolve(l.Schema())
	for _, n := range r.Notes {
		l.note(n.Text, madeUp(n.File, n.Line, ""), n.Detail)
	}
	for _, f := range r.Faults {
		l.leaveOut(skippedDefinition, madeUp(f.File, f.Line, "").fault(f.Line, proto.Refuse(proto.BadRequest, "%s", f.Text)))
	}
	l.result.Definitions = len(r.AttributeTypes) + len(r.ObjectClasses)
	if l.result.Definitions == 0 {
		return nil
	}
	all := l.Raw.Additions()
	all.AttributeTypes, all.ObjectClasses = slices.Concat(all.AttributeTypes, r.AttributeTypes), slices.Concat(all.ObjectClasses, r.ObjectClasses)
	return l.SetAdditions(all)
}

func (l *loader) begin(context.Context) error {
	if err := l.addDefinitions(); err != nil {
		return err
	}
	l.names.schema = l.Schema()
	if l.intoWarning != "" {
		l.addNote(note{"warning: a new domain is made, although an OU has the same name", l.intoWarning}, true)
	}
	if first := l.survey.firstAdministrator; first != nil && l.offline {
		e, complete := l.Raw.Descend(l.rebase(first))
		l.restoring = complete && e.ID == place.FirstID
		l.KeepsOldNames = l.restoring
		if l.restoring && l.Raw.CountChildren(place.SuffixID, 2)+l.Raw.CountChildren(place.MasterID, 2) > 2 {
			return proto.Refuse(proto.EntryExists, "the files are an export, which goes into a store fresh from init, and this one has entries")
		}
	}
	l.noteUnstored()
	return nil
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
		if err := cmp.Or(ctx.Err(), l.loadEntry(p.fileRecord)); err != nil {
			return err
		}
		if l.skipped[p.ordinal] {
			l.leftOut[l.rebase(p.name).Key()] = true
		}
	}
	if e, complete := l.Raw.Descend(l.into); complete {
		l.intoDomain = l.ContainerPath(e).Domain()
	}
	return l.reserveRIDs()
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
	if l.survey.firstChange == 0 && l.offline {
		return nil
	}
	return l.each(ctx, "storing", func(it fileRecord) error {
		switch {
		case isSchemaRecord(it) && !l.offline:
			return l.settle(it, skippedDefinition, errSchemaOnline)
		case l.survey.inOrder(it) || l.isParent(it) || isSchemaRecord(it):
			return nil
		}
		return l.loadEntry(it)
	})
}

func (l *loader) loadEntry(it fileRecord) error {
	var err error
	if l.offline && !l.SkipInvalid {
		err = l.addEntry(it) // after a fault nothing is stored, so taking it back would only cost time
	} else {
		err = l.try(func() error { return l.addEntry(it) })
	}
	if err != nil {
		l.skipped[it.ordinal] = true
	}
	if errors.Is(err, errParentLeftOut) && !l.SkipInvalid && len(l.faults) > 0 {
		err = errReported
	}
	return l.settle(it, skippedEntry, err)
}
