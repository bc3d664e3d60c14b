package directory

import (
	"context"

	"example.com/ambit/directory/internal/view"
)

// CheckSecretKey reports a key file that is missing or wrong for the secrets in the store.
func (d *Directory) CheckSecretKey(ctx context.Context) error {
	return d.env.Inspect(ctx, func(v *view.Viewer) (err error) {
		if v.Raw.HasSecrets() {
			_, err = v.Raw.SealKey()
		}
		return err
	})
}
