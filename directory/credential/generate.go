package credential

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"regexp"
	"strings"
)

const keyPrefix = "ak_"

// LooksLikeKey reports whether a secret has the form of an API key.
func LooksLikeKey(secret string) bool { return strings.HasPrefix(secret, keyPrefix) }

// NewKey returns a new API key and the hash to store in its place. The key is
// URL-safe, and its prefix keeps it from being taken for a command-line option.
func NewKey() (key, hash string) {
	var secret [32]byte
	rand.Read(secret[:])
	key = keyPrefix + base64.RawURLEncoding.EncodeToString(secret[:])
	return key, hashKey(key)
}

// VerifyKey reports, in constant time, whether hash was made from key.
func VerifyKey(hash, key string) bool {
	return subtle.ConstantTimeCompare([]byte(hash), []byte(hashKey(key))) == 1
}

func hashKey(key string) string {
	sum := sha256.Sum256([]byte(key))
	return "{SHA256}" + base64.StdEncoding.EncodeToString(sum[:])
}

// NewPassword returns 120 random bits as 24 letters and digits, or as many times
// that as minLength needs. It has no punctuation, so that a double click
// selects it and a shell leaves it alone.
func NewPassword(minLength int) string {
	const alphabet = "abcdefghijkmnpqrstuvwxyz23456789" // 32 symbols, without l, 1, o and 0
	const unit = 24
	password := make([]byte, unit*max(1, (minLength+unit-1)/unit))
	rand.Read(password)
	for i, b := range password {
		password[i] = alphabet[int(b)%len(alphabet)]
	}
	return string(password)
}

var anyScheme = regexp.MustCompile(`^\{[A-Z][A-Z0-9_.-]*\}|^\$[0-9a-z-]+\$.*\$`)

// LooksHashed reports whether value starts as a hash does. Stored as a
// password, such a value would make the hash itself the secret.
func LooksHashed(value string) bool { return anyScheme.MatchString(value) || hasKnownScheme(value) }

// hasKnownScheme reports whether value starts with the {SCHEME} of a known directory server.
func hasKnownScheme(value string) bool {
	rest, opened := strings.CutPrefix(value, "{")
	scheme, _, closed := strings.Cut(rest, "}")
	if !opened || !closed {
		return false
	}
	switch strings.NewReplacer("-", "", "_", "").Replace(strings.ToUpper(scheme)) {
	case "ARGON2", "ARGON2I", "ARGON2ID", "BCRYPT", "SCRYPT", "CRYPT", "GOSTYESCRYPT",
		"MD5", "SMD5", "APR1", "BSDMD5", "NSMTAMD5", "NT", "NTHASH", "LANMAN",
		"SHA", "SHA1", "SHA224", "SHA256", "SHA384", "SHA512", "SSHA", "SSHA1", "SSHA224", "SSHA256", "SSHA384", "SSHA512",
		"PBKDF2", "PBKDF2SHA1", "PBKDF2SHA256", "PBKDF2SHA512", "PBKDF2HMACSHA256", "PBKDF2HMACSHA512", "PKCS5S2",
		"SASL", "KERBEROS", "K5KEY", "RADIUS", "UNIX", "CLEARTEXT", "CLEAR":
		return true
	}
	return false
}
