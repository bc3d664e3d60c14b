package directory

import (
	"cmp"
	"encoding/hex"
	"strconv"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/otp"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// serialTaken is the refusal of a second authenticator with one serial.
const serialTaken = "the serial is taken"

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
	var secret view.AuthenticatorSecret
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
	if secret.Sealed, err = w.seal(token.Key, w.Raw.SealPurpose(e)); err != nil {
		return err
	}
	view.AuthenticatorSecrets.Put(w.tx, view.DocumentKey(e.ID), secret)
	return nil
}

func (w *writer) checkSerial(e *store.Entry) error {
	for other := range w.Raw.EntriesWith(place.Authenticator, attr.Serial, e.Value(attr.Serial)) {
		if other.ID != e.ID {
			return proto.Refuse(ConstraintViolation, serialTaken)
		}
	}
	return nil
}
