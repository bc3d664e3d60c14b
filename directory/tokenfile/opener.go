package tokenfile

import (
	"cmp"
	"crypto/hmac"
	"crypto/pbkdf2"
	"crypto/sha1" //nolint:gosec // RFC 6030 requires HMAC-SHA1
	"crypto/sha256"
	"crypto/sha512"
	"errors"
	"fmt"
	"hash"
	"strings"
)

// maxIterations keeps a file from holding a core for more than a few seconds.
const maxIterations = 2_000_000

var hashes = map[string]func() hash.Hash{
	"sha1": sha1.New, "sha224": sha256.New224, "sha256": sha256.New, "sha384": sha512.New384, "sha512": sha512.New,
}

// errWrongKey stands for a bad MAC, padding or integrity value alike, so that an answer is no oracle.
var errWrongKey = errors.New("the MAC or integrity check fails: the key or passphrase is wrong, or the file has been changed")

type method struct {
	Algorithm string `xml:"Algorithm,attr"`
}

type encrypted struct {
	Method method `xml:"EncryptionMethod"`
	Value  string `xml:"CipherData>CipherValue"`
}

type macMethod struct {
	method
	Key       *encrypted `xml:"MACKey"`
	Reference string     `xml:"MACKeyReference"`
}

type derivation struct {
	method
	Salt       string `xml:"PBKDF2-params>Salt>Specified"`
	Iterations string `xml:"PBKDF2-params>IterationCount"`
	KeyLength  string `xml:"PBKDF2-params>KeyLength"`
	PRF        struct {
		method
		Text string `xml:",chardata"`
	} `xml:"PBKDF2-params>PRF"`
}

// opener decrypts the values of one file.
type opener struct {
	key     []byte // nil if none was given
	missing error  // what to say then
	macHash func() hash.Hash
	macKey  []byte // nil if it could not be decrypted
}

func (f File) newOpener(c container) (o opener, err error) {
	switch {
	case c.Certificate != nil:
		return o, errors.New("it is encrypted to a certificate: ask for one with a pre-shared key or a passphrase")
	case len(f.Key) > 0 && f.Passphrase != "":
		return o, errors.New("give a key or a passphrase, not both")
	case len(f.Key) > 0:
		o.key = f.Key
	case f.Passphrase == "" && c.Derivation != nil:
		return opener{missing: errors.New("it is encrypted: give the file's passphrase")}, nil
	case f.Passphrase == "":
		return opener{missing: errors.New("it is encrypted: give the file's pre-shared key")}, nil
	case c.Derivation == nil:
		return o, errors.New("a passphrase was given, but the file is plain or under a pre-shared key")
	default:
		if o.key, err = c.Derivation.derive(f.Passphrase); err != nil {
			return o, err
		}
	}
	if c.MAC != nil {
		err = o.readMAC(*c.MAC)
	}
	return o, err
}

func hashOf(uri string) (func() hash.Hash, error) {
	if h := hashes[hashName(fragment(uri))]; h != nil {
		return h, nil
	}
	return nil, fmt.Errorf("the algorithm %.80q is not HMAC with SHA-1 or SHA-2", uri)
}

func (d derivation) derive(passphrase string) ([]byte, error) {
	if fragment(d.Algorithm) != "pbkdf2" {
		return nil, fmt.Errorf("the key derivation %.80q is not PBKDF2", d.Algorithm)
	}
	salt, errSalt := decodeBase64("salt", d.Salt)
	iterations, errCount := wholeNumber("iteration count", d.Iterations, 62)
	length, errLength := wholeNumber("key length", d.KeyLength, 16)
	prf, errPRF := hashOf(cmp.Or(d.PRF.Algorithm, strings.TrimSpace(d.PRF.Text), "sha1"))
	switch err := cmp.Or(errSalt, errCount, errLength, errPRF); {
	case err != nil:
		return nil, err
	case len(salt) == 0:
		return nil, errors.New("PBKDF2 has no salt")
	case iterations < 1 || iterations > maxIterations:
		return nil, fmt.Errorf("PBKDF2 must have 1 to %d iterations", maxIterations)
	case length != 16 && length != 24 && length != 32:
		return nil, errors.New("PBKDF2 must give a key of 16, 24 or 32 bytes")
	}
	return pbkdf2.Key(prf, passphrase, salt, int(iterations), int(length))
}

func (o *opener) readMAC(m macMethod) (err error) {
	if o.macHash, err = hashOf(m.Algorithm); err != nil {
		return err
	}
	switch {
	case m.Reference != "":
		return errors.New("the MAC key is not in the file")
	case m.Key == nil:
		o.macKey = o.key // as in the drafts before RFC 6030, which some vendors still follow
		return nil
	}
	c, data, err := m.Key.parse(o.key)
	if err == nil {
		// A failure shows with the first value, where it cannot be told from a wrong MAC.
		o.macKey = c.decrypt(data)
	}
	return err
}

// open checks a value's MAC, and only then decrypts it.
func (o opener) open(v value) ([]byte, error) {
	if o.key == nil {
		return nil, o.missing
	}
	c, data, err := v.Encrypted.parse(o.key)
	given, errMAC := decodeBase64("MAC", v.MAC)
	switch {
	case err != nil || errMAC != nil:
		return nil, cmp.Or(err, errMAC)
	case len(given) == 0 && !c.hasIntegrity:
		return nil, errors.New("an encrypted value has no MAC, so a change to it would not show")
	case len(given) > 0 && o.macHash == nil:
		return nil, errors.New("a value has a MAC, but the file has no MACMethod")
	case len(given) > 0:
		mac := hmac.New(o.macHash, o.macKey)
		mac.Write(data)
		if !hmac.Equal(mac.Sum(nil), given) || len(o.macKey) == 0 {
			return nil, errWrongKey
		}
	}
	if plain := c.decrypt(data); len(plain) > 0 {
		return plain, nil
	}
	return nil, errWrongKey
}
