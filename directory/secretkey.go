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
	path string

	mu  sync.Mutex
	key *seal.Key
}

// sealKey returns the key of the store's secrets. A store that has no secrets gets a new one.
func (v *viewer) sealKey() (*seal.Key, error) {
	k := &v.dir.secretKey
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.key == nil {
		key, err := seal.Load(k.path)
		if errors.Is(err, fs.ErrNotExist) && !v.hasSecrets() {
			key, err = seal.Create(k.path)
		}
		if err != nil {
			return nil, fmt.Errorf("the key of the authenticators' secrets: %w", err)
		}
		k.key = key
	}
	if !v.isProven(k.key) && v.hasSecrets() {
		k.key = nil
		return nil, fmt.Errorf("%s is not the key under which this store's authenticators were sealed", k.path)
	}
	return k.key, v.Err()
}

// hasSecrets is also true if the store cannot tell.
func (v *viewer) hasSecrets() bool {
	for range authenticatorSecrets.All(v.View) {
		return true
	}
	return v.Err() != nil
}

func (v *viewer) isProven(key *seal.Key) bool {
	proof, _ := keyProofs.Get(v.View, "current")
	_, fits := key.Open(proof, keyProofPurpose)
	return fits
}

// proveKey notes the key that sealKey gave as that of the store's secrets.
func (w *writer) proveKey(key *seal.Key) {
	if !w.isProven(key) {
		keyProofs.Put(w.tx, "current", key.Seal(nil, keyProofPurpose))
	}
}

// seal encrypts a secret that is to be stored.
func (w *writer) seal(secret []byte, purpose string) ([]byte, error) {
	key, err := w.sealKey()
	if err != nil {
		return nil, err
	}
	w.proveKey(key)
	return key.Seal(secret, purpose), nil
}

// CheckSecretKey reports a key file that is missing or wrong for the secrets in the store.
func (d *Directory) CheckSecretKey(ctx context.Context) error {
	return d.inspect(ctx, func(v *viewer) (err error) {
		if v.hasSecrets() {
			_, err = v.sealKey()
		}
		return err
	})
}
