package credential

import (
	"crypto/sha256"
	"crypto/sha512"
	"errors"
	"hash"
	"regexp"
	"strconv"
	"strings"

	"github.com/go-crypt/x/crypt"
	"github.com/go-crypt/x/yescrypt"
	"golang.org/x/crypto/bcrypt"
)

const (
	defaultCryptRounds = 5000
	minCryptRounds     = 1000
	maxCryptRounds     = 1_000_000
	maxBcryptCost      = 15
	// SHA-crypt hashes the password in every round, so a long guess multiplies the cost.
	maxCryptPassword = 256
)

var (
	md5CryptForm = regexp.MustCompile(`^\$1\$([^$]{0,8})\$([./0-9A-Za-z]{22})$`)
	shaCryptForm = regexp.MustCompile(`^\$[56]\$(?:rounds=(\d{1,9})\$)?([^$]{0,16})\$([./0-9A-Za-z]{43}|[./0-9A-Za-z]{86})$`)
	bcryptForm   = regexp.MustCompile(`^\$2[aby]\$\d\d\$[./0-9A-Za-z]{53}$`)
	yescryptForm = regexp.MustCompile(`^\$y\$(j[./0-9A-Za-z]{2})\$[./0-9A-Za-z]*\$[./0-9A-Za-z]{43}$`)
)

// parseCrypt reads the forms of crypt(3) that start with a method.
func parseCrypt(data string) (matcher, error) {
	switch method := data[:min(len(data), 3)]; {
	case method == "$1$":
		return parseMD5Crypt(data)
	case method == "$5$":
		return parseSHACrypt(sha256.New, data)
	case method == "$6$":
		return parseSHACrypt(sha512.New, data)
	case method == "$y$":
		return parseYescrypt(data)
	case strings.HasPrefix(method, "$2"):
		return parseBcrypt(data)
	}
	return nil, errors.New("the {CRYPT} value is locked, or its method is not $1$, $2a$, $2b$, $2y$, $5$, $6$ or $y$")
}

func parseMD5Crypt(data string) (matcher, error) {
	m := md5CryptForm.FindStringSubmatch(data)
	if m == nil {
		return nil, errMalformed
	}
	return func(password string) bool {
		return equal(crypt.KeyMD5Crypt([]byte(password), []byte(m[1])), []byte(m[2]))
	}, nil
}

func parseSHACrypt(digest func() hash.Hash, data string) (matcher, error) {
	m := shaCryptForm.FindStringSubmatch(data)
	if m == nil {
		return nil, errMalformed
	}
	rounds := defaultCryptRounds
	if m[1] != "" {
		rounds, _ = strconv.Atoi(m[1]) // the form holds it to nine digits
	}
	if rounds < minCryptRounds || rounds > maxCryptRounds {
		return nil, errTooCostly
	}
	return func(password string) bool {
		return len(password) <= maxCryptPassword && equal(crypt.KeySHACrypt(digest, []byte(password), []byte(m[2]), rounds), []byte(m[3]))
	}, nil
}

func parseBcrypt(data string) (matcher, error) {
	cost, err := bcrypt.Cost([]byte(data))
	if err != nil || !bcryptForm.MatchString(data) {
		return nil, errMalformed
	}
	if cost > maxBcryptCost {
		return nil, errTooCostly
	}
	return func(password string) bool {
		return bcrypt.CompareHashAndPassword([]byte(data), []byte(password)) == nil
	}, nil
}

func parseYescrypt(data string) (matcher, error) {
	const blockBytes, minLogBlocks, maxLogBlocks, maxWidth = 128, 10, 18, 32
	m := yescryptForm.FindStringSubmatch(data)
	if m == nil {
		return nil, errMalformed
	}
	_, logBlocks, width, err := yescrypt.DecodeSetting([]byte(m[1]))
	if err != nil {
		return nil, errMalformed
	}
	if logBlocks < minLogBlocks || logBlocks > maxLogBlocks || width > maxWidth || blockBytes*width<<logBlocks > MaxMemoryKiB<<10 {
		return nil, errTooCostly
	}
	return func(password string) bool {
		sum, err := yescrypt.Hash([]byte(password), []byte(data))
		return err == nil && equal(sum, []byte(data))
	}, nil
}
