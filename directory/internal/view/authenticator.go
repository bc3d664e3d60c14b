package view

import (
	"fmt"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/otp"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// AuthenticatorSecret is what is kept of an authenticator beside its entry, so that using a code is no change to that.
type AuthenticatorSecret struct {
	Sealed []byte `json:"sealed"`
	otp.State
	// Owner is the account that a software token was enrolled for. It knows the key, so no other may have the token.
	Owner place.ID `json:"owner,omitempty"`
}

// AuthenticatorSecrets holds the secret of each authenticator, by its DocumentKey.
var AuthenticatorSecrets = store.Collection[AuthenticatorSecret]{Name: "token"}

// SealPurpose ties a sealed secret to its authenticator's serial.
func (r Raw) SealPurpose(e *store.Entry) string {
	return "token " + r.normal(attr.Serial, e.Value(attr.Serial))
}

// OpenAuthenticator returns an authenticator with its key.
func (r Raw) OpenAuthenticator(e *store.Entry) (otp.Token, AuthenticatorSecret, error) {
	token := attr.OTPSettings(e)
	secret, _ := AuthenticatorSecrets.Get(r.View, DocumentKey(e.ID))
	key, err := r.SealKey()
	if err != nil {
		return token, secret, err
	}
	var ok bool
	if token.Key, ok = key.Open(secret.Sealed, r.SealPurpose(e)); !ok {
		return token, secret, fmt.Errorf("the secret of authenticator %d is missing or damaged", e.ID)
	}
	return token, secret, nil
}

// HolderOf returns the account that an authenticator is assigned to, whatever the viewer sees, or nil.
func (r Raw) HolderOf(token *store.Entry) *store.Entry {
	if token == nil || len(token.Attr(attr.AssignedTo).Refs) == 0 {
		return nil
	}
	return r.Entry(token.Attr(attr.AssignedTo).Refs[0])
}

// AuthenticatorsOf returns the authenticators of an account, whatever the viewer sees.
func (r Raw) AuthenticatorsOf(account place.ID) (tokens []*store.Entry) {
	term, _ := r.ReferenceTerm(attr.AssignedTo, account)
	for at := range r.Lookup(term) {
		if e := r.At(at); e != nil && e.Kind == place.Authenticator {
			tokens = append(tokens, e)
		}
	}
	return tokens
}

// SecondFactors returns the authenticators that an account, which may be nil, needs for a bind.
func (r Raw) SecondFactors(account *store.Entry) []*store.Entry {
	if account == nil || attr.IsSet(account, attr.ServiceUser) || !r.HasAuthenticators() {
		return nil
	}
	return r.AuthenticatorsOf(account.ID)
}

// HasAuthenticators reports whether the store has ever held an authenticator.
func (r Raw) HasAuthenticators() bool {
	_, inUse := KeyProofs.Get(r.View, "current")
	return inUse
}
