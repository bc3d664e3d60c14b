package credential

import (
	"testing"
)

// FuzzHash checks that a hash which is accepted can be verified, and matches no stranger's password.
func FuzzHash(f *testing.F) {
	for _, hash := range importedHashes {
		f.Add(hash)
	}
	h := NewHasher(Cost{MemoryKiB: 8, Passes: 1}, 1, 0)
	f.Fuzz(func(t *testing.T, hash string) {
		if CheckHash(hash) != nil {
			return
		}
		if !LooksHashed(hash) {
			t.Errorf("%q is a hash, and would be taken for a password", hash)
		}
		if right, err := h.Verify(t.Context(), hash, "nobody's password"); right || err != nil {
			t.Errorf("%q: %t, %v", hash, right, err)
		}
	})
}
