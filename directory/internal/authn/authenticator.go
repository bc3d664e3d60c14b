package authn

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"slices"
	"strings"

	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/tokenfile"
	"example.com/ambit/internal/place"
)

// maxAuthenticatorsPerImport bounds one import, which is a single write.
const maxAuthenticatorsPerImport = 50_000

// authenticatorRequest gives the entry of a token. A setting that is zero is left to its default.
func authenticatorRequest(a tokenfile.Token, container string) proto.AddRequest {
	req := proto.AddRequest{DN: attr.Serial.Name + "=" + dn.Escape(a.Serial) + "," + container}
	set := func(name, value string) {
		if value != "" && value != "0" {
			req.Attributes = append(req.Attributes, proto.Attribute{Name: name, Values: []string{value}})
		}
	}
	set(attr.Class.Name, "ambitAuthenticator")
	set(attr.TokenType.Name, a.Type)
	set(attr.TokenAlgorithm.Name, a.Algorithm)
	set(attr.TokenDigits.Name, attr.Decimal(int64(a.Digits)))
	set(attr.TokenStep.Name, attr.Decimal(int64(a.Step)))
	set(attr.TokenKey.Name, hex.EncodeToString(a.Key))
	set(attr.TokenCounter.Name, attr.Decimal(a.Counter))
	set("description", a.Description)
	return req
}

// TokenImport is a file of tokens, and the DN of the container that they go into.
type TokenImport struct {
	Into string
	File tokenfile.File
}

// ImportTokenFile serves Directory.ImportTokenFile.
func (svc *Service) ImportTokenFile(ctx context.Context, c *session.Caller, req TokenImport) (int, error) {
	var tokens []tokenfile.Token
	err := svc.Write(ctx, c, "import-authenticators", func(w *write.Tx) error {
		if tokens == nil {
			w.DeferredWork = func(context.Context) (err error) {
				if tokens, err = req.File.Tokens(); err != nil {
					return proto.Refuse(proto.InvalidSyntax, "%v", err)
				}
				return nil
			}
		}
		return importAuthenticators(w, req.Into, tokens)
	})
	if err != nil {
		return 0, err
	}
	return len(tokens), nil
}

func importAuthenticators(w *write.Tx, into string, tokens []tokenfile.Token) error {
	w.About(into)
	container, err := w.FindDN(into)
	if err != nil {
		return err
	}
	if err := proto.Refusal(w.Actor.MayCreate(place.Authenticator, w.ContainerPath(container.Entry))); err != nil {
		return err
	}
	if err := edit.CheckParent(place.Authenticator, container.Entry); err != nil {
		return err
	}
	if len(tokens) > maxAuthenticatorsPerImport {
		return proto.Refuse(proto.LimitExceeded, "one import takes at most %d authenticators", maxAuthenticatorsPerImport)
	}
	for _, token := range tokens {
		_, err := pipeline.Step(w, w.Caller, "add", new(write.PasswordChange), func(w *write.Tx) error { return w.Add(authenticatorRequest(token, w.DN(container.Entry))) })
		err = proto.Translate(err)
		if why, ok := errors.AsType[*proto.Error](err); ok && why.Fault == proto.EntryExists {
			return proto.Refuse(why.Fault, "%s, serial %.64q: %s", token.Source, token.Serial, write.SerialTaken)
		} else if ok {
			return proto.Refuse(why.Fault, "%s, serial %.64q: %s", token.Source, token.Serial, why.Message)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// FreeAuthenticators serves Directory.FreeAuthenticators.
func (svc *Service) FreeAuthenticators(ctx context.Context, c *session.Caller, account, prefix string, limit int) (dns []string, err error) {
	err = svc.Read(ctx, c, "search", func(v *view.Viewer) error {
		holder, err := v.FindAccount(account)
		if err != nil {
			return err
		}
		if err := cmp.Or(proto.Refusal(v.Actor.MayEquip(v.WriteTarget(holder))), write.CheckRoom(v, holder)); err != nil {
			return err
		}
		term, ok := v.Raw.PrefixTerm(attr.Serial, prefix)
		if !ok && strings.TrimSpace(prefix) != "" {
			return nil // no serial can start so
		} else if !ok {
			term, _ = v.Raw.EqualTerm(attr.Class, "ambitAuthenticator")
		}
		found := slices.Collect(v.Raw.Lookup(term))
		home := v.Above(holder)
		slices.SortStableFunc(found, func(a, b store.Location) int {
			return distance(home, v.Raw.Container(a.Parent).Path) - distance(home, v.Raw.Container(b.Parent).Path)
		})
		for _, at := range found {
			if len(dns) >= limit {
				break
			}
			if e, ok := v.See(v.Raw.At(at)); ok && isFreeFor(v, e.Entry, holder) {
				dns = append(dns, v.DN(e.Entry))
			}
		}
		return nil
	})
	return dns, err
}

// distance puts the account's own container first, then what is below it, then its parent and what is below that, and so on.
func distance(home, other place.Path) int {
	shared := 0
	for shared < min(len(home), len(other)) && home[shared] == other[shared] {
		shared++
	}
	return (len(home)-shared)<<16 + len(other) - shared
}

func isFreeFor(v *view.Viewer, token, account *store.Entry) bool {
	if token.Kind != place.Authenticator || v.Raw.HolderOf(token) != nil {
		return false
	}
	secret, _ := view.AuthenticatorSecrets.Get(v.Raw.View, view.DocumentKey(token.ID))
	return secret.Owner == 0 || secret.Owner == account.ID
}

// ResyncRequest gives two codes in a row of the authenticator with a DN.
type ResyncRequest struct{ DN, First, Second string }

// Resynchronise finds a token's position from two codes in a row. Codes that were spent stay spent.
func Resynchronise(w *write.Tx, req ResyncRequest) error {
	w.About(req.DN)
	e, err := w.FindDN(req.DN)
	if err != nil {
		return err
	}
	if e.Kind != place.Authenticator {
		return proto.Refuse(proto.Unwilling, "the entry is not an authenticator")
	}
	if err := proto.Refusal(w.Actor.MayAssign(w.WriteTarget(e.Entry))); err != nil {
		return err
	}
	token, secret, err := w.Raw.OpenAuthenticator(e.Entry)
	if err != nil {
		return err
	}
	var ok bool
	if secret.State, ok = token.Resynchronise(secret.State, strings.TrimSpace(req.First), strings.TrimSpace(req.Second), w.Now); !ok {
		return proto.Refuse(proto.ConstraintViolation, "these are not two unused codes in a row from this authenticator")
	}
	write.PutDocument(w, view.AuthenticatorSecrets, view.DocumentKey(e.ID), secret)
	return nil
}
