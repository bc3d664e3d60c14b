package authn

import (
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/otp"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// usedCode is a one-time code that fitted when a bind began. It is spent when the bind is committed.
type usedCode struct {
	Token place.ID
	State otp.State // after the code
}

// takeCode takes the code off the password of an account that has an
// authenticator. It is not ok if no token gives that code.
func takeCode(v *view.Viewer, account *store.Entry, given string) (password string, code usedCode, ok bool, err error) {
	tokens := v.Raw.SecondFactors(account)
	for _, e := range tokens {
		token, secret, err := v.Raw.OpenAuthenticator(e)
		if err != nil {
			return "", code, false, err
		}
		if cut := len(given) - token.Digits; cut > 0 {
			if state, fits := token.Check(secret.State, given[cut:], v.Now); fits {
				return given[:cut], usedCode{e.ID, state}, true, nil
			}
		}
	}
	return given, code, len(tokens) == 0, nil
}

// accepts reports whether a code, or the lack of one, is still right for an account.
func accepts(v *view.Viewer, account *store.Entry, code usedCode) bool {
	tokens := v.Raw.SecondFactors(account)
	for _, token := range tokens {
		if token.ID == code.Token {
			secret, _ := view.AuthenticatorSecrets.Get(v.Raw.View, view.DocumentKey(token.ID))
			return code.State.Next > secret.Next
		}
	}
	return len(tokens) == 0 && code.Token == 0
}

func spend(w *write.Tx, code usedCode) {
	if secret, ok := view.AuthenticatorSecrets.Get(w.Raw.View, view.DocumentKey(code.Token)); ok {
		secret.Next = max(secret.Next, code.State.Next)
		write.PutDocument(w, view.AuthenticatorSecrets, view.DocumentKey(code.Token), secret)
	}
}
