package certificate

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"sync"
	"time"
)

// lifetime stays below 825 days, the longest that Apple's clients accept.
const lifetime = 2 * 365 * 24 * time.Hour

var dnsName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9.-]*$`)

// SelfSigned is a certificate for this machine, kept as cert.pem and key.pem in
// one folder and replaced when it has expired.
type SelfSigned struct {
	dir string
	log *slog.Logger

	mu   sync.Mutex
	pair *tls.Certificate
}

// KeepSelfSigned reads the certificate in dir, or makes one there.
func KeepSelfSigned(dir string, log *slog.Logger) (*SelfSigned, error) {
	s := &SelfSigned{dir: dir, log: log}
	var err error
	if s.pair, err = Load(s.certFile(), s.keyFile()); err == nil {
		err = s.checkSignature()
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; remove %s to have a new certificate made", err, dir)
	}
	if _, err := s.Get(nil); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *SelfSigned) checkSignature() error {
	if c := s.pair.Leaf; c.CheckSignature(c.SignatureAlgorithm, c.RawTBSCertificate, c.Signature) != nil {
		return fmt.Errorf("%s is damaged: its signature does not hold", s.certFile())
	}
	return nil
}

// SelfSignedFile returns the path of the certificate in dir, which clients need in order to trust it.
func SelfSignedFile(dir string) string { return filepath.Join(dir, "cert.pem") }

func (s *SelfSigned) certFile() string { return SelfSignedFile(s.dir) }

func (s *SelfSigned) keyFile() string { return filepath.Join(s.dir, "key.pem") }

// Get returns a certificate that has not expired. It fits tls.Config.GetCertificate.
func (s *SelfSigned) Get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.pair != nil && time.Now().Before(s.pair.Leaf.NotAfter) {
		return s.pair, nil
	}
	pair, err := s.replace()
	if err != nil {
		return nil, fmt.Errorf("making a self-signed certificate: %w", err)
	}
	s.pair = pair
	s.log.Info("made a self-signed certificate", "file", s.certFile(), "expires", pair.Leaf.NotAfter.Format(time.DateOnly))
	return pair, nil
}

// replace removes the certificate first and writes it last, so that a crash
// never leaves one beside the wrong key.
func (s *SelfSigned) replace() (*tls.Certificate, error) {
	certPEM, keyPEM, err := generate()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(s.dir, 0o700); err != nil {
		return nil, err
	}
	if err := os.Remove(s.certFile()); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if err := writeAtomically(s.keyFile(), keyPEM, 0o600); err != nil {
		return nil, err
	}
	if err := writeAtomically(s.certFile(), certPEM, 0o644); err != nil {
		return nil, err
	}
	return Load(s.certFile(), s.keyFile())
}

func generate() (certPEM, keyPEM []byte, err error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, nil, err
	}
	// Not a CA: a client that trusts it must not thereby trust other names.
	template := &x509.Certificate{
		Subject:               pkix.Name{CommonName: "Ambit self-signed"},
		NotBefore:             time.Now().Add(-time.Hour), // clients' clocks may lag
		NotAfter:              time.Now().Add(lifetime),
		KeyUsage:              x509.KeyUsageDigitalSignature,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true,
		DNSNames:              []string{"localhost"},
		IPAddresses:           []net.IP{net.IPv4(127, 0, 0, 1), net.IPv6loopback},
	}
	if host, err := os.Hostname(); err == nil && host != "localhost" && dnsName.MatchString(host) {
		template.DNSNames = append(template.DNSNames, host)
	}
	certDER, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, nil, err
	}
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return nil, nil, err
	}
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER}), nil
}

func writeAtomically(path string, data []byte, mode fs.FileMode) error {
	f, err := os.CreateTemp(filepath.Dir(path), ".new-*")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = f.Write(data)
	if err := errors.Join(err, f.Chmod(mode), f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}
