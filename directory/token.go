package directory

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"strconv"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/otp"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// serialTaken is the refusal of a second authenticator with one serial.
const serialTaken = "the serial is taken"

// authenticatorSecret is what is kept of an authenticator beside its entry, so that using a code is no change to that.
type authenticatorSecret struct {
	Sealed []byte `json:"sealed"`
	otp.State
	// Owner is the account that a software token was enrolled for. It knows the key, so no other may have the token.
	Owner place.ID `json:"owner,omitempty"`
}

var authenticatorSecrets = store.Collection[authenticatorSecret]{Name: "token"}

func (r rawView) sealPurpose(e *store.Entry) string {
	return "token " + r.normal(attr.Serial, e.Value(attr.Serial))
}

// openAuthenticator returns an authenticator with its key.
func (r rawView) openAuthenticator(e *store.Entry) (otp.Token, authenticatorSecret, error) {
	token := attr.OTPSettings(e)
	secret, _ := authenticatorSecrets.Get(r.View, documentKey(e.ID))
	key, err := r.sealKey()
	if err != nil {
		return token, secret, err
	}
	var ok bool
	if token.Key, ok = key.Open(secret.Sealed, r.sealPurpose(e)); !ok {
		return token, secret, fmt.Errorf("the secret of authenticator %d is missing or damaged", e.ID)
	}
	return token, secret, nil
}

// finalizeNewAuthenticator completes a new authenticator's settings and stores its secret.
func (w *writer) finalizeNewAuthenticator(e *store.Entry, edits []edit) error {
	if len(e.Attr(attr.AssignedTo).Refs) > 0 {
		return proto.Refuse(Unwilling, "add the authenticator first, and then assign it")
	}
	for t, fallback := range map[*schema.AttributeType]int64{attr.TokenDigits: attr.DefaultDigits, attr.TokenStep: attr.DefaultStep} {
		if e.Value(t) == "" && (t != attr.TokenStep || attr.OTPSettings(e).Type == otp.TOTP) {
			e.Set(t, attr.Decimal(fallback))
		}
	}
	token := attr.OTPSettings(e)
	var secret authenticatorSecret
	var err error
	if token.Key, err = hex.DecodeString(cmp.Or(valuesOf(edits, attr.TokenKey)...)); err != nil {
		return proto.Refuse(InvalidSyntax, "%s is written as hex digits", attr.TokenKey.Name)
	}
	if err := token.Validate(); err != nil {
		return proto.Refuse(ConstraintViolation, "%v", err)
	}
	if counter := valuesOf(edits, attr.TokenCounter); len(counter) > 0 {
		if secret.Next, err = strconv.ParseInt(counter[0], 10, 62); err != nil || secret.Next < 0 {
			return proto.Refuse(ConstraintViolation, "a counter is a number from 0 to 2^61")
		}
	}
	if secret.Sealed, err = w.seal(token.Key, w.Raw.sealPurpose(e)); err != nil {
		return err
	}
	authenticatorSecrets.Put(w.tx, documentKey(e.ID), secret)
	return nil
}

func (w *writer) checkSerial(e *store.Entry) error {
	for other := range w.Raw.entriesWith(place.Authenticator, attr.Serial, e.Value(attr.Serial)) {
		if other.ID != e.ID {
			return proto.Refuse(ConstraintViolation, serialTaken)
		}
	}
	return nil
}

// holderOf returns the account that an authenticator is assigned to, whatever the viewer sees, or nil.
func (r rawView) holderOf(token *store.Entry) *store.Entry {
	if token == nil || len(token.Attr(attr.AssignedTo).Refs) == 0 {
		return nil
	}
	return r.Entry(token.Attr(attr.AssignedTo).Refs[0])
}

// authenticatorsOf returns the authenticators of an account, whatever the viewer sees.
func (r rawView) authenticatorsOf(account place.ID) (tokens []*store.Entry) {
	term, _ := r.ReferenceTerm(attr.AssignedTo, account)
	for at := range r.Lookup(term) {
		if e := r.At(at); e != nil && e.Kind == place.Authenticator {
			tokens = append(tokens, e)
		}
	}
	return tokens
}

// hasAuthenticators reports whether the store has ever held an authenticator.
func (r rawView) hasAuthenticators() bool {
	_, inUse := keyProofs.Get(r.View, "current")
	return inUse
}
