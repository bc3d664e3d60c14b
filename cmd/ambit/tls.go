package main

import (
	"crypto/tls"
	"fmt"
	"log/slog"
	"path/filepath"
	"sync/atomic"
	"time"

	"example.com/ambit/internal/certificate"
	"example.com/ambit/internal/config"
)

func selfSignedDir(data string) string { return filepath.Join(data, "tls") }

// serverCertificate is the certificate that each new connection gets.
type serverCertificate struct {
	source atomic.Pointer[certificateSource]
}

type certificateSource func(*tls.ClientHelloInfo) (*tls.Certificate, error)

// load keeps the certificate that it has if it fails, and gives up no valid one for one that is not.
func (c *serverCertificate) load(cfg config.TLS, data string, log *slog.Logger) error {
	if cfg.CertificateFile == "" {
		own, err := certificate.KeepSelfSigned(selfSignedDir(data), log)
		if err == nil {
			c.source.Store(new(certificateSource(own.Get)))
		}
		return err
	}
	pair, err := loadCertificate(cfg, log)
	if err != nil {
		return err
	}
	if c.source.Load() != nil && !isCurrent(pair) {
		if inUse, err := c.get(nil); err == nil && isCurrent(inUse) {
			return fmt.Errorf("the certificate %s is valid only from %s to %s", cfg.CertificateFile,
				pair.Leaf.NotBefore.Format(time.RFC3339), pair.Leaf.NotAfter.Format(time.RFC3339))
		}
	}
	c.source.Store(new(certificateSource(func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return pair, nil })))
	return nil
}

func isCurrent(pair *tls.Certificate) bool {
	now := time.Now()
	return !now.Before(pair.Leaf.NotBefore) && !now.After(pair.Leaf.NotAfter)
}

func loadCertificate(cfg config.TLS, log *slog.Logger) (*tls.Certificate, error) {
	pair, err := certificate.Load(cfg.CertificateFile, cfg.KeyFile)
	if err == nil && time.Now().After(pair.Leaf.NotAfter) {
		log.Warn("the certificate has expired", "file", cfg.CertificateFile, "expired", pair.Leaf.NotAfter.Format(time.DateOnly))
	}
	return pair, err
}

func (c *serverCertificate) get(hello *tls.ClientHelloInfo) (*tls.Certificate, error) {
	return (*c.source.Load())(hello)
}

func (c *serverCertificate) tlsConfig() *tls.Config {
	return &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: c.get}
}

// expires returns a time long past if there is no certificate to be had.
func (c *serverCertificate) expires() time.Time {
	pair, err := c.get(nil)
	if err != nil {
		return time.Unix(0, 0)
	}
	return pair.Leaf.NotAfter
}
