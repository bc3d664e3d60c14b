package view

import (
	"errors"
	"fmt"
	"io/fs"
	"sync"

	"example.com/ambit/directory/seal"
	"example.com/ambit/directory/store"
)

// KeyProofs holds, under "current", nothing, sealed with the key that the store's secrets are under.
var KeyProofs = store.Collection[[]byte]{Name: "key-proof"}

// KeyProofPurpose is what a key proof is sealed for.
const KeyProofPurpose = "key proof"

// secretKey is the key file, read when it is first needed.
type secretKey struct {
	mu  sync.Mutex
	key *seal.Key
}

// SealKey returns the key of the store's secrets. A store that has no secrets gets a new one.
func (r Raw) SealKey() (*seal.Key, error) {
	k, path := &r.env.secretKey, r.env.Options.SecretKeyFile
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.key == nil {
		key, err := seal.Load(path)
		if errors.Is(err, fs.ErrNotExist) && !r.HasSecrets() {
			key, err = seal.Create(path)
		}
		if err != nil {
			return nil, fmt.Errorf("the key of the authenticators' secrets: %w", err)
		}
		k.key = key
	}
	if !r.IsProven(k.key) && r.HasSecrets() {
		k.key = nil
		return nil, fmt.Errorf("%s is not the key under which this store's authenticators were sealed", path)
	}
	return k.key, r.Err()
}

// HasSecrets is also true if the store cannot tell.
func (r Raw) HasSecrets() bool {
	for range AuthenticatorSecrets.All(r.View) {
		return true
	}
	return r.Err() != nil
}

// IsProven reports whether the store's secrets are sealed with that key.
func (r Raw) IsProven(key *seal.Key) bool {
	proof, _ := KeyProofs.Get(r.View, "current")
	_, fits := key.Open(proof, KeyProofPurpose)
	return fits
}
