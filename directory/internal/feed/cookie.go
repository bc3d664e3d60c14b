package feed

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"strings"
	"time"

	"example.com/ambit/directory/internal/search"
	"example.com/ambit/internal/place"
)

// mark is a point in the journal.
type mark struct {
	row    uint64
	issued time.Time
}

// cookies seals and opens marks for one audience: an account with its rights, and what it asks for.
// A cookie of any other audience opens as noise, which names no row.
type cookies struct{ key []byte }

func newCookies(key []byte, audience string) cookies {
	return cookies{cookies{key}.digest(audience)}
}

func (c cookies) digest(text string) []byte {
	mac := hmac.New(sha256.New, c.key)
	mac.Write([]byte(text))
	return mac.Sum(nil)
}

// OpenLDAP does not hand back the cookie that it got. It keeps only a change sequence number from it, which must
// be a rising time and two counts of 24 bits. So that is a cookie's form, and the counts are the row, encrypted.
const (
	cookiePrefix = "rid=000,csn="
	cookieTime   = "20060102150405.000000Z"
	cookieCounts = "%06x#000#%06x"

	halfBits = 24
	halfMask = 1<<halfBits - 1
	rounds   = 8
)

// scramble is the round function of a Feistel cipher on 48 bits. With the time in it, no two cookies can be compared.
func (c cookies) scramble(issued string, round int, half uint32) uint32 {
	return binary.BigEndian.Uint32(c.digest(fmt.Sprint(issued, " ", round, half))) & halfMask
}

func (c cookies) seal(m mark) string {
	issued := m.issued.UTC().Format(cookieTime)
	left, right := uint32(m.row>>halfBits)&halfMask, uint32(m.row)&halfMask
	for round := range rounds {
		left, right = right, left^c.scramble(issued, round, right)
	}
	return cookiePrefix + issued + "#" + fmt.Sprintf(cookieCounts, left, right)
}

func (c cookies) open(cookie string) (m mark, ok bool) {
	_, number, _ := strings.Cut(cookie, "csn=")
	issued, counts, _ := strings.Cut(number, "#")
	var left, right uint32
	if _, err := fmt.Sscanf(counts, "%6x#000#%6x", &left, &right); err != nil {
		return m, false
	}
	for round := rounds - 1; round >= 0; round-- {
		left, right = right^c.scramble(issued, round, left), left
	}
	at, err := time.Parse(cookieTime, issued)
	return mark{uint64(left)<<halfBits | uint64(right), at}, err == nil
}

// progress is how far a round has come that takes several replies.
type progress struct {
	since mark // has row 0 if the round sends everything
	upTo  mark // is zero until the round has begun
	after search.Position
}

const progressPrefix = "more="

func (c cookies) aead() cipher.AEAD {
	block, _ := aes.NewCipher(c.digest(progressPrefix)) // the size is right
	aead, _ := cipher.NewGCMWithRandomNonce(block)
	return aead
}

// sealProgress writes numbers of a fixed width, so that the length tells only the depth of an entry that was sent.
func (c cookies) sealProgress(p progress) string {
	var plain []byte
	for _, m := range []mark{p.since, p.upTo} {
		plain = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(plain, m.row), uint64(m.issued.UnixMicro()))
	}
	for _, id := range p.after {
		plain = binary.BigEndian.AppendUint64(plain, uint64(id))
	}
	return progressPrefix + base64.RawURLEncoding.EncodeToString(c.aead().Seal(nil, nil, plain, nil))
}

// openProgress takes a cookie of either form.
func (c cookies) openProgress(cookie string) (p progress, ok bool) {
	encoded, isMidway := strings.CutPrefix(cookie, progressPrefix)
	if !isMidway {
		p.since, ok = c.open(cookie)
		return p, ok && p.since.row != 0
	}
	sealed, _ := base64.RawURLEncoding.DecodeString(encoded) // what is left of a damaged one does not open
	plain, err := c.aead().Open(nil, nil, sealed, nil)
	if err != nil {
		return p, false
	}
	next := func() (n uint64) {
		n, plain = binary.BigEndian.Uint64(plain), plain[8:]
		return n
	}
	p.since = mark{next(), time.UnixMicro(int64(next()))}
	p.upTo = mark{next(), time.UnixMicro(int64(next()))}
	for len(plain) > 0 {
		p.after = append(p.after, place.ID(next()))
	}
	return p, true
}
