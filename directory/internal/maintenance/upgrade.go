package maintenance

import (
	"context"
	"fmt"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// knownPrivileges holds, under "all", the privileges that the store has been upgraded to.
var knownPrivileges = store.Collection[[]string]{Name: "privileges"}

// Upgrade serves Directory.Upgrade.
func (svc *Service) Upgrade(ctx context.Context, administrator string) error {
	if svc.Follows() {
		return nil // it is for the leader
	}
	var fresh []string
	err := svc.Inspect(ctx, func(v *view.Viewer) error {
		known, _ := knownPrivileges.Get(v.Raw.View, "all")
		fresh = slices.DeleteFunc(policy.All.Names(), func(name string) bool { return slices.Contains(known, name) })
		return nil
	})
	if err != nil || len(fresh) == 0 {
		return err
	}
	return svc.Write(ctx, session.Owner(), "upgrade", func(w *write.Tx) error {
		w.ActAsSystem(policy.SystemActor{Task: policy.Upgrade})
		e := w.Raw.Entry(place.FirstID)
		grant(w, e, fresh)
		if administrator != "" {
			e = w.Raw.ResolveBindName(administrator).Account
		}
		if e == nil || e.Parent != place.MasterID || !w.Target(e).IsAdministrator() {
			return fmt.Errorf("the upgrade administrator %q is not an administrator directly in the master domain", administrator)
		}
		grant(w, e, fresh)
		write.PutDocument(w, knownPrivileges, "all", policy.All.Names())
		w.Event.Target = w.RefTo(e)
		w.Event.Changes = []audit.Change{{Op: audit.ChangeNames[proto.ChangeAdd], Attribute: attr.Privilege.Name, Values: fresh}}
		return nil
	})
}

func grant(w *write.Tx, e *store.Entry, privileges []string) {
	held := slices.Clip(e.Attr(attr.Privilege).Values)
	for _, name := range privileges {
		if !w.HasValue(attr.Privilege, held, name) {
			held = append(held, name)
		}
	}
	e.Set(attr.Privilege, held...)
	w.Put(e)
}
