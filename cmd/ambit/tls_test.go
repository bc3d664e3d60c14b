package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"log/slog"
	"os"
	"path/filepath"
	"testing"
	"time"

	"example.com/ambit/internal/config"
)

func TestAReloadKeepsAValidCertificate(t *testing.T) {
	var c serverCertificate
	// load gives the server a certificate that is valid for two hours, from a number of hours on.
	load := func(hours int) error {
		public, private, _ := ed25519.GenerateKey(nil)
		from := time.Now().Add(time.Duration(hours) * time.Hour)
		template := &x509.Certificate{NotBefore: from, NotAfter: from.Add(2 * time.Hour)}
		certificate, _ := x509.CreateCertificate(rand.Reader, template, template, public, private)
		key, _ := x509.MarshalPKCS8PrivateKey(private)
		text := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
		file := filepath.Join(t.TempDir(), "both.pem")
		if err := os.WriteFile(file, text, 0o600); err != nil {
			t.Fatal(err)
		}
		return c.load(config.TLS{CertificateFile: file, KeyFile: file}, "", slog.New(slog.DiscardHandler))
	}
	for i, step := range []struct {
		hours int
		taken bool
	}{{-9, true}, {-5, true}, {-1, true}, {-5, false}, {1, false}, {-1, true}} {
		if err := load(step.hours); (err == nil) != step.taken {
			t.Errorf("step %d: %v", i, err)
		}
	}
}
