// Package certificate provides the server's TLS certificate: [Load] reads a
// configured pair, and [SelfSigned] makes and keeps one when there is none.
package certificate

import (
	"crypto/tls"
	"fmt"

	"example.com/ambit/internal/textfile"
)

// Load reads a PEM certificate chain and its key. Both may be in one file.
func Load(certFile, keyFile string) (*tls.Certificate, error) {
	certPEM, err := textfile.Read(certFile)
	if err != nil {
		return nil, fmt.Errorf("reading the PEM certificate: %w", err)
	}
	keyPEM, err := textfile.Read(keyFile)
	if err != nil {
		return nil, fmt.Errorf("reading the PEM key: %w", err)
	}
	pair, err := tls.X509KeyPair(certPEM, keyPEM)
	if err != nil {
		return nil, fmt.Errorf("certificate %s with key %s: %w", certFile, keyFile, err)
	}
	return &pair, nil
}
