package credential

import (
	"crypto/md5"
	"crypto/pbkdf2"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"crypto/subtle"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"strconv"
	"strings"
)

// maxIterations bounds PBKDF2 at about a second.
const maxIterations = 2_000_000

var (
	errMalformed = errors.New("the hash is malformed")
	errTooCostly = errors.New("the hash's cost is out of bounds")
)

// matcher reports whether a password is the one that another server hashed.
type matcher func(password string) bool

var digests = map[string]func() hash.Hash{
	"MD5": md5.New, "SHA": sha1.New, "SHA1": sha1.New, "SHA256": sha256.New, "SHA384": sha512.New384, "SHA512": sha512.New,
}

// CheckHash says why [Hasher.Verify] could not use a hash, or returns nil.
func CheckHash(hash string) error {
	_, _, err := parseHash(hash)
	return err
}

// parseHash returns an Argon2 hash, or else a matcher.
func parseHash(text string) (argon2Hash, matcher, error) {
	scheme, data, closed := strings.Cut(text, "}")
	if !closed || !strings.HasPrefix(scheme, "{") || len(text) > maxHashText {
		return argon2Hash{}, nil, errMalformed
	}
	scheme = strings.ToUpper(scheme)
	if scheme+"}" == argon2Scheme {
		stored, err := parseArgon2(text)
		return stored, nil, err
	}
	match, err := parseImported(scheme[1:], data)
	return argon2Hash{}, match, err
}

func parseImported(scheme, data string) (matcher, error) {
	switch inner, isPBKDF2 := strings.CutPrefix(scheme, "PBKDF2-"); {
	case scheme == "CRYPT":
		return parseCrypt(data)
	case scheme == "PBKDF2":
		return parsePBKDF2(sha1.New, data)
	case scheme == "PBKDF2_SHA256":
		return parsePackedPBKDF2(data)
	case isPBKDF2 && digests[inner] != nil:
		return parsePBKDF2(digests[inner], data)
	case digests[scheme] != nil:
		return parseDigest(digests[scheme], data, false)
	case strings.HasPrefix(scheme, "S") && digests[scheme[1:]] != nil:
		return parseDigest(digests[scheme[1:]], data, true)
	case hasKnownScheme("{" + scheme + "}"):
		return nil, fmt.Errorf("the scheme {%s} is not supported", scheme)
	}
	return nil, errors.New("the scheme is not known") // and not named: it may be part of a password
}

func equal(a, b []byte) bool { return subtle.ConstantTimeCompare(a, b) == 1 }

// parseDigest reads base64(digest(password, salt), salt).
func parseDigest(digest func() hash.Hash, data string, salted bool) (matcher, error) {
	raw, err := base64.StdEncoding.DecodeString(data)
	size := digest().Size()
	if err != nil || len(raw) < size || salted != (len(raw) > size) {
		return nil, errMalformed
	}
	return func(password string) bool {
		h := digest()
		h.Write([]byte(password))
		h.Write(raw[size:])
		return equal(h.Sum(nil), raw[:size])
	}, nil
}

// parsePBKDF2 reads iterations$salt$sum. OpenLDAP's base64 has "." for "+" and no padding; that of 389 DS is plain.
func parsePBKDF2(digest func() hash.Hash, data string) (matcher, error) {
	fields := strings.Split(strings.NewReplacer(".", "+", "=", "").Replace(data), "$")
	if len(fields) != 3 {
		return nil, errMalformed
	}
	iterations, countErr := strconv.ParseUint(fields[0], 10, 32)
	salt, saltErr := base64.RawStdEncoding.DecodeString(fields[1])
	sum, sumErr := base64.RawStdEncoding.DecodeString(fields[2])
	if errors.Join(countErr, saltErr, sumErr) != nil || len(sum) < minSum {
		return nil, errMalformed
	}
	return matchPBKDF2(digest, uint32(iterations), salt, sum)
}

// parsePackedPBKDF2 reads the older form of 389 DS: a count, a salt and a sum in one base64 text.
func parsePackedPBKDF2(data string) (matcher, error) {
	const saltStart, sumStart, size = 4, 4 + 64, 4 + 64 + 256
	raw, err := base64.StdEncoding.DecodeString(data)
	if err != nil || len(raw) != size {
		return nil, errMalformed
	}
	return matchPBKDF2(sha256.New, binary.BigEndian.Uint32(raw), raw[saltStart:sumStart], raw[sumStart:])
}

func matchPBKDF2(digest func() hash.Hash, iterations uint32, salt, sum []byte) (matcher, error) {
	if iterations < 1 || iterations > maxIterations {
		return nil, errTooCostly
	}
	// Each further block costs as much as the first, and proves no more.
	sum = sum[:min(len(sum), digest().Size())]
	return func(password string) bool {
		key, err := pbkdf2.Key(digest, password, salt, int(iterations), len(sum))
		return err == nil && equal(key, sum)
	}, nil
}
