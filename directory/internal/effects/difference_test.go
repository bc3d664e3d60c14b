package effects

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// effectKind is a way in which two snapshots can differ.
type effectKind string

const (
	created     effectKind = "created"
	deleted     effectKind = "deleted"
	renamed     effectKind = "renamed"
	moved       effectKind = "moved"
	carried     effectKind = "moved with its container"
	valued      effectKind = "value"
	referred    effectKind = "reference"
	joined      effectKind = "membership"
	logonName   effectKind = "sAMAccountName"
	password    effectKind = "password"
	apiKey      effectKind = "API key"
	demand      effectKind = "demand for a new password"
	locking     effectKind = "lock"
	counted     effectKind = "lock count"
	tokenState  effectKind = "token secret or position"
	bookkeeping effectKind = "record of credentials"
	identity    effectKind = "identity"
)

// effect is one difference. For a membership, the entry is the group.
type effect struct {
	kind    effectKind
	was, is *entry // nil where the entry did not exist

	attr   string
	gained bool // else lost
	text   string
	ref    place.ID
}

func (f effect) entry() *entry { return cmp.Or(f.is, f.was) }

func (f effect) String() string {
	text := fmt.Sprintf("%s (#%d): %s", f.entry().dn, f.entry().ID, f.kind)
	if f.attr != "" || f.text != "" {
		sign := map[bool]string{true: "+", false: "-"}[f.gained]
		text += fmt.Sprintf(" %s%s %q #%d", sign, f.attr, f.text, f.ref)
	} else if f.was != nil && f.was.dn != f.entry().dn {
		text += " from " + f.was.dn
	}
	return text
}

// differences lists all that differs, apart from the time and author of an entry's last change.
func differences(before, after *snapshot) (effects []effect) {
	if before == after {
		return nil
	}
	for _, was := range before.all {
		if after.byID[was.ID] != nil {
			continue
		}
		effects = append(effects, effect{kind: deleted, was: was})
		if holder := before.holder(was); holder != nil {
			effects = append(effects, effect{kind: referred, was: was, attr: "ambitAssignedTo", ref: holder.ID})
		}
	}
	for _, is := range after.all {
		was := before.byID[is.ID]
		for _, kind := range entryDifferences(was, is) {
			effects = append(effects, effect{kind: kind, was: was, is: is})
		}
		effects = appendOneSided(effects, effect{was: was, is: is}, before, was, after, is)
		effects = appendOneSided(effects, effect{was: was, is: is, gained: true}, after, is, before, was)
	}
	memberships := func(of, notOf *snapshot) {
		for _, m := range of.members {
			// A text that stays, and starts or stops naming an account, shows as that account's membership.
			stays := m.member == 0 && slices.Contains(notOf.byID[m.group].values("memberUid"), m.text)
			if !stays && !slices.Contains(notOf.members, m) && after.byID[m.group] != nil {
				effects = append(effects, effect{joined, before.byID[m.group], after.byID[m.group], m.attr, of == after, m.text, m.member})
			}
		}
	}
	memberships(before, after)
	memberships(after, before)
	return effects
}

func entryDifferences(was, is *entry) (kinds []effectKind) {
	note := func(kind effectKind, differs bool) {
		if differs {
			kinds = append(kinds, kind)
		}
	}
	old := &store.Entry{}
	if was == nil {
		note(created, true)
	} else {
		old = was.Entry
		note(identity, was.Kind != is.Kind || was.UUID != is.UUID || was.Created != is.Created)
		note(renamed, was.RDN != is.RDN)
		note(moved, was.Parent != is.Parent)
		note(carried, was.Parent == is.Parent && !slices.Equal(was.above, is.above))
		note(tokenState, was.token != is.token)
	}
	if old == is.Entry {
		return kinds
	}
	a, b := old.Secrets, is.Secrets
	note(password, a.Password != b.Password)
	note(apiKey, a.Key != b.Key)
	note(demand, a.MustChange != b.MustChange)
	a.Password, a.Key, a.MustChange = b.Password, b.Key, b.MustChange
	note(bookkeeping, was != nil && !reflect.DeepEqual(a, b))
	lockDiffers := old.Lock.Manual != is.Lock.Manual || old.Lock.At != is.Lock.At && (is.Lock.Manual || old.Lock.At != 0 && !is.flag("ambitServiceUser")) // a count bars no key
	note(locking, lockDiffers)
	note(counted, !lockDiffers && old.Lock != is.Lock)
	return kinds
}

// appendOneSided adds an effect for each value and reference that e has and other, which may be nil, has not.
func appendOneSided(effects []effect, f effect, s *snapshot, e *entry, otherSnapshot *snapshot, other *entry) []effect {
	if e == nil {
		return effects
	}
	for _, a := range e.Attrs {
		if len(a.Refs) == 0 && other != nil && e.Entry == other.Entry || e.Kind == place.Group && a.Type.Name == "memberUid" && a.Options == "" {
			continue
		}
		var has store.Attr
		for i := 0; other != nil && i < len(other.Attrs); i++ {
			if other.Attrs[i].Description == a.Description {
				has = other.Attrs[i]
			}
		}
		for _, text := range a.Values {
			if !slices.Contains(has.Values, text) && !meansNothing(a.Type.Name, text, f.was == nil) {
				effects = append(effects, effect{valued, f.was, f.is, a.Type.Name, f.gained, text, 0})
			}
		}
		for _, id := range a.Refs {
			if s.byID[id] != nil && (!slices.Contains(has.Refs, id) || otherSnapshot.byID[id] == nil) {
				effects = append(effects, effect{referred, f.was, f.is, a.Type.Name, f.gained, "", id})
			}
		}
	}
	return effects
}

// meansNothing holds for a value that says the same as none. An empty one marks
// a group that has no sAMAccountName, which nameDifferences sees.
func meansNothing(attr, text string, isNew bool) bool {
	return text == "" || text == "FALSE" && (attr == "ambitServiceUser" || isNew && (attr == "ambitDisabled" || attr == "ambitProtected"))
}

// namesMayDiffer reports whether the logon names have to be read again. The order of values counts.
func namesMayDiffer(before, after *snapshot) bool {
	return len(before.all) != len(after.all) || slices.ContainsFunc(after.all, func(is *entry) bool {
		was := before.byID[is.ID]
		differs := func(attr string) bool { return !slices.Equal(was.values(attr), is.values(attr)) }
		return was == nil || was.domain() != is.domain() || was.Entry != is.Entry && slices.ContainsFunc([]string{"uid", "cn", "sAMAccountName"}, differs)
	})
}

// nameDifferences lists the entries that lost or changed their sAMAccountName.
func nameDifferences(before, after *snapshot) (effects []effect) {
	for _, is := range after.all {
		if old := before.logonNames[is.ID]; old != "" && old != after.logonNames[is.ID] {
			effects = append(effects, effect{kind: logonName, was: before.byID[is.ID], is: is, text: old + " became " + after.logonNames[is.ID]})
		}
	}
	return effects
}
