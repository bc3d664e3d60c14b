package main

import (
	"crypto/tls"
	"log/slog"
	"path/filepath"
	"time"

	"example.com/ambit/internal/certificate"
	"example.com/ambit/internal/config"
)

func selfSignedDir(data string) string { return filepath.Join(data, "tls") }

func newTLSConfig(cfg config.Config, log *slog.Logger) (*tls.Config, error) {
	if cfg.TLS.CertificateFile == "" {
		own, err := certificate.KeepSelfSigned(selfSignedDir(cfg.Data), log)
		if err != nil {
			return nil, err
		}
		return &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: own.Get}, nil
	}
	pair, err := certificate.Load(cfg.TLS.CertificateFile, cfg.TLS.KeyFile)
	if err != nil {
		return nil, err
	}
	if time.Now().After(pair.Leaf.NotAfter) {
		log.Warn("the certificate has expired", "file", cfg.TLS.CertificateFile, "expired", pair.Leaf.NotAfter.Format(time.DateOnly))
	}
	return &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{*pair}}, nil
}
