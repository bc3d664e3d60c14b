package maintenance

import (
	"context"
	"fmt"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/policy"
)

// AlignIndexes builds and drops indexes until the store has those of the options. In a cluster those are the leader's.
func (svc *Service) AlignIndexes(v *store.View) error {
	if svc.Options.Indexes == nil {
		return nil
	}
	var names []string
	for _, name := range svc.Options.Indexes {
		t := v.Schema().Attribute(name)
		switch {
		case t == nil:
			return fmt.Errorf("cannot index %q: the schema has no such attribute", name)
		case attr.IsSecret(t):
			return fmt.Errorf("cannot index %s: secrets cannot be searched", t.Name)
		}
		names = append(names, t.Name)
	}
	slices.Sort(names)
	additions := v.Additions()
	names = slices.Compact(names)
	if slices.Equal(names, additions.Indexes) || svc.Follows() {
		return nil
	}
	additions.Indexes = names
	svc.Options.Logger.Info("changing indexes", "indexes", names)
	return svc.Store.Bulk(context.Background(), func(tx *store.Tx) error {
		return svc.RunAsSystem(tx, policy.Housekeeping, func(w *write.Tx) error { return w.SetAdditions(additions) })
	})
}

// AlignLeadersIndexes is AlignIndexes for a node that has just become the leader.
func (svc *Service) AlignLeadersIndexes() error {
	v, err := svc.Store.View()
	if err != nil {
		return err
	}
	defer v.Release()
	return svc.AlignIndexes(v)
}
