// Package seal encrypts secrets at rest with AES-256-GCM, under a key that is kept in a file as hex digits.
package seal

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"example.com/ambit/internal/textfile"
)

const keyBytes = 32

// Key seals and opens. It is safe for concurrent use.
type Key struct{ aead cipher.AEAD }

// Load reads the key at path. For a missing file the error is fs.ErrNotExist.
func Load(path string) (*Key, error) {
	text, err := textfile.ReadSecret(path)
	if err != nil {
		return nil, err
	}
	key, err := hex.DecodeString(strings.TrimSpace(text))
	if err != nil || len(key) != keyBytes {
		return nil, fmt.Errorf("%s must hold %d hex digits", path, 2*keyBytes)
	}
	block, err := aes.NewCipher(key)
	if err != nil {
		return nil, err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	return &Key{aead}, err
}

// Create makes a new key at path, whole and synced, and never replaces one.
func Create(path string) (*Key, error) {
	file, err := os.CreateTemp(filepath.Dir(path), ".key-*")
	if err != nil {
		return nil, err
	}
	defer os.Remove(file.Name())
	key := make([]byte, keyBytes)
	_, _ = rand.Read(key) // never fails
	_, err = fmt.Fprintf(file, "%x\n", key)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return nil, err
	}
	if err := os.Link(file.Name(), path); err != nil {
		return nil, err
	}
	folder, err := os.Open(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	if err := errors.Join(folder.Sync(), folder.Close()); err != nil {
		return nil, err
	}
	return Load(path)
}

// Seal encrypts a secret for one purpose, which Open must name too.
func (k *Key) Seal(secret []byte, purpose string) []byte {
	return k.aead.Seal(nil, nil, secret, []byte(purpose))
}

// Open is not ok if the key, the purpose or the data differ from those of Seal.
func (k *Key) Open(sealed []byte, purpose string) (secret []byte, ok bool) {
	secret, err := k.aead.Open(nil, nil, sealed, []byte(purpose))
	return secret, err == nil
}
