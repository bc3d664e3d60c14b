package transfer

import (
	"cmp"
	"strconv"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/foreign"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// addEntry stores an entry of the files, without the references that must wait.
func (l *loader) addEntry(it fileRecord) error {
	if foreign.IsTombstone(it.Record) || foreign.IsSubentry(it.Record) {
		l.skip(it, "entry left out: it is another server's own record")
		return nil
	}
	it, err := l.vet(it, skippedEntry)
	if err != nil {
		return err
	}
	d, err := l.draft(it)
	if err := cmp.Or(err, checkControls(it)); err != nil {
		return err
	}
	if old := l.existing(d); old != nil && l.restoring && old.ID <= place.FirstID {
		return l.restoreFixed(d, old)
	} else if old != nil && old.Kind.IsContainer() && (l.ImportRequest.Update || !l.survey.inOrder(it)) && l.isContainer(d) {
		l.skip(it, "container left as it is: it exists already")
		return nil
	}
	kind, err := l.shape(d)
	if err != nil || kind == 0 {
		l.skipped[it.ordinal] = true
		return err
	}
	if kind == place.Account && !l.restoring {
		l.preferSAM(d)
		l.bar(d)
	}
	l.widen(d)
	if l.ImportRequest.Update {
		if old := l.toUpdate(d, kind); old != nil {
			return l.update(d, old)
		}
	}
	return l.create(d, kind)
}

func (l *loader) create(d *draft, kind place.Kind) error {
	parent, err := l.parentOf(d.fileRecord, d.name)
	if err != nil {
		return err
	}
	if err := l.fitClasses(d, kind); err != nil {
		return err
	}
	if err := l.adoptPrincipalSuffix(d, parent); err != nil {
		return err
	}
	l.entries++
	l.joinLater(d)
	if l.offline {
		err = l.addOffline(d, kind, parent)
	} else {
		err = l.addOnline(d)
	}
	// What is missing because a value was at fault is no fault of its own.
	if why := refusalIn(err); why != nil && why.Fault == proto.ClassViolation && len(l.faults) > 0 && l.faults[len(l.faults)-1].ordinal == d.ordinal {
		return errReported
	}
	return l.nameRival(d, parent, err)
}

func (l *loader) skip(it fileRecord, why string) {
	l.skipped[it.ordinal] = true
	l.note(why, it, "")
}

// existing looks only where the answer can matter: insert finds any other name that is taken.
func (l *loader) existing(d *draft) *store.Entry {
	if len(d.name) > len(l.Env.Suffix)+2 && d.name[0].AVAs[0].Type == attr.UID {
		return nil
	}
	found, _ := l.Find(d.name)
	return found.Entry
}

func (l *loader) isContainer(d *draft) bool {
	kind, _ := l.KindOf(d.classes)
	return kind.IsContainer() || l.isParent(d.fileRecord)
}

func (l *loader) addOffline(d *draft, kind place.Kind, parent *store.Entry) error {
	edits, err := l.ParseAttributes(d.request().Attributes)
	if err != nil {
		return err
	}
	e, err := l.Build(kind, parent, d.name[0], edits)
	if err != nil {
		return err
	}
	if err := l.sealClearKey(d, e, edits); err != nil {
		return err
	}
	fresh := e.UUID
	if err := l.complete(d, e); err != nil {
		return err
	}
	if l.Raw.Child(parent.ID, d.name[0].Key) != nil {
		return proto.Refuse(proto.EntryExists, "the entry exists already")
	}
	l.freeIdentifiers(d, e, fresh)
	return l.Insert(e, d.name[0])
}

// restoreFixed replaces one of the entries that Init made.
func (l *loader) restoreFixed(d *draft, old *store.Entry) error {
	edits, err := l.ParseAttributes(d.request().Attributes)
	if err != nil {
		return err
	}
	e := old.Clone()
	e.Secrets = (store.Secrets{Serial: old.Secrets.Serial})
	if d.written[0].Key == d.name[0].Key {
		e.Attrs, e.Lock = nil, store.Lock{}
		e.Set(attr.SID, old.Attr(attr.SID).Values...)
	} else {
		edits = nil // a suffix of another name keeps its attributes
	}
	for _, ed := range edits {
		if err := l.Apply(e, ed); err != nil {
			return err
		}
	}
	if err := l.complete(d, e); err != nil {
		return err
	}
	if e.ID == place.FirstID {
		if err := l.checkFirst(d, old, e); err != nil {
			return err
		}
	}
	if err := l.Conform(nil, e); err != nil {
		return err
	}
	l.entries++
	l.PutUnstamped(e)
	return l.CheckNames(old, e)
}

// checkFirst holds that somebody can administer the restored directory.
func (l *loader) checkFirst(d *draft, old, e *store.Entry) error {
	if attr.IsSet(e, attr.Disabled) || attr.IsSet(e, attr.ServiceUser) || e.Value(attr.Expires) != "" && l.CheckAccountActive(e) != nil {
		return proto.Refuse(proto.Unwilling, "the first administrator cannot be disabled, expired or a service user")
	}
	if e.Secrets.Password == "" {
		e.Secrets = old.Secrets
		l.note("first administrator replaced, all but its password, which the files lack", d.fileRecord, "")
	} else {
		l.note("first administrator replaced, with its password", d.fileRecord, "")
	}
	return nil
}

// complete gives an entry what no client could write, and places for its references.
func (l *loader) complete(d *draft, e *store.Entry) error {
	if l.restoring {
		e.Created.By, e.Modified.By = 0, 0
	}
	for _, s := range d.state {
		if s.ofAccount && e.Kind != place.Account {
			continue
		}
		err := s.read(l, d, e, s.Values)
		if err == nil {
			continue
		}
		why := proto.Refuse(proto.InvalidSyntax, "%s: %v", s.Name, err)
		if l.useOf(s.Name).isVital() {
			return why
		}
		l.leaveOut(skippedValue, l.recordFault(d.fileRecord, why))
	}
	l.unlinked = l.unlinked || len(d.references) > 0
	l.holdPlaces(d, e)
	if e.Kind != place.Account {
		return nil
	}
	e.Secrets.Serial++
	if e.Secrets.Password != "" && e.Secrets.ChangedAt == 0 {
		e.Secrets.ChangedAt = l.Stamp.At
	}
	return l.finalizeRights(d, e)
}

func (l *loader) finalizeRights(d *draft, e *store.Entry) error {
	top := l.Env.Policy.TopLevel
	if t := l.Target(e); t.IsAdministrator() && !t.Rights.HasLevel {
		e.Set(attr.Level, strconv.Itoa(top))
		l.note("administrator with no level: given the top level, "+strconv.Itoa(top), d.fileRecord, "")
	}
	if l.restoring {
		top = policy.MaxLevel // a stored level outlives a lowering of the top level
	}
	if level := attr.Number(e, attr.Level, -1); e.Value(attr.Level) != "" && (level < 0 || level > int64(top)) {
		return proto.Refuse(proto.ConstraintViolation, "ambitLevel lies between 0 and %d", top)
	}
	return proto.Refusal(policy.Valid(l.Target(e)))
}

// freeIdentifiers replaces those that another entry has, as when one file goes into two domains.
func (l *loader) freeIdentifiers(d *draft, e *store.Entry, fresh uuid.UUID) {
	taken := func(term store.Term) bool {
		for range l.Raw.Lookup(term) {
			return true
		}
		return false
	}
	if e.UUID != fresh && taken(store.UUIDTerm(e.UUID)) {
		e.UUID = fresh
		e.Set(attr.Synced)
		l.note("new UUID given: another entry has the one in the file", d.fileRecord, "")
	}
	if sid := e.Value(attr.SID); sid != "" && e.Kind != place.Domain {
		if term, _ := l.Raw.EqualTerm(attr.SID, sid); taken(term) {
			e.Set(attr.SID)
			l.note("new objectSid given: another entry has the one in the file", d.fileRecord, "")
		}
	}
}
