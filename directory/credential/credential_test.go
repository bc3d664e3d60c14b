package credential

import (
	"context"
	"errors"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
)

// Hashes of "correct horse", made by libargon2 and by OpenLDAP's slappasswd.
const (
	referenceID = "{ARGON2}$argon2id$v=19$m=64,t=2,p=2$YSBzaXh0ZWVuIGIgc2FsdA$T1CMqU03GiQaUBy4edC8CibiXa1L0SzuPH28RnuGL/U"
	referenceI  = "{ARGON2}$argon2i$v=19$m=4096,t=3,p=1$t86OYkBzBp3EtofsvXTUgQ$Ylyuwuimm/YLe/myHDAyW3Iqhw+clR6A5Ik52AKZWoo"
)

var cheap = Cost{MemoryKiB: 8, Passes: 1}

func TestHashAndVerify(t *testing.T) {
	h := NewHasher(cheap, 1, 0)
	hash, err := h.Hash(t.Context(), "pässword")
	if err != nil || !strings.HasPrefix(hash, "{ARGON2}$argon2id$v=19$m=8,t=1,p=1$") {
		t.Fatalf("Hash = %q, %v", hash, err)
	}
	if again, _ := h.Hash(t.Context(), "pässword"); again == hash {
		t.Error("two hashes share a salt")
	}
	for _, c := range []struct {
		hash, password string
		want           bool
	}{
		{hash, "pässword", true},
		{hash, "password", false},
		{hash, "", false},
		{hash, strings.Repeat("x", MaxPasswordBytes+1), false},
		{"", "pässword", false},
		{"", "", false},
		{referenceID, "correct horse", true},
		{referenceID, "correct house", false},
		{referenceI, "correct horse", true},
	} {
		if got, err := h.Verify(t.Context(), c.hash, c.password); got != c.want || err != nil {
			t.Errorf("Verify(%q, %.20q) = %v, %v; want %v", c.hash, c.password, got, err, c.want)
		}
	}
}

func TestPasswordLength(t *testing.T) {
	h := NewHasher(cheap, 1, 0)
	longest := strings.Repeat("x", MaxPasswordBytes)
	if _, err := h.Hash(t.Context(), longest); err != nil {
		t.Errorf("the longest password: %v", err)
	}
	if _, err := h.Hash(t.Context(), longest+"x"); !errors.Is(err, ErrTooLong) {
		t.Errorf("one byte more: %v, want ErrTooLong", err)
	}
}

func TestVerifyRefusesBadHashes(t *testing.T) {
	const salt, sum = "c2FsdHNhbHRzYWx0c2FsdA", "c3Vtc3Vtc3Vtc3Vtc3Vtc3Vt"
	h := NewHasher(cheap, 1, 0)
	good := "{ARGON2}$argon2id$v=19$m=8,t=1,p=1$" + salt + "$" + sum
	if _, err := h.Verify(t.Context(), good, "x"); err != nil {
		t.Fatal(err)
	}
	for _, change := range [][2]string{
		{"{ARGON2}", "{SSHA}"}, {"argon2id", "argon2d"}, {"v=19", "v=16"},
		{"m=8", "m=4194304"}, {"m=8", "m=0"}, {"m=8", "m=99999999999"},
		{"t=1", "t=0"}, {"t=1", "t=17"}, {"p=1", "p=0"}, {"p=1", "p=17"}, {"p=1", "p=1,x=2"},
		{salt, "c2FsdA"}, {sum, ""}, {sum, "!"}, {sum, sum + "$"}, {sum, strings.Repeat(sum, 30)},
	} {
		hash := strings.Replace(good, change[0], change[1], 1)
		if ok, err := h.Verify(t.Context(), hash, "x"); ok || err == nil || strings.Contains(err.Error(), salt) {
			t.Errorf("Verify(%q) = %v, %v; want an error that does not quote it", hash, ok, err)
		}
	}
}

func TestOutdated(t *testing.T) {
	h := NewHasher(cheap, 1, 0)
	hash, _ := h.Hash(t.Context(), "x")
	if h.Outdated(hash) {
		t.Error("a fresh hash is outdated")
	}
	for _, change := range [][2]string{{"m=8", "m=16"}, {"t=1", "t=2"}, {"p=1", "p=2"}, {"argon2id", "argon2i"}, {"{ARGON2}", "{SSHA}"}} {
		if !h.Outdated(strings.Replace(hash, change[0], change[1], 1)) {
			t.Errorf("a hash with %s is not outdated", change[1])
		}
	}
}

func TestQueue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := NewHasher(cheap, 1, 1)
		if err := h.acquire(t.Context()); err != nil {
			t.Fatal(err)
		}
		done := make(chan error)
		enqueue := func(ctx context.Context) {
			go func() { _, err := h.Hash(ctx, "x"); done <- err }()
			synctest.Wait()
		}

		ctx, cancel := context.WithCancel(t.Context())
		enqueue(ctx)
		if _, err := h.Verify(t.Context(), "", "x"); !errors.Is(err, ErrBusy) {
			t.Errorf("an unknown name with the queue full: %v, want ErrBusy", err)
		}
		cancel()
		if err := <-done; !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled while waiting: %v", err)
		}

		enqueue(t.Context())
		h.release()
		if err := <-done; err != nil {
			t.Errorf("waiting in the place that was given up: %v", err)
		}
	})
}

func TestKeys(t *testing.T) {
	key, hash := NewKey()
	other, _ := NewKey()
	if !regexp.MustCompile(`^ak_[\w-]{43}$`).MatchString(key) {
		t.Errorf("key = %q", key)
	}
	if !VerifyKey(hash, key) {
		t.Error("a key does not match its hash")
	}
	if VerifyKey(hash, other) || VerifyKey(hash, hash) || VerifyKey("", key) || VerifyKey("", "") {
		t.Error("a wrong key matches")
	}
}

func TestNewPassword(t *testing.T) {
	for minLength, want := range map[int]int{0: 24, 24: 24, 25: 48, 256: 264} {
		if got := len(NewPassword(minLength)); got != want {
			t.Errorf("a password of at least %d characters has %d, want %d", minLength, got, want)
		}
	}
	if p := NewPassword(0); !regexp.MustCompile(`^[a-z2-9]{24}$`).MatchString(p) || p == NewPassword(0) {
		t.Errorf("password = %q", p)
	}
}

func TestLooksHashed(t *testing.T) {
	for value, want := range map[string]bool{
		"{SSHA}abc": true, "{crypt}$6$x": true, "{PBKDF2_SHA256}x": true, "{PBKDF2-SHA512}x": true, referenceID: true,
		"": false, "{": false, "{}": false, "{SSHA": false, "SSHA}x": false, "{my}password": false, "x{SSHA}x": false,
	} {
		if got := LooksHashed(value); got != want {
			t.Errorf("LooksHashed(%q) = %v", value, got)
		}
	}
}
