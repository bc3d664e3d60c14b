package view

import (
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Administrators describes those that the viewer sees and keep accepts, in order of DN.
func (v *Viewer) Administrators(keep func(*store.Entry) bool) (who []proto.Identity) {
	met := map[place.ID]bool{}
	for _, privilege := range policy.All.Names() {
		term, _ := v.Raw.EqualTerm(attr.Privilege, privilege)
		for at := range v.Raw.Lookup(term) {
			if met[at.ID] {
				continue
			}
			met[at.ID] = true
			if e, ok := v.See(v.Raw.At(at)); ok && keep(e.Entry) {
				who = append(who, v.Identity(e.Entry))
			}
		}
	}
	slices.SortFunc(who, func(a, b proto.Identity) int { return strings.Compare(a.DN, b.DN) })
	return who
}

// Identity describes an account, with as much of its scope as the viewer sees.
func (v *Viewer) Identity(account *store.Entry) proto.Identity {
	actor := v.Env.Policy.Actor(v.Target(account))
	who := proto.Identity{
		DN: v.DN(account), Role: string(actor.Account.Role()),
		Level: actor.Level, Privileges: actor.Privileges.Names(),
	}
	for _, root := range actor.Scope {
		if container := v.Follow(root[len(root)-1]); container != nil {
			who.Scope = append(who.Scope, v.DN(container))
		}
	}
	return who
}
