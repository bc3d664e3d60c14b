package directory

import (
	"context"

	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// Administrators lists those that the caller sees. With a DN, it lists those whose scope holds that entry.
func (svc *reportingService) Administrators(ctx context.Context, c *session.Caller, of string) (who []Identity, err error) {
	err = svc.Read(ctx, c, "explain", func(v *view.Viewer) error {
		var path place.Path
		if of != "" {
			e, err := v.FindEntry(of)
			if err != nil {
				return err
			}
			path = v.ContainerPath(e)
		}
		who = v.Administrators(func(e *store.Entry) bool { return path == nil || svc.Policy.Actor(v.Target(e)).InScope(path) })
		return nil
	})
	return who, err
}
