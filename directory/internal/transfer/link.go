package transfer

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

const noteDangling = "dangling reference skipped: it names no entry"

// holdPlaces gives each of a draft's empty references one that leads nowhere, since a class may require it.
func (l *loader) holdPlaces(d *draft, e *store.Entry) {
	for _, a := range d.references {
		if u := l.useOf(a.Name); attr.Via(u.Type) == 0 && len(attr.Of(e, u.Description).Refs) == 0 {
			e.Put(store.Attr{Description: u.Description, Refs: []place.ID{0}})
		}
	}
}

// sortReferences returns the values of an attribute that name entries now, rebased and each once, and the others.
func (l *loader) sortReferences(it fileRecord, a proto.Attribute) (present, absent []string) {
	if a.Name == attr.MemberUID.Name {
		return slices.Compact(slices.Sorted(slices.Values(a.Values))), nil
	}
	met := make(map[place.ID]bool, len(a.Values))
	for _, value := range a.Values {
		if edit.IsPlaceholder(value) {
			continue
		}
		name := l.rebaseValue(it, value)
		if e := l.LookupVisible(name); e == nil {
			absent = append(absent, value)
		} else if !met[e.ID] {
			met[e.ID], present = true, append(present, name)
		}
	}
	return present, absent
}

// resolvable returns the values that name entries, and reports the others.
func (l *loader) resolvable(it fileRecord, a proto.Attribute) []string {
	present, absent := l.sortReferences(it, a)
	for _, value := range absent {
		l.note(noteDangling, it, a.Name+": "+value)
	}
	return present
}

func (l *loader) loadReferences(ctx context.Context) error {
	l.allStored = true
	if l.offline {
		if err := l.linkOffline(ctx); err != nil {
			return err
		}
	}
	if err := l.linkDeferred(); err != nil {
		return err
	}
	return l.joinGroups()
}

func (l *loader) linkOffline(ctx context.Context) error {
	clear(l.authors)
	l.unlinked = l.unlinked || len(l.absentAuthors) >= view.MaxRemembered
	for author := range l.absentAuthors {
		l.unlinked = l.unlinked || l.author(fileRecord{}, author) != 0
	}
	if !l.unlinked {
		return nil
	}
	return l.each(ctx, "linking", func(it fileRecord) error {
		if l.survey.inOrder(it) || isSchemaRecord(it) {
			return nil
		}
		return l.settle(it, skippedReferences, l.link(it))
	})
}

// link gives a stored entry its references, and leaves its stamps as they are.
func (l *loader) link(it fileRecord) error {
	if l.skipped[it.ordinal] || !l.refersToOthers(it) {
		return nil
	}
	d, err := l.draft(it)
	if err != nil {
		return err
	}
	old, err := l.Find(d.name)
	if err != nil {
		return err
	}
	e := old.Clone()
	if err := l.applyReferences(d, e); err != nil {
		return err
	}
	for _, s := range d.state {
		if s.link != nil {
			s.link(l, d, e, s.Values)
		}
	}
	if edit.CheckClasses(l.Viewer, e) != nil {
		l.holdPlaces(d, e)
	}
	if err := l.Conform(old.Entry, e); err != nil {
		return err
	}
	if err := l.CheckHolder(e); err != nil {
		return err
	}
	l.PutUnstamped(e)
	return proto.Refusal(policy.Valid(l.Target(e)))
}

func (l *loader) refersToOthers(it fileRecord) bool {
	for _, a := range it.Attributes {
		switch u := l.useOf(a.Name); {
		case u.state != nil && u.state.link != nil:
			if u.state.waits(l, it, a.Values[0]) {
				return true
			}
		case u.Type != nil && (u.Type.HoldsDN() || u.Type == attr.MemberUID):
			return true
		}
	}
	return false
}

func (l *loader) applyReferences(d *draft, e *store.Entry) error {
	var changes []proto.Change
	for _, a := range d.references {
		if e.Kind == place.Group && (a.Name == attr.Member.Name || a.Name == attr.UniqueMember.Name) {
			if err := l.linkMembers(d.fileRecord, store.Membership{Group: e.ID, Via: attr.Via(l.useOf(a.Name).Type)}, a); err != nil {
				return err
			}
		} else {
			changes = append(changes, proto.Change{Op: proto.ChangeReplace, Attribute: proto.Attribute{Name: a.Name, Values: l.resolvable(d.fileRecord, a)}})
		}
	}
	edits, err := l.ParseChanges(changes)
	for i := 0; i < len(edits) && err == nil; i++ {
		err = l.Apply(e, edits[i])
	}
	return err
}

// linkMembers spills as it goes, since each link rewrites a member and a group may list millions.
func (l *loader) linkMembers(it fileRecord, edge store.Membership, a proto.Attribute) error {
	const linksPerCheckpoint = 256
	for i, value := range a.Values {
		if (i+1)%linksPerCheckpoint == 0 {
			if err := l.Checkpoint(); err != nil {
				return err
			}
		}
		if e := l.LookupVisible(l.rebaseValue(it, value)); e != nil {
			l.Link(edge, e.ID)
		} else if !edit.IsPlaceholder(value) {
			l.note(noteDangling, it, a.Name+": "+value)
		}
	}
	return nil
}

// linkedLater returns the reader of an attribute that names other entries without being stored as a reference.
func linkedLater(waits func(*loader, fileRecord, string) bool, link func(*loader, *draft, *store.Entry, []string)) *stateReader {
	return &stateReader{waits: waits, link: link, read: func(l *loader, d *draft, _ *store.Entry, values []string) error {
		l.unlinked = l.unlinked || waits(l, d.fileRecord, values[0])
		return nil
	}}
}

func (l *loader) linkPosixMembers(d *draft, e *store.Entry, values []string) {
	for _, name := range l.resolvable(d.fileRecord, proto.Attribute{Name: namePosixMember, Values: values}) {
		if member := l.LookupVisible(name); e.Kind == place.Group && member.Kind == place.Account {
			l.Link(store.Membership{Group: e.ID, Via: store.ViaMemberUID}, member.ID)
		}
	}
}

// linkPrimaryGroup makes a plain membership of the one that Active Directory leaves out of member.
func (l *loader) linkPrimaryGroup(d *draft, e *store.Entry, values []string) {
	domain, _, hasSID := ad.SplitSID(e.Value(attr.SID))
	rid, err := strconv.ParseUint(values[0], 10, 32)
	if rid == attr.DomainUsersRID {
		return
	}
	if hasSID && err == nil {
		term, _ := l.Raw.EqualTerm(attr.SID, ad.WithRID(domain, uint32(rid)))
		for at := range l.Raw.Lookup(term) {
			if group := l.Raw.At(at); group != nil && group.Kind == place.Group {
				l.Link(store.Membership{Group: group.ID, Via: store.ViaMember}, e.ID)
				return
			}
		}
	}
	l.note(noteDangling, d.fileRecord, "primaryGroupID: "+values[0])
}

// authorReader sets the author of a stamp at once, and again when all entries are there.
func authorReader(stampOf func(*store.Entry) *store.Stamp) *stateReader {
	set := func(l *loader, d *draft, e *store.Entry, values []string) {
		stampOf(e).By = e.ID
		if values[0] != d.DN {
			stampOf(e).By = l.author(d.fileRecord, values[0])
		}
	}
	return &stateReader{
		link: set,
		read: func(l *loader, d *draft, e *store.Entry, values []string) error {
			set(l, d, e, values)
			if stampOf(e).By == 0 && len(l.absentAuthors) < view.MaxRemembered {
				l.absentAuthors[strings.Clone(values[0])] = true
			}
			return nil
		},
		waits: func(l *loader, it fileRecord, author string) bool {
			return (l.absentAuthors[author] || len(l.absentAuthors) >= view.MaxRemembered) && l.author(it, author) != 0
		},
	}
}

// author returns the account that a value of creatorsName or modifiersName names, or zero.
func (l *loader) author(it fileRecord, value string) place.ID {
	id, known := l.authors[value]
	if !known {
		if e := l.LookupVisible(l.rebaseValue(it, value)); e != nil && e.Kind == place.Account {
			id = e.ID
		}
		if len(l.authors) >= view.MaxRemembered {
			clear(l.authors)
		}
		l.authors[strings.Clone(value)] = id
	}
	return id
}
