package directory

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"example.com/ambit/directory/otp"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

var (
	attrSerial         = builtin("ambitSerial")
	attrAssignedTo     = builtin("ambitAssignedTo")
	attrTokenType      = builtin("ambitTokenType")
	attrTokenAlgorithm = builtin("ambitTokenAlgorithm")
	attrTokenDigits    = builtin("ambitTokenDigits")
	attrTokenStep      = builtin("ambitTokenStep")
	attrTokenKey       = builtin("ambitTokenKey")
	attrTokenCounter   = builtin("ambitTokenCounter")

	// tokenAttributes stand on authenticators alone.
	tokenAttributes = map[*schema.AttributeType]bool{
		attrSerial: true, attrAssignedTo: true, attrTokenType: true, attrTokenAlgorithm: true,
		attrTokenDigits: true, attrTokenStep: true, attrTokenKey: true, attrTokenCounter: true,
	}
)

const (
	defaultDigits = 6
	defaultStep   = 30

	serialTaken = "the serial is taken"
)

// tokenSecret is what is kept of an authenticator beside its entry, so that using a code is no change to that.
type tokenSecret struct {
	Sealed []byte `json:"sealed"`
	otp.State
	// Owner is the account that a software token was enrolled for. It knows the key, so no other may have the token.
	Owner place.ID `json:"owner,omitempty"`
}

var tokenSecrets = store.Collection[tokenSecret]{Name: "token"}

func (v *viewer) tokenPurpose(e *store.Entry) string {
	return "token " + v.normal(attrSerial, e.Value(attrSerial))
}

func tokenSettings(e *store.Entry) otp.Token {
	return otp.Token{
		Type:      strings.ToLower(e.Value(attrTokenType)),
		Algorithm: strings.ToLower(cmp.Or(e.Value(attrTokenAlgorithm), "sha1")),
		Digits:    int(number(e, attrTokenDigits, 0)), Step: int(number(e, attrTokenStep, 0)),
	}
}

// openToken returns an authenticator with its key.
func (v *viewer) openToken(e *store.Entry) (otp.Token, tokenSecret, error) {
	token := tokenSettings(e)
	secret, _ := tokenSecrets.Get(v.View, documentName(e.ID))
	key, err := v.sealKey()
	if err != nil {
		return token, secret, err
	}
	var ok bool
	if token.Key, ok = key.Open(secret.Sealed, v.tokenPurpose(e)); !ok {
		return token, secret, fmt.Errorf("the secret of authenticator %d is missing or damaged", e.ID)
	}
	return token, secret, nil
}

// settleNewToken completes a new authenticator's settings and stores its secret.
func (w *writer) settleNewToken(e *store.Entry, edits []edit) error {
	if len(e.Attr(attrAssignedTo).Refs) > 0 {
		return refuse(Unwilling, "add the authenticator first, and then assign it")
	}
	for t, fallback := range map[*schema.AttributeType]int64{attrTokenDigits: defaultDigits, attrTokenStep: defaultStep} {
		if e.Value(t) == "" && (t != attrTokenStep || tokenSettings(e).Type == otp.TOTP) {
			e.Set(t, decimal(fallback))
		}
	}
	token := tokenSettings(e)
	var secret tokenSecret
	var err error
	if token.Key, err = hex.DecodeString(cmp.Or(valuesOf(edits, attrTokenKey)...)); err != nil {
		return refuse(InvalidSyntax, "%s is written as hex digits", attrTokenKey.Name)
	}
	if err := token.Validate(); err != nil {
		return refuse(ConstraintViolation, "%v", err)
	}
	if counter := valuesOf(edits, attrTokenCounter); len(counter) > 0 {
		if secret.Next, err = strconv.ParseInt(counter[0], 10, 62); err != nil || secret.Next < 0 {
			return refuse(ConstraintViolation, "a counter is a number from 0 to 2^61")
		}
	}
	if secret.Sealed, err = w.seal(token.Key, w.tokenPurpose(e)); err != nil {
		return err
	}
	tokenSecrets.Put(w.tx, documentName(e.ID), secret)
	return nil
}

func (v *viewer) checkSerial(e *store.Entry) error {
	for other := range v.entriesWith(place.Authenticator, attrSerial, e.Value(attrSerial)) {
		if other.ID != e.ID {
			return refuse(ConstraintViolation, serialTaken)
		}
	}
	return nil
}

// holderOf returns the account that an authenticator is assigned to, whatever the viewer sees, or nil.
func (v *viewer) holderOf(token *store.Entry) *store.Entry {
	if token == nil || len(token.Attr(attrAssignedTo).Refs) == 0 {
		return nil
	}
	return v.Entry(token.Attr(attrAssignedTo).Refs[0])
}

// tokensOf returns the authenticators of an account, whatever the viewer sees.
func (v *viewer) tokensOf(account place.ID) (tokens []*store.Entry) {
	term, _ := v.ReferenceTerm(attrAssignedTo, account)
	for at := range v.Lookup(term) {
		if e := v.At(at); e != nil && e.Kind == place.Authenticator {
			tokens = append(tokens, e)
		}
	}
	return tokens
}

// hasTokens reports whether the store has ever held an authenticator.
func (v *viewer) hasTokens() bool {
	_, inUse := keyProofs.Get(v.View, "current")
	return inUse
}
