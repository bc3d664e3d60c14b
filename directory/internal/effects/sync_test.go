package effects

import (
	"cmp"
	"slices"

	"example.com/ambit/internal/place"
)

// syncBreach keeps a sync to the entries of its upstream, and away from what is decided locally.
func (o *outcome) syncBreach(f effect) string {
	inDomain := (f.was == nil || f.was.domain() == o.syncOf) && (f.is == nil || f.is.domain() == o.syncOf)
	switch {
	case !inDomain:
		return "a sync stays in its domain"
	case f.kind == moved || f.kind == carried:
		return cmp.Or(unless(f.kind == carried || f.was.flag("ambitSynced") || o.followsAccount(f), "a sync moves no local entry"),
			unless(!o.entersScope(f), "a sync widens no administrator's scope"))
	case f.entry().Kind == place.Group && f.was != nil && !f.was.flag("ambitSynced") && (f.kind == logonName || f.attr == "memberUid"):
		return unless(len(o.before.protectors(f.was.ID)) == 0, "a synced account neither joins a protected group by name nor takes its name")
	case f.entry().Kind != place.Domain && !cmp.Or(f.was, f.is).flag("ambitSynced"):
		return "a sync changes no local entry"
	case f.changesRights() || f.attr == "ambitProtected" || f.kind == locking || f.attr == "ambitDisabled" && !f.gained:
		return "a sync leaves rights, locks and protection alone"
	}
	return ""
}

// entersScope reports whether a move gives some administrator a container that it did not have.
func (o *outcome) entersScope(f effect) bool {
	if f.kind == moved && f.is.isAdministrator() {
		return !f.is.above.Has(f.was.Parent)
	}
	return o.anyAdministrator(func(was, is rights) bool {
		return f.is.Kind == place.OU && !was.reaches(f.was.position()) && is.reaches(f.is.position())
	})
}

// anyAdministrator asks about each account that is an administrator both before and after.
func (o *outcome) anyAdministrator(holds func(was, is rights) bool) bool {
	return slices.ContainsFunc(o.before.all, func(was *entry) bool {
		is := o.after.byID[was.ID]
		return was.isAdministrator() && is.isAdministrator() && holds(o.before.rightsOf(was), o.after.rightsOf(is))
	})
}
