// Package otp checks the one-time codes of RFC 4226 (HOTP) and RFC 6238 (TOTP).
//
// It keeps no state. A check takes the token's [State] and returns the one to
// store, after which that code and all before it are spent.
package otp

import (
	"crypto/subtle"
	"encoding/base32"
	"errors"
	"fmt"
	"math"
	"net/url"
	"strconv"
	"time"

	oath "github.com/pquerna/otp"
	"github.com/pquerna/otp/hotp"
)

// The types of token.
const (
	HOTP = "hotp"
	TOTP = "totp"
)

const (
	lookAhead    = 10   // presses of an HOTP token that may have gone unused
	resyncWindow = 1000 // counters or steps, in each direction that is possible

	minKeyBytes, maxKeyBytes = 10, 128
)

var algorithms = map[string]oath.Algorithm{"sha1": oath.AlgorithmSHA1, "sha256": oath.AlgorithmSHA256, "sha512": oath.AlgorithmSHA512}

// Token is what a token is made with.
type Token struct {
	Type      string
	Algorithm string // sha1, sha256 or sha512
	Digits    int
	Step      int // seconds, for TOTP
	Key       []byte
}

// State is what is known of a token's position.
type State struct {
	Next  int64 `json:"next"`            // the first counter or step that is not spent
	Drift int64 `json:"drift,omitempty"` // steps by which a TOTP token's clock is ahead
}

// Validate names the first setting that is out of range. Its errors hold no key.
func (t Token) Validate() error {
	_, known := algorithms[t.Algorithm]
	switch {
	case t.Type != HOTP && t.Type != TOTP:
		return errors.New("the type must be hotp or totp")
	case !known:
		return errors.New("the algorithm must be sha1, sha256 or sha512")
	case t.Digits < 6 || t.Digits > 8:
		return errors.New("a code has 6 to 8 digits")
	case t.Type == TOTP && (t.Step < 10 || t.Step > 300):
		return errors.New("a time step is 10 to 300 seconds")
	case len(t.Key) < minKeyBytes || len(t.Key) > maxKeyBytes:
		return fmt.Errorf("a key has %d to %d bytes", minKeyBytes, maxKeyBytes)
	}
	return nil
}

func (t Token) secret() string {
	return base32.StdEncoding.WithPadding(base32.NoPadding).EncodeToString(t.Key)
}

func (t Token) gives(counter int64, code string) bool {
	want, err := hotp.GenerateCodeCustom(t.secret(), uint64(counter),
		hotp.ValidateOpts{Digits: oath.Digits(t.Digits), Algorithm: algorithms[t.Algorithm]})
	return err == nil && subtle.ConstantTimeCompare([]byte(want), []byte(code)) == 1
}

// Check accepts an unspent code: one of the next few of an HOTP token, or that of
// a TOTP token's present step or a step beside it.
func (t Token) Check(s State, code string, now time.Time) (State, bool) {
	if t.Type == HOTP {
		return t.find(s, s.Next, s.Next+lookAhead, code)
	}
	step := now.Unix()/int64(t.Step) + s.Drift
	return t.find(s, step-1, step+1, code)
}

// Resynchronise finds two codes in a row in a wide window, and learns a TOTP token's drift from them.
func (t Token) Resynchronise(s State, first, second string, now time.Time) (State, bool) {
	if t.Type == HOTP {
		return t.find(s, s.Next, s.Next+resyncWindow, first, second)
	}
	step := now.Unix() / int64(t.Step)
	found, ok := t.find(s, step-resyncWindow, step+resyncWindow, first, second)
	if ok {
		found.Drift = found.Next - 1 - step
	}
	return found, ok
}

// find looks for codes in a row. It goes through the whole window, so its time tells nothing.
func (t Token) find(s State, from, to int64, codes ...string) (next State, ok bool) {
	next = s
	for counter := max(from, s.Next); counter <= min(to, math.MaxInt64-resyncWindow); counter++ {
		all := true
		for i, code := range codes {
			all = t.gives(counter+int64(i), code) && all
		}
		if all && !ok {
			next.Next, ok = counter+int64(len(codes)), true
		}
	}
	return next, ok
}

// URI returns the otpauth address of a TOTP token, which authenticator apps read from a QR code.
func (t Token) URI(issuer, account string) string {
	query := url.Values{
		"secret": {t.secret()}, "issuer": {issuer}, "algorithm": {algorithms[t.Algorithm].String()},
		"digits": {strconv.Itoa(t.Digits)}, "period": {strconv.Itoa(t.Step)},
	}
	return "otpauth://totp/" + url.PathEscape(issuer+":"+account) + "?" + query.Encode()
}
