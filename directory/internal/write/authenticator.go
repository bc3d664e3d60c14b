package write

import (
	"cmp"
	"encoding/hex"
	"strconv"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/otp"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/seal"
	"example.com/ambit/directory/store"
)

// SerialTaken is the refusal of a second authenticator with one serial.
const SerialTaken = "the serial is taken"

// FinalizeNewAuthenticator completes a new authenticator's settings and stores its secret.
func (w *Tx) FinalizeNewAuthenticator(e *store.Entry, edits []edit.Edit) error {
	if len(e.Attr(attr.AssignedTo).Refs) > 0 {
		return proto.Refuse(proto.Unwilling, "add the authenticator first, and then assign it")
	}
	for t, fallback := range map[*schema.AttributeType]int64{attr.TokenDigits: attr.DefaultDigits, attr.TokenStep: attr.DefaultStep} {
		if e.Value(t) == "" && (t != attr.TokenStep || attr.OTPSettings(e).Type == otp.TOTP) {
			e.Set(t, attr.Decimal(fallback))
		}
	}
	token := attr.OTPSettings(e)
	var secret view.AuthenticatorSecret
	var err error
	if token.Key, err = hex.DecodeString(cmp.Or(valuesOf(edits, attr.TokenKey)...)); err != nil {
		return proto.Refuse(proto.InvalidSyntax, "%s is written as hex digits", attr.TokenKey.Name)
	}
	if err := token.Validate(); err != nil {
		return proto.Refuse(proto.ConstraintViolation, "%v", err)
	}
	if counter := valuesOf(edits, attr.TokenCounter); len(counter) > 0 {
		if secret.Next, err = strconv.ParseInt(counter[0], 10, 62); err != nil || secret.Next < 0 {
			return proto.Refuse(proto.ConstraintViolation, "a counter is a number from 0 to 2^61")
		}
	}
	if secret.Sealed, err = w.Seal(token.Key, w.Raw.SealPurpose(e)); err != nil {
		return err
	}
	PutDocument(w, view.AuthenticatorSecrets, view.DocumentKey(e.ID), secret)
	return nil
}

// ProveKey notes the key that SealKey gave as that of the store's secrets.
func (w *Tx) ProveKey(key *seal.Key) {
	if !w.Raw.IsProven(key) {
		PutDocument(w, view.KeyProofs, "current", key.Seal(nil, view.KeyProofPurpose))
	}
}

// Seal encrypts a secret that is to be stored.
func (w *Tx) Seal(secret []byte, purpose string) ([]byte, error) {
	key, err := w.Raw.SealKey()
	if err != nil {
		return nil, err
	}
	w.ProveKey(key)
	return key.Seal(secret, purpose), nil
}
