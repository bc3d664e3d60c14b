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

// sealKey returns the key of the store's secrets. A store that has none yet gets a new one.
func (v *viewer) sealKey() (*seal.Key, error) {
	k := &v.dir.secretKey
	k.mu.Lock()
	defer k.mu.Unlock()
	proof, inUse := keyProofs.Get(v.View, "current")
	if v.Err() != nil {
		return nil, v.Err()
	}
	if k.key == nil {
		key, err := seal.Load(k.path)
		if errors.Is(err, fs.ErrNotExist) && !inUse {
			key, err = seal.Create(k.path)
		}
		if err != nil {
			return nil, fmt.Errorf("the key of the authenticators' secrets: %w", err)
		}
		k.key = key
	}
	if _, fits := k.key.Open(proof, keyProofPurpose); inUse && !fits {
		k.key = nil
		return nil, fmt.Errorf("%s is not the key under which this store's authenticators were sealed", k.path)
	}
	return k.key, nil
}

// seal encrypts a secret that is to be stored.
func (w *writer) seal(secret []byte, purpose string) ([]byte, error) {
	key, err := w.sealKey()
	if err != nil {
		return nil, err
	}
	if _, inUse := keyProofs.Get(w.View, "current"); !inUse {
		keyProofs.Put(w.tx, "current", key.Seal(nil, keyProofPurpose))
	}
	return key.Seal(secret, purpose), nil
}

// CheckSecretKey reports a key file that is missing or wrong for the secrets in the store.
func (d *Directory) CheckSecretKey(ctx context.Context) error {
	return d.inspect(ctx, func(v *viewer) (err error) {
		if _, inUse := keyProofs.Get(v.View, "current"); inUse {
			_, err = v.sealKey()
		}
		return err
	})
}
