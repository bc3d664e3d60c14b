package cluster

import (
	"bytes"
	"cmp"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"time"
)

const (
	folderName   = "cluster"
	identityFile = "node.json"
	// serverName is in every node's certificate. It is the roster that tells nodes apart.
	serverName = "node.ambit.invalid"
)

func folderOf(data string) string { return filepath.Join(data, folderName) }

// Seat is a node's identity: its name and where it is found.
type Seat struct {
	Name    string `json:"name"`
	Address string `json:"address"`          // at which the other nodes reach it; port 0 takes one that is free now
	Listen  string `json:"listen,omitempty"` // "" is Address
}

var validName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,62}$`)

func (s Seat) check() error {
	if !validName.MatchString(s.Name) {
		return RefusalError(fmt.Sprintf("%q cannot name a node: use up to 63 letters, digits, dots, dashes and underscores", s.Name))
	}
	for _, address := range []string{s.Address, cmp.Or(s.Listen, s.Address)} {
		_, port, _ := net.SplitHostPort(address)
		if _, err := strconv.ParseUint(port, 10, 16); err != nil {
			return RefusalError(fmt.Sprintf("%q is not HOST:PORT", address))
		}
	}
	if host := hostOf(s.Address); host == "" || net.ParseIP(host).IsUnspecified() {
		return RefusalError(fmt.Sprintf("other nodes cannot reach %q: give a name or an address of this machine", s.Address))
	}
	return nil
}

// withDefaults checks that the node will be able to listen, and turns port 0 into a real one.
func (s Seat) withDefaults() (Seat, error) {
	if err := s.check(); err != nil {
		return s, err
	}
	_, port, _ := net.SplitHostPort(s.Address)
	if port == "0" && s.Listen != "" {
		return s, RefusalError("with a listening address of its own, the node's address needs a port other than 0")
	}
	l, err := net.Listen("tcp", cmp.Or(s.Listen, s.Address))
	if err != nil {
		return s, fmt.Errorf("the node's address: %w", err)
	}
	if port == "0" {
		_, port, _ = net.SplitHostPort(l.Addr().String())
		s.Address = net.JoinHostPort(hostOf(s.Address), port)
	}
	return s, l.Close()
}

func hostOf(address string) string {
	host, _, _ := net.SplitHostPort(address)
	return host
}

// keyPair is a certificate, in DER, with its key.
type keyPair struct {
	Certificate []byte             `json:"certificate"`
	Key         ed25519.PrivateKey `json:"key"`
}

// identity is what a node knows of itself. Each holds the authority's key, since each may come to lead.
type identity struct {
	Seat
	Own       keyPair `json:"own"`
	Authority keyPair `json:"authority"`
	// The first release leaves these out.
	Served   bool   `json:"served,omitempty"` // so it must have a log
	Checksum string `json:"checksum,omitempty"`

	folder string
	roots  *x509.CertPool
}

// loadIdentity returns nil if there is none.
func loadIdentity(folder string) (*identity, error) {
	path := filepath.Join(folder, identityFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	id := &identity{folder: folder, roots: x509.NewCertPool()}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if decoder.Decode(id) != nil || id.Checksum != "" && id.Checksum != id.checksum() || id.check() != nil {
		return nil, damaged(identityFile, "it is cut off or has changed")
	}
	authority := id.Authority.parse()
	if own := id.Own.parse(); own == nil || authority == nil || own.CheckSignatureFrom(authority) != nil {
		return nil, damaged(identityFile, "its keys and certificates do not belong together")
	}
	id.roots.AddCert(authority)
	return id, nil
}

// parse returns the certificate, or nil unless it is that of the key.
func (p keyPair) parse() *x509.Certificate {
	certificate, err := x509.ParseCertificate(p.Certificate)
	if err != nil || len(p.Key) != ed25519.PrivateKeySize || !p.Key.Equal(ed25519.NewKeyFromSeed(p.Key.Seed())) ||
		!p.Key.Public().(ed25519.PublicKey).Equal(certificate.PublicKey) {
		return nil
	}
	return certificate
}

func (id identity) checksum() string {
	id.Checksum = ""
	text, _ := json.Marshal(id) // these types cannot fail
	return fingerprint(text)
}

// save is the last step of becoming a node: it is this file that makes a data directory one.
func (id *identity) save() error {
	id.Checksum = id.checksum()
	text, err := json.MarshalIndent(id, "", "  ")
	if err != nil {
		return err
	}
	return writeFile(filepath.Join(id.folder, identityFile), text)
}

// writeFile makes a file for its owner alone, whole and synced.
func writeFile(path string, content []byte) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(dir, ".new-*")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(content)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return errors.Join(os.Rename(file.Name(), path), syncFolder(dir), syncFolder(filepath.Dir(dir)))
}

func syncFolder(path string) error {
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

func newKey() (ed25519.PublicKey, ed25519.PrivateKey) {
	public, private, _ := ed25519.GenerateKey(nil) // never fails
	return public, private
}

// template never expires, as RFC 5280 writes that: a certificate ends when its node leaves the roster.
func template(name string) *x509.Certificate {
	return &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, BasicConstraintsValid: true,
		NotBefore: time.Unix(0, 0), NotAfter: time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC),
	}
}

func newAuthority() (pair keyPair, err error) {
	t := template("Ambit cluster " + rand.Text())
	t.IsCA, t.MaxPathLenZero, t.KeyUsage = true, true, x509.KeyUsageCertSign
	_, pair.Key = newKey()
	pair.Certificate, err = x509.CreateCertificate(rand.Reader, t, t, pair.Key.Public(), pair.Key)
	return pair, err
}

// issue makes a node's certificate.
func (p keyPair) issue(name string, key ed25519.PublicKey) ([]byte, error) {
	authority, err := x509.ParseCertificate(p.Certificate)
	if err != nil {
		return nil, err
	}
	t := template(name)
	t.DNSNames, t.KeyUsage = []string{serverName}, x509.KeyUsageDigitalSignature
	t.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth}
	return x509.CreateCertificate(rand.Reader, t, authority, key, p.Key)
}

func (id *identity) tlsConfig(protocols ...string) *tls.Config {
	return &tls.Config{
		MinVersion: tls.VersionTLS13, NextProtos: protocols, ServerName: serverName,
		Certificates: []tls.Certificate{{Certificate: [][]byte{id.Own.Certificate}, PrivateKey: id.Own.Key}},
		RootCAs:      id.roots, ClientCAs: id.roots,
		ClientAuth: tls.VerifyClientCertIfGiven, // a node that joins has none yet
	}
}

func fingerprint(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// peerOf returns the fingerprint of the other side's certificate, or "".
func peerOf(state tls.ConnectionState) string {
	if len(state.PeerCertificates) == 0 {
		return ""
	}
	return fingerprint(state.PeerCertificates[0].Raw)
}
