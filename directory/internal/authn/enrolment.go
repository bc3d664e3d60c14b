package authn

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"strings"
	"time"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/otp"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/tokenfile"
	"example.com/ambit/internal/place"
)

const (
	enrolmentTime    = 15 * time.Minute
	enrolmentPurpose = "enrolment"
	softwareKeyBytes = 20
)

// Enrolment is a software token that is not stored yet.
type Enrolment struct {
	URI    string // holds the key: show it once, as a QR code
	Ticket string // for ConfirmEnrolment
}

// ticket travels sealed, so nothing is stored for an enrolment that is given up.
type ticket struct {
	Account, By place.ID
	Serial      string
	Key         []byte
	Expires     time.Time
}

func (t ticket) token() otp.Token {
	return otp.Token{Type: otp.TOTP, Algorithm: "sha1", Digits: attr.DefaultDigits, Step: attr.DefaultStep, Key: t.Key}
}

func authoriseEnrolment(v *view.Viewer, account *store.Entry) error {
	return cmp.Or(
		proto.Refusal(v.Actor.MayCreate(place.Authenticator, v.Above(account))),
		proto.Refusal(v.Actor.MayEquip(v.WriteTarget(account))),
		write.CheckRoom(v, account),
	)
}

// BeginEnrolment makes a TOTP key for an account's authenticator app.
func (svc *Service) BeginEnrolment(ctx context.Context, c *session.Caller, account string) (e Enrolment, err error) {
	err = svc.Read(ctx, c, "enrol", func(v *view.Viewer) error {
		holder, err := v.FindAccount(account)
		if err != nil {
			return err
		}
		if err := authoriseEnrolment(v, holder); err != nil {
			return err
		}
		key, err := v.Raw.SealKey()
		if err != nil {
			return err
		}
		t := ticket{holder.ID, v.Self.ID, "APP-" + rand.Text()[:10], make([]byte, softwareKeyBytes), v.Now.Add(enrolmentTime)}
		_, _ = rand.Read(t.Key) // never fails
		plain, err := json.Marshal(t)
		e.URI = t.token().URI("Ambit", cmp.Or(v.PrincipalName(holder), holder.RDN))
		e.Ticket = base64.RawURLEncoding.EncodeToString(key.Seal(plain, enrolmentPurpose))
		return err
	})
	return e, err
}

// Confirmation is the ticket of an Enrolment, with the code that the app shows.
type Confirmation struct{ Ticket, Code string }

// ConfirmEnrolment serves Directory.ConfirmEnrolment.
func (svc *Service) ConfirmEnrolment(ctx context.Context, c *session.Caller, req Confirmation) (dn string, err error) {
	var assign *proto.ModifyRequest
	err = svc.Write(ctx, c, "enrol", func(w *write.Tx) (err error) {
		t, holder, err := openTicket(w, req.Ticket)
		if err != nil {
			return err
		}
		state, ok := t.token().Check(otp.State{}, strings.TrimSpace(req.Code), w.Now)
		if !ok {
			return proto.Refuse(proto.ConstraintViolation, "that is not the code that the app shows now")
		}
		token := authenticatorRequest(tokenfile.Token{Serial: t.Serial, Description: "Authenticator app", Token: t.token()}, w.Raw.Container(holder.Parent).DN)
		if err := w.Add(token); err != nil {
			return err
		}
		name := view.DocumentKey(w.Event.Target.ID)
		secret, _ := view.AuthenticatorSecrets.Get(w.Raw.View, name)
		secret.State, secret.Owner = state, holder.ID
		write.PutDocument(w, view.AuthenticatorSecrets, name, secret)

		dn = w.Event.Target.Text
		assign = &proto.ModifyRequest{DN: dn, Changes: []proto.Change{{Op: proto.ChangeAdd, Attribute: proto.Attribute{Name: attr.AssignedTo.Name, Values: []string{w.DN(holder)}}}}}
		if w.IsGuarded(proto.AssignAuthenticator) || w.IsGuarded(proto.SetAdministratorCredential) && w.Actor.SetsAdministratorCredential(w.Target(holder)) {
			return nil // the token is kept, and its assignment asked for next
		}
		defer func() { assign = nil }()
		return w.Modify(*assign)
	})
	if err != nil {
		return "", err
	}
	if assign != nil {
		err = svc.ModifyOp.Call(ctx, c, *assign)
	}
	return dn, err
}

func openTicket(w *write.Tx, sealedTicket string) (t ticket, holder *store.Entry, err error) {
	errStale := proto.Refuse(proto.Unwilling, "the enrolment has expired: start again")
	sealed, err := base64.RawURLEncoding.DecodeString(sealedTicket)
	if err != nil {
		return t, nil, errStale
	}
	key, err := w.Raw.SealKey()
	if err != nil {
		return t, nil, err
	}
	plain, ok := key.Open(sealed, enrolmentPurpose)
	if !ok || json.Unmarshal(plain, &t) != nil || t.By != w.Self.ID || w.Now.After(t.Expires) || w.Follow(t.Account) == nil {
		return t, nil, errStale
	}
	holder = w.Follow(t.Account)
	return t, holder, authoriseEnrolment(w.Viewer, holder)
}
