package directory

import (
	"context"

	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/seal"
)

// proveKey notes the key that sealKey gave as that of the store's secrets.
func (w *writer) proveKey(key *seal.Key) {
	if !w.Raw.IsProven(key) {
		view.KeyProofs.Put(w.tx, "current", key.Seal(nil, view.KeyProofPurpose))
	}
}

// seal encrypts a secret that is to be stored.
func (w *writer) seal(secret []byte, purpose string) ([]byte, error) {
	key, err := w.Raw.SealKey()
	if err != nil {
		return nil, err
	}
	w.proveKey(key)
	return key.Seal(secret, purpose), nil
}

// CheckSecretKey reports a key file that is missing or wrong for the secrets in the store.
func (d *Directory) CheckSecretKey(ctx context.Context) error {
	return d.env.Inspect(ctx, func(v *view.Viewer) (err error) {
		if v.Raw.HasSecrets() {
			_, err = v.Raw.SealKey()
		}
		return err
	})
}
