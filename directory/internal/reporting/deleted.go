package reporting

import (
	"cmp"
	"context"
	"slices"
	"time"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/internal/place"
)

// DeletedEntry is an account or a group that is kept after its deletion.
type DeletedEntry struct {
	ID      string    `json:"id"`             // its entryUUID
	DN      string    `json:"dn"`             // that it would come back with
	Kind    string    `json:"kind"`           // account or group
	Name    string    `json:"name,omitempty"` // its sAMAccountName
	Deleted time.Time `json:"deleted"`
	Expires time.Time `json:"expires"`
	Synced  bool      `json:"synced,omitempty"` // only its upstream can bring it back
}

// DeletedEntries serves Directory.DeletedEntries.
func (svc *Service) DeletedEntries(ctx context.Context, c *session.Caller) (list []DeletedEntry, err error) {
	err = svc.Read(ctx, c, "list-deleted", func(v *view.Viewer) error {
		if len(v.Actor.Scope) == 0 {
			return nil
		}
		for _, id := range view.DeletionTimes.All(v.Raw.View) {
			r, seen, err := v.SeeDeleted(v.DeletedWith(id))
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			} else if !seen {
				continue
			}
			list = append(list, DeletedEntry{
				ID: id.String(), DN: r.DN, Kind: map[place.Kind]string{place.Account: "account", place.Group: "group"}[r.Kind],
				Name: attr.LogonName(r.Entry), Deleted: time.Unix(r.At, 0).UTC(), Expires: v.KeptUntil(r.Deleted).UTC(),
				Synced: svc.Federation.SourceOf(v, r.Entry) != nil,
			})
		}
		return nil
	})
	slices.Reverse(list)
	return list, err
}
