package directory

import (
	"context"
	"errors"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
)

// WhoAmI describes the caller.
func (svc *authnService) WhoAmI(ctx context.Context, c *session.Caller) (who Identity, err error) {
	err = svc.Inspect(ctx, func(v *view.Viewer) error {
		if err := session.Admit(v, c); err != nil && !errors.Is(err, proto.ErrChangeFirst) {
			return err
		}
		who = v.Identity(v.Self)
		return nil
	})
	return who, err
}
