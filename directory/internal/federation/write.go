package federation

import (
	"context"
	"errors"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
)

// errUpstreamOwned refuses a write, and says where to make it.
func (b *Source) errUpstreamOwned(what string) *proto.Error {
	return proto.Refuse(proto.Unwilling, "%s in the upstream directory of %s (%s)", what, b.Domain, b.URLs[0])
}

// CheckModify refuses the edits of a synced entry that belong upstream.
func (svc *Service) CheckModify(w *write.Tx, e *store.Entry, edits []edit.Edit) error {
	b := svc.SourceOf(w.Viewer, e)
	if b == nil {
		return nil
	}
	for _, ed := range edits {
		sets := ed.Op != proto.ChangeDelete && slices.Contains(ed.Values, attr.True)
		switch {
		case ed.Type == attr.ServiceUser && sets:
			return proto.Refuse(proto.Unwilling, "the account is synced from the upstream directory of %s: create a local account here to be the service user", b.Domain)
		case ed.Type == attr.Disabled && !sets && isDisabledUpstream(e):
			return b.errUpstreamOwned("enable the account first")
		case ed.Type == attr.Disabled:
			write.DeleteDocument(w, view.DisabledBySync, view.DocumentKey(e.ID)) // from now on it is a local decision
		case (ed.Type == attr.Locked || ed.Type == attr.LockoutTime) && !sets && e.Value(attr.LockoutTime) != "" && w.Lock(e).At == 0:
			return b.errUpstreamOwned("unlock the account")
		case ed.Type == attr.Control:
			return b.errUpstreamOwned("userAccountControl is synced: write ambitDisabled here, or change it")
		case !attr.IsLocal(ed.Type) && !attr.IsSecret(ed.Type):
			return b.errUpstreamOwned(ed.Type.Name + " is synced: change it")
		}
	}
	return nil
}

// CheckRename lets a synced entry move only to where the upstream has it: that decides a move that was held back.
func (svc *Service) CheckRename(w *write.Tx, e, parent *store.Entry, rdn schema.RDN) error {
	if b := svc.sourceOfDomain(w.Viewer, w.Raw.Container(e.ID)); b != nil {
		return proto.Refuse(proto.Unwilling, "the configuration gives the domain an upstream by this name: take that out first")
	}
	b := svc.SourceOf(w.Viewer, e)
	if b == nil {
		return svc.checkArrival(w, e, parent)
	}
	if same := w.Raw.Child(e.Parent, rdn.Key); b.heldMove(e) == parent.ID && same != nil && same.ID == e.ID {
		return nil
	}
	return b.errUpstreamOwned("the entry is synced: rename or move it")
}

// heldMove returns the new parent of an entry whose move waits for a local decision, or zero.
func (b *Source) heldMove(e *store.Entry) place.ID {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.held[e.ID]
}

// Reserves reports whether an action on one of its entries is for the upstream alone. Only a move has a new parent.
func (b *Source) Reserves(action string, actor, target, newParent *store.Entry) bool {
	switch action {
	case "set-password":
		return actor.ID != target.ID
	case "move", "move-user":
		to := b.heldMove(target)
		return to == 0 || newParent != nil && newParent.ID != to
	}
	return slices.Contains(strings.Fields(`update update-user update-group update-ou delete delete-user delete-group delete-ou
		set-api-key set-service-user set-members set-ssh-key`), action)
}

// checkArrival keeps what was once synced out of another domain's upstream, whose next sync would delete it.
func (svc *Service) checkArrival(w *write.Tx, e, parent *store.Entry) error {
	to := w.ContainerPath(parent).Domain()
	if to == w.Above(e).Domain() || svc.sourceOfDomain(w.Viewer, w.Raw.Container(to)) == nil {
		return nil
	}
	errForeign := proto.Refuse(proto.Unwilling, "an entry that was synced from elsewhere cannot move into a domain with an upstream")
	if attr.IsSet(e, attr.Synced) {
		return errForeign
	}
	if e.Kind.IsContainer() {
		for below := range w.Raw.Descendants(e.ID) {
			if attr.IsSet(below, attr.Synced) {
				return errForeign
			}
		}
	}
	return nil
}

// CheckDelete covers subtrees too: a synced entry sits only in synced OUs and in its domain.
func (svc *Service) CheckDelete(w *write.Tx, e *store.Entry) error {
	if b := svc.SourceOf(w.Viewer, e); b != nil {
		return b.errUpstreamOwned("the entry is synced: delete it")
	}
	if e.Kind == place.Domain && svc.sourceOfDomain(w.Viewer, w.Raw.Container(e.ID)) != nil {
		return proto.Refuse(proto.Unwilling, "the configuration gives the domain an upstream: take that out first")
	}
	return nil
}

// passThrough has the upstream change a synced account's password, between two attempts of the write.
func passThrough(w *write.Tx, b *Source, e *store.Entry, p *write.PasswordChange) error {
	switch {
	case e.ID != w.Self.ID || p.New == "":
		return b.errUpstreamOwned("the account is synced: reset its password")
	case p.Old == "":
		return proto.Refuse(proto.Unwilling, "give the old password too: the upstream directory of %s needs it", b.Domain)
	case p.Prepared:
		w.ReplaceCredential(e, store.Secrets{})
		e.Set(attr.PasswordSet) // or the next sync would take this change for another
		w.KeepOwnSession(e.Secrets.Serial)
		return nil
	case w.Lock(e).At != 0:
		return proto.WithReason(proto.Refuse(p.WrongFault, "the account is locked, so its old password is not checked"), proto.AccountLocked)
	}
	w.ActOutside(func(ctx context.Context) error {
		err := b.client.ChangePassword(ctx, e.UUID, p.Old, p.New)
		answer, refused := errors.AsType[*upstream.Refusal](err)
		if !refused {
			b.passwords.forget(e.UUID)
		}
		p.Prepared = err == nil
		switch {
		case err == nil:
			return nil
		case !refused:
			w.Env.Options.Logger.Warn("the upstream cannot change a password", "domain", b.Domain, "error", err)
			return proto.ErrUpstreamDown
		case answer.Code == upstream.WrongPassword:
			return proto.ErrWrongOld(p.WrongFault, e.ID)
		case answer.Code == upstream.NotPermitted:
			return proto.Refuse(proto.Denied, "%v", answer)
		case answer.Code == upstream.WeakPassword:
			return proto.WithReason(proto.Refuse(proto.ConstraintViolation, "%v", answer), proto.PasswordRefused)
		case answer.Code == upstream.Locked:
			return proto.WithReason(proto.Refuse(proto.ConstraintViolation, "%v", answer), proto.AccountLocked)
		}
		return proto.Refuse(proto.ConstraintViolation, "%v", answer)
	})
	return nil
}

// SetPassword has the upstream change the password of a synced account, and reports whether the account is one.
func (svc *Service) SetPassword(w *write.Tx, e *store.Entry, p *write.PasswordChange) (synced bool, err error) {
	b := svc.SourceOf(w.Viewer, e)
	if b == nil {
		return false, nil
	}
	return true, passThrough(w, b, e, p)
}
