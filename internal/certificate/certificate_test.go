package certificate

import (
	"bytes"
	"crypto/x509"
	"log/slog"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

var discard = slog.New(slog.DiscardHandler)

func keep(t *testing.T, dir string) *SelfSigned {
	t.Helper()
	s, err := KeepSelfSigned(dir, discard)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// served returns the certificate that s serves, which a client with its file must accept now.
func served(t *testing.T, s *SelfSigned) *x509.Certificate {
	t.Helper()
	pair, err := s.Get(nil)
	if err != nil {
		t.Fatal(err)
	}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(read(t, s.certFile()))
	for _, name := range []string{"localhost", "127.0.0.1", "::1"} {
		if _, err := pair.Leaf.Verify(x509.VerifyOptions{Roots: roots, DNSName: name}); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	return pair.Leaf
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestKeptUntilItExpires(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // with a fake clock
		dir := t.TempDir()
		running := keep(t, dir)
		first := served(t, running)
		if info, err := os.Stat(running.keyFile()); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("key file: %v, %v; want mode 0600", info, err)
		}
		time.Sleep(lifetime - time.Hour)
		if !served(t, keep(t, dir)).Equal(first) {
			t.Error("a restart replaced a valid certificate")
		}
		time.Sleep(2 * time.Hour)
		second := served(t, running)
		if second.Equal(first) {
			t.Error("a running server kept an expired certificate")
		}
		time.Sleep(lifetime + time.Hour)
		if served(t, keep(t, dir)).Equal(second) {
			t.Error("a restart kept an expired certificate")
		}
	})
}

func TestDamagedPairIsNotOverwritten(t *testing.T) {
	s := keep(t, t.TempDir())
	before := read(t, s.certFile())
	if err := os.WriteFile(s.keyFile(), []byte("oops"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := KeepSelfSigned(s.dir, discard); err == nil || !strings.Contains(err.Error(), "remove "+s.dir) {
		t.Errorf("got %v, want an error with the remedy", err)
	}
	if !bytes.Equal(before, read(t, s.certFile())) {
		t.Error("the certificate was replaced")
	}
}

func TestLoad(t *testing.T) {
	a, b := keep(t, t.TempDir()), keep(t, t.TempDir())
	if _, err := Load(a.certFile(), b.keyFile()); err == nil || !strings.Contains(err.Error(), b.keyFile()) {
		t.Errorf("another certificate's key: %v", err)
	}
	both := "\uFEFF" + strings.ReplaceAll(string(read(t, a.certFile()))+string(read(t, a.keyFile())), "\n", "\r\n")
	if err := os.WriteFile(b.certFile(), []byte(both), 0o600); err != nil {
		t.Fatal(err)
	}
	if pair, err := Load(b.certFile(), b.certFile()); err != nil || !pair.Leaf.Equal(served(t, a)) {
		t.Errorf("both in one file, saved on Windows: %v", err)
	}
}
