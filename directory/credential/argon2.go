package credential

import (
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/crypto/argon2"
)

// The bounds of a Cost. They also hold for stored hashes, so that a single
// imported or damaged one cannot take all memory or a slot for minutes.
const (
	MinMemoryKiB = 8
	MaxMemoryKiB = 256 << 10
	MaxPasses    = 16
)

const (
	argon2Scheme = "{ARGON2}"
	argon2id     = "argon2id"
	argon2i      = "argon2i" // read only: some OpenLDAP builds write it

	parameterFormat = "m=%d,t=%d,p=%d"

	maxLanes    = 16
	saltBytes   = 16
	sumBytes    = 32
	minSalt     = 8
	minSum      = 16
	maxHashText = 512
)

// Cost is the work of one Argon2id hash.
type Cost struct {
	MemoryKiB uint32
	Passes    uint32
}

// DefaultCost returns 19 MiB and two passes.
func DefaultCost() Cost { return Cost{MemoryKiB: 19 << 10, Passes: 2} }

func (c Cost) work() uint32 { return c.MemoryKiB * c.Passes }

func (c Cost) bounded() Cost {
	return Cost{
		MemoryKiB: min(max(c.MemoryKiB, MinMemoryKiB), MaxMemoryKiB),
		Passes:    min(max(c.Passes, 1), MaxPasses),
	}
}

// argon2Hash is "{ARGON2}" followed by a hash in the PHC string format.
type argon2Hash struct {
	variant   string
	cost      Cost
	lanes     uint8
	salt, sum []byte
}

func (a argon2Hash) String() string {
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("%s$%s$v=%d$%s$%s$%s",
		argon2Scheme, a.variant, argon2.Version, a.parameters(), encode(a.salt), encode(a.sum))
}

func (a argon2Hash) parameters() string {
	return fmt.Sprintf(parameterFormat, a.cost.MemoryKiB, a.cost.Passes, a.lanes)
}

// derive returns the sum that password has with a's parameters and salt.
func (a argon2Hash) derive(password string) []byte {
	key := argon2.IDKey
	if a.variant == argon2i {
		key = argon2.Key
	}
	return key([]byte(password), a.salt, a.cost.Passes, a.cost.MemoryKiB, a.lanes, uint32(len(a.sum)))
}

func parseArgon2(text string) (argon2Hash, error) {
	fields := strings.SplitN(text, "$", 7)
	if len(text) > maxHashText || len(fields) != 6 || !strings.EqualFold(fields[0], argon2Scheme) {
		return argon2Hash{}, errors.New("not an Argon2 hash")
	}
	a := argon2Hash{variant: fields[1]}
	if a.variant != argon2id && a.variant != argon2i || fields[2] != fmt.Sprint("v=", argon2.Version) {
		return argon2Hash{}, errors.New("unsupported Argon2 variant or version")
	}
	_, err := fmt.Sscanf(fields[3], parameterFormat, &a.cost.MemoryKiB, &a.cost.Passes, &a.lanes)
	if err != nil || a.parameters() != fields[3] {
		return argon2Hash{}, errors.New("malformed Argon2 parameters")
	}
	if a.cost != a.cost.bounded() || a.lanes < 1 || a.lanes > maxLanes {
		return argon2Hash{}, errors.New("the Argon2 parameters are out of bounds")
	}
	if a.salt, err = base64.RawStdEncoding.DecodeString(fields[4]); err != nil || len(a.salt) < minSalt {
		return argon2Hash{}, errors.New("malformed or short Argon2 salt")
	}
	if a.sum, err = base64.RawStdEncoding.DecodeString(fields[5]); err != nil || len(a.sum) < minSum {
		return argon2Hash{}, errors.New("malformed or short Argon2 sum")
	}
	return a, nil
}
