package directory

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"sync"

	"example.com/ambit/directory/seal"
	"example.com/ambit/directory/store"
)

// keyProofs holds, under "current", nothing, sealed with the key that the store's secrets are under.
var keyProofs = store.Collection[[]byte]{Name: "key-proof"}

const keyProofPurpose = "key proof"

// secretKey is the key file, read when it is first needed.
type secretKey struct {
	mu  sync.Mutex
	key *seal.Key
}

// sealKey returns the key of the store's secrets. A store that has no secrets gets a new one.
func (r rawView) sealKey() (*seal.Key, error) {
	k, path := &r.env.secretKey, r.env.opts.SecretKeyFile
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.key == nil {
		key, err := seal.Load(path)
		if errors.Is(err, fs.ErrNotExist) && !r.hasSecrets() {
			key, err = seal.Create(path)
		}
		if err != nil {
			return nil, fmt.Errorf("the key of the authenticators' secrets: %w", err)
		}
		k.key = key
	}
	if !r.isProven(k.key) && r.hasSecrets() {
		k.key = nil
		return nil, fmt.Errorf("%s is not the key under which this store's authenticators were sealed", path)
	}
	return k.key, r.Err()
}

// hasSecrets is also true if the store cannot tell.
func (r rawView) hasSecrets() bool {
	for range authenticatorSecrets.All(r.View) {
		return true
	}
	return r.Err() != nil
}

func (r rawView) isProven(key *seal.Key) bool {
	proof, _ := keyProofs.Get(r.View, "current")
	_, fits := key.Open(proof, keyProofPurpose)
	return fits
}

// proveKey notes the key that sealKey gave as that of the store's secrets.
func (w *writer) proveKey(key *seal.Key) {
	if !w.Raw.isProven(key) {
		keyProofs.Put(w.tx, "current", key.Seal(nil, keyProofPurpose))
	}
}

// seal encrypts a secret that is to be stored.
func (w *writer) seal(secret []byte, purpose string) ([]byte, error) {
	key, err := w.Raw.sealKey()
	if err != nil {
		return nil, err
	}
	w.proveKey(key)
	return key.Seal(secret, purpose), nil
}

// CheckSecretKey reports a key file that is missing or wrong for the secrets in the store.
func (d *Directory) CheckSecretKey(ctx context.Context) error {
	return d.env.inspect(ctx, func(v *viewer) (err error) {
		if v.Raw.hasSecrets() {
			_, err = v.Raw.sealKey()
		}
		return err
	})
}
