package view

import (
	"slices"
	"strings"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
)

// Administrators describes those that the viewer sees and keep accepts, in order of DN.
func (v *Viewer) Administrators(keep func(*store.Entry) bool) (who []proto.Identity) {
	for e := range v.Raw.Administrators {
		if _, ok := v.See(e); ok && keep(e) {
			who = append(who, v.Identity(e))
		}
	}
	slices.SortFunc(who, func(a, b proto.Identity) int { return strings.Compare(a.DN, b.DN) })
	return who
}

// Identity describes an account, with as much of its scope as the viewer sees.
func (v *Viewer) Identity(account *store.Entry) proto.Identity {
	actor := v.ActorOf(account)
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
