package directory

import (
	"context"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Administrators lists those that the caller sees. With a DN, it lists those whose scope holds that entry.
func (svc *reportingService) Administrators(ctx context.Context, c *caller, of string) (who []Identity, err error) {
	err = svc.read(ctx, c, "explain", func(v *viewer) error {
		var path place.Path
		if of != "" {
			e, err := v.findEntry(of)
			if err != nil {
				return err
			}
			path = v.containerPath(e)
		}
		who = v.administrators(func(e *store.Entry) bool { return path == nil || svc.policy.Actor(v.target(e)).InScope(path) })
		return nil
	})
	return who, err
}

// administrators describes those that the viewer sees and keep accepts, in order of DN.
func (v *viewer) administrators(keep func(*store.Entry) bool) (who []Identity) {
	met := map[place.ID]bool{}
	for _, privilege := range policy.All.Names() {
		term, _ := v.Raw.EqualTerm(attr.Privilege, privilege)
		for at := range v.Raw.Lookup(term) {
			if met[at.ID] {
				continue
			}
			met[at.ID] = true
			if e, ok := v.see(v.Raw.At(at)); ok && keep(e.Entry) {
				who = append(who, v.identity(e.Entry))
			}
		}
	}
	slices.SortFunc(who, func(a, b Identity) int { return strings.Compare(a.DN, b.DN) })
	return who
}

// identity describes an account, with as much of its scope as the viewer sees.
func (v *viewer) identity(account *store.Entry) Identity {
	actor := v.env.policy.Actor(v.target(account))
	who := Identity{
		DN: v.DN(account), Role: string(actor.Account.Role()),
		Level: actor.Level, Privileges: actor.Privileges.Names(),
	}
	for _, root := range actor.Scope {
		if container := v.follow(root[len(root)-1]); container != nil {
			who.Scope = append(who.Scope, v.DN(container))
		}
	}
	return who
}
