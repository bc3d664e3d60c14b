package write

import (
	"cmp"
	"iter"
	"slices"
	"strconv"

	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// describe puts an effect into the policy's words.
func (w *Tx) describe(ef *effect) policy.Effect {
	described := policy.Effect{Cause: ef.cause, Former: ef.former, Renamed: ef.isRename(), Written: written(ef)}
	if ef.before != nil {
		described.Before = new(ef.was)
	}
	if ef.after != nil {
		described.After = new(w.Target(ef.after))
	}
	return described
}

// describeTied is describe with all that the rules for an account's write need.
func (w *Tx) describeTied(ef *effect) policy.Effect {
	described := w.describe(ef)
	if ef.cause == policy.FollowsReference && ef.after != nil {
		return described
	}
	if ef.before != nil {
		described.Before.Ties = w.TiesOf(ef.before)
	}
	if ef.after == nil {
		return described
	}
	described.After.Ties, described.PosixIDs = w.TiesOf(ef.after), w.gainedPosixIDs(ef.before, ef.after)
	if slices.Contains(described.Written, policy.Level) && described.After.Rights.HasLevel {
		described.After.Rights.Level = int(attr.Number(ef.after, attr.Level, -1)) // a number that does not fit is out of range
	}
	if ef.kind().IsContainer() && (ef.isMove() || ef.isRename()) {
		described.Below = w.formerlyBelow(ef)
	}
	return described
}

// formerlyBelow yields what a container that has moved took along, each entry in its old place.
func (w *Tx) formerlyBelow(ef *effect) iter.Seq[policy.Target] {
	depth := len(w.Above(ef.after))
	return func(yield func(policy.Target) bool) {
		for t := range w.Below(ef.after) {
			if other := w.effects.byID[t.ID]; other != nil && other.isMove() {
				continue // it has come by itself
			}
			t.Above = slices.Concat(ef.was.Above, t.Above[depth:])
			if !yield(t) {
				return
			}
		}
	}
}

// written returns the aspects of an entry that end up different. One that is deleted has none.
func written(ef *effect) (aspects []policy.Aspect) {
	if ef.after == nil {
		return nil
	}
	kind := ef.kind()
	for _, d := range ChangedAttributes(ef.before, ef.after) {
		switch {
		case ef.before == nil && attr.IsNeutral(d.Type, ef.after.Value(d.Type)):
		case d.Type == attr.PasswordSet: // an upstream's, which goes with the credential
		case kind == place.Account && d == attr.Plain(attr.CN) && onlyNamingChanged(ef):
		case d == attr.Plain(attr.ShadowChanged) && ef.datesPassword():
		default:
			aspects = append(aspects, attr.AspectOf(kind, d.Type))
		}
	}
	if len(ef.links) > 0 {
		aspects = append(aspects, policy.Members)
	}
	if kind == place.Account {
		aspects = append(aspects, writtenState(ef, aspects)...)
	}
	slices.Sort(aspects)
	return slices.Compact(aspects)
}

// onlyNamingChanged reports whether cn has lost no value but that of the old RDN, and gained none but that of the new.
func onlyNamingChanged(ef *effect) bool {
	if !ef.isRename() {
		return false
	}
	standsIn := func(named, other *store.Entry) bool {
		rdns, _ := dn.Parse(named.RDN) // a stored name parses
		for _, value := range named.Attr(attr.CN).Values {
			names := func(ava dn.AVA) bool {
				return schema.Builtin().Attribute(ava.Type) == attr.CN && sameCN(ava.Value, value)
			}
			if !slices.Contains(other.Attr(attr.CN).Values, value) && !slices.ContainsFunc(rdns[0], names) {
				return false
			}
		}
		return true
	}
	return standsIn(ef.before, ef.after) && standsIn(ef.after, ef.before)
}

func sameCN(a, b string) bool {
	a, _ = schema.Builtin().Normalize(attr.CN, a)
	b, _ = schema.Builtin().Normalize(attr.CN, b)
	return a == b
}

// writtenState returns the aspects of an account that are kept beside its attributes.
func writtenState(ef *effect, attributes []policy.Aspect) (aspects []policy.Aspect) {
	before, after := cmp.Or(ef.before, &store.Entry{}), ef.after
	switch {
	case after.Lock.Manual && !before.Lock.Manual:
		aspects = append(aspects, policy.Lock)
	case after.Lock != before.Lock:
		aspects = append(aspects, policy.Unlock)
	}
	was, is := before.Secrets, after.Secrets
	switch {
	case is.Key != was.Key && is.Key != "":
		return append(aspects, policy.Key)
	case ef.credential || is.Password != was.Password && is.Password != "":
		return append(aspects, policy.Password) // which also decides whether it must be changed
	case slices.Contains(attributes, policy.ServiceUser) && attr.IsSet(before, attr.ServiceUser) != attr.IsSet(after, attr.ServiceUser):
		return aspects // the flag takes the credential away
	case is.Password != was.Password || is.Key != was.Key:
		return append(aspects, policy.PasswordRemoval)
	case is.MustChange && !was.MustChange:
		return append(aspects, policy.PasswordChangeDemand)
	case was.MustChange && !is.MustChange:
		return append(aspects, policy.PasswordChangeWaiver)
	}
	return aspects
}

// gainedPosixIDs returns the numbers that an entry did not have before, under any option or subtype.
func (w *Tx) gainedPosixIDs(old, e *store.Entry) (ids []policy.PosixID) {
	before := cmp.Or(old, &store.Entry{})
	for _, a := range e.Attrs {
		if !a.Type.Is(attr.UIDNumber) && !a.Type.Is(attr.GIDNumber) {
			continue
		}
		for _, value := range a.Values {
			if slices.Contains(attr.Of(before, a.Description).Values, value) {
				continue
			}
			id := policy.PosixID{Value: -1, OfGroup: a.Type.Is(attr.GIDNumber)}
			if n, err := strconv.ParseInt(value, 10, 64); err == nil {
				id.Value = n
			}
			if id.OfGroup {
				id.ProtectedBy = w.othersWith(e, w.Raw.ProtectedGroups(), attr.GIDNumber, value)
			} else {
				id.Taken = len(w.othersWith(e, w.Raw.AccountsWith(attr.UIDNumber, value), attr.UIDNumber, value)) > 0
			}
			ids = append(ids, id)
		}
	}
	return ids
}

// othersWith returns those of some entries that are in an entry's domain and have a value, but for the entry itself.
func (w *Tx) othersWith(e *store.Entry, among iter.Seq[*store.Entry], t *schema.AttributeType, value string) (found []policy.Target) {
	for other := range among {
		if other.ID != e.ID && w.Above(other).Domain() == w.Above(e).Domain() && w.HasValue(t, other.Attr(t).Values, value) {
			found = append(found, w.Target(other))
		}
	}
	return found
}
