package transfer

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// The attributes in which an export gives an authenticator's secret, still sealed, and its owner.
const (
	nameTokenState = "ambitTokenState" // JSON
	nameTokenOwner = "ambitTokenOwner"
)

func (x *exporter) authenticatorState(e *store.Entry, list *attributeList) {
	secret, _ := view.AuthenticatorSecrets.Get(x.Raw.View, view.DocumentKey(e.ID))
	// A software token whose account is gone owns itself, which keeps it from every account.
	list.addIf(secret.Owner != 0, nameTokenOwner, x.DN(cmp.Or(x.Follow(secret.Owner), e)))
	secret.Owner = 0
	text, _ := json.Marshal(secret) // it has just been read from JSON
	list.add(nameTokenState, string(text))
}

func readAuthenticatorState(l *loader, _ *draft, e *store.Entry, values []string) error {
	var secret view.AuthenticatorSecret
	if e.Kind != place.Authenticator || json.Unmarshal([]byte(values[0]), &secret) != nil || secret.Next < 0 || secret.Owner != 0 {
		return errors.New("it stands on an authenticator, and holds what an export wrote")
	}
	path := l.Env.Options.SecretKeyFile
	errKey := fmt.Errorf("the sealed secret needs the key file of the store that it was exported from, at %s", path)
	if _, err := os.Stat(path); err != nil {
		return errKey // a new one would only be in the way
	}
	key, err := l.Raw.SealKey()
	if err != nil {
		return err
	}
	token := attr.OTPSettings(e)
	var ok bool
	if token.Key, ok = key.Open(secret.Sealed, l.Raw.SealPurpose(e)); !ok {
		return errKey
	}
	l.ProveKey(key)
	write.PutDocument(l.Tx, view.AuthenticatorSecrets, view.DocumentKey(e.ID), secret)
	return token.Validate()
}

func (l *loader) linkAuthenticatorOwner(d *draft, e *store.Entry, values []string) {
	if secret, ok := view.AuthenticatorSecrets.Get(l.Raw.View, view.DocumentKey(e.ID)); ok {
		secret.Owner = cmp.Or(l.LookupVisible(l.rebaseValue(d.fileRecord, values[0])), e).ID
		write.PutDocument(l.Tx, view.AuthenticatorSecrets, view.DocumentKey(e.ID), secret)
	}
}

// sealClearKey finalizes an authenticator of a file that is no export.
func (l *loader) sealClearKey(d *draft, e *store.Entry, edits []edit.Edit) error {
	if e.Kind != place.Authenticator || slices.ContainsFunc(d.state, func(s stateValues) bool { return strings.EqualFold(s.Name, nameTokenState) }) {
		return nil
	}
	return l.FinalizeNewAuthenticator(e, edits)
}
