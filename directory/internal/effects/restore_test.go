package effects

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/google/uuid"

	"example.com/ambit/directory"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// past is what entries were when they went.
type past struct {
	graves []*grave // the latest of each UUID
	ties   map[tie]bool
}

type grave struct {
	*entry
	in       *snapshot
	hadToken bool
	awaits   bool // it came back without one, and has not been enabled since
}

// tie is a membership or an assignment that a deletion ended.
type tie struct{ groupOrToken, member uuid.UUID }

func (p *past) graveOf(e *entry) *grave {
	if i := slices.IndexFunc(p.graves, func(g *grave) bool { return e != nil && g.UUID == e.UUID }); i >= 0 {
		return p.graves[i]
	}
	return nil
}

func (org *organisation) bury(o *outcome) {
	for _, f := range o.effects {
		earlier := org.past.graveOf(f.entry())
		if earlier != nil && f.is != nil {
			earlier.awaits = f.is.flag("ambitDisabled") && (earlier.awaits || f.kind == created && earlier.hadToken && len(o.after.tokensOf(f.is)) == 0)
		}
		if f.kind != deleted {
			continue
		}
		tokens := o.before.tokensOf(f.was)
		g := &grave{entry: f.was, in: o.before, hadToken: len(tokens) > 0 && !f.was.flag("ambitServiceUser") || earlier != nil && earlier.awaits}
		org.past.graves = append(slices.DeleteFunc(org.past.graves, func(other *grave) bool { return other == earlier }), g)
		for _, token := range tokens {
			org.past.ties[tie{token.UUID, g.UUID}] = true
		}
		for _, m := range o.before.members {
			if m.member != 0 && (m.member == g.ID || m.group == g.ID) {
				org.past.ties[tie{o.before.byID[m.group].UUID, o.before.byID[m.member].UUID}] = true
			}
		}
	}
}

// restore asks for one of the last entries to go, of whatever kind, and whether or not it is back.
func (org *organisation) restore(g *generator) *request {
	gone := pick(g, org.past.graves[max(0, len(org.past.graves)-6):])
	id := uuid.UUID(gone.UUID)
	r := &request{kind: "restore", text: "restore " + gone.dn}
	for _, e := range g.s.all {
		if org.past.ties[tie{e.UUID, id}] || e.ID == gone.Parent || e.dn == gone.in.byID[gone.Parent].dn {
			r.names = append(r.names, e.ID)
		}
	}
	r.send = func(c *directory.Caller) error {
		list, _ := org.DeletedEntries(org.t.Context(), c)
		_, err := org.RestoreDeleted(org.t.Context(), c, id.String())
		isListed := slices.ContainsFunc(list, func(e directory.DeletedEntry) bool { return e.ID == id.String() })
		if isAbsent := err != nil && directory.FaultOf(err) == directory.NoSuchEntry; isListed && isAbsent || !isListed && err == nil {
			org.t.Errorf("%s: listed is %v, and the answer %v", r.text, isListed, err)
		}
		return err
	}
	return r
}

// returned gives the grave of an entry that the request has brought back, or nil.
func (o *outcome) returned(id place.ID) *grave {
	if o.before.byID[id] != nil {
		return nil
	}
	return o.past.graveOf(o.after.byID[id])
}

// isReturn holds for an effect on such an entry, and for a tie that it regains. What an upstream lists is no such tie.
func (o *outcome) isReturn(f effect) bool {
	if f.kind == joined || f.attr == "ambitAssignedTo" {
		member := o.after.byID[f.ref]
		return f.gained && member != nil && !f.is.flag("ambitSynced") && (o.returned(f.ref) != nil || o.returned(f.is.ID) != nil) &&
			o.past.ties[tie{f.is.UUID, member.UUID}]
	}
	return f.is != nil && o.returned(f.is.ID) != nil
}

// returnBreach holds an entry that comes back to what it was.
func (o *outcome) returnBreach(f effect) string {
	g := o.returned(f.is.ID)
	switch {
	case g == nil || f.kind == joined:
		return ""
	case f.changesRights():
		had := slices.Contains(g.values(f.attr), f.text) || slices.Contains(g.attr(f.attr).Refs, f.ref)
		parent := g.in.byID[g.Parent].UUID
		isWithin := slices.ContainsFunc(f.is.above, func(id place.ID) bool { return o.after.byID[id].UUID == parent })
		return cmp.Or(unless(had, "no right comes back that was not there"),
			unless(o.syncOf == 0 || !f.is.isAdministrator() || isWithin, "an administrator returns to no wider scope"))
	case f.kind != created:
		return ""
	}
	isBarred := f.is.flag("ambitDisabled") || len(o.after.tokensOf(f.is)) > 0
	return cmp.Or(unless(!g.hadToken || isBarred, "an account that had a token never comes back able to bind without one"),
		unless(f.is.value("objectSid") == g.value("objectSid") || o.syncOf != 0, "an entry comes back with its SID"),
		unless(f.is.Secrets.Password == g.Secrets.Password && f.is.Secrets.Key == g.Secrets.Key, "an account comes back with its credential"),
		unless(f.is.Lock == g.Lock && (f.is.flag("ambitDisabled") || !g.flag("ambitDisabled")) && f.is.flag("ambitProtected") == g.flag("ambitProtected"),
			"what restricted an entry comes back with it"),
		unless(o.syncOf != 0 || o.couldDelete(g, f.is), "whoever restores an entry could have deleted it in its place"))
}

func (o *outcome) couldDelete(g *grave, is *entry) bool {
	a, was := o.actor, &entry{Entry: g.Entry, above: is.above}
	return !g.flag("ambitSynced") && (g.Kind == place.Account || g.Kind == place.Group) && a.mayPlace(verbsOf[g.Kind].delete, was) &&
		(!g.flag("ambitProtected") || a.may("update-group") && a.may("set-privileges"))
}

// comesWithRestore holds for what a restored entry has with no right beyond those to delete and create it.
func (o *outcome) comesWithRestore(f effect) bool {
	g := o.returned(f.entry().ID)
	if g == nil || f.kind == created || f.kind == joined || f.changesRights() {
		return false
	}
	had := slices.ContainsFunc(g.Attrs, func(a store.Attr) bool {
		return a.Type.Name == f.attr && (f.kind == referred || slices.Contains(a.Values, f.text))
	})
	return f.attr == "" || had || f.attr == "ambitDisabled" && g.hadToken
}

// followsOwner holds for a software token that differs only in naming its owner by the number that it has come back with.
func (o *outcome) followsOwner(f effect) bool {
	var was, is view.AuthenticatorSecret
	if json.Unmarshal([]byte(f.was.token), &was) != nil || json.Unmarshal([]byte(f.is.token), &is) != nil {
		return false
	}
	owner := o.returned(is.Owner)
	return owner != nil && owner.ID == was.Owner && was.State == is.State && slices.Equal(was.Sealed, is.Sealed)
}
