package maintenance

import (
	"context"
	"strconv"

	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// RescueRequest names the account to rescue, and its new password.
type RescueRequest struct{ UID, Password string }

// Rescue serves Directory.Rescue.
func (svc *Service) Rescue(ctx context.Context, _ *session.Caller, req RescueRequest) (account string, err error) {
	uid, password := req.UID, req.Password
	if err := write.CheckNewPassword(svc.Rules(), password); err != nil {
		return "", err
	}
	hash, err := svc.Options.Hasher.Hash(ctx, password)
	if err != nil {
		return "", proto.Translate(err)
	}
	err = svc.Write(ctx, session.Owner(), "rescue", func(w *write.Tx) error {
		w.ActAsSystem(policy.SystemActor{Task: policy.Rescue})
		old, err := rescueAccount(w, uid)
		if err != nil {
			return err
		}
		e := old.Clone()
		grantAll(w, e)
		e.Set(attr.Disabled)
		e.Set(attr.Control)
		e.Set(attr.Expires)
		e.Set(attr.ServiceUser)
		e.Lock = store.Lock{}
		w.ReplaceCredential(e, store.Secrets{Password: hash})
		w.Put(e)
		w.FreeAuthenticators(e.ID, "its account is rescued")
		// Stored sessions could fill the pool, and so keep the rescued account out.
		for name := range session.ConsoleSessions.All(w.Raw.View) {
			write.DeleteDocument(w, session.ConsoleSessions, name)
		}
		write.DeleteDocument(w, view.SessionSettings, view.PoolInteractive)
		w.Event.Target, w.Event.Message = w.RefTo(e), "new password, unlocked, all privileges and the top level"
		account = w.DN(e)
		return nil
	})
	return account, err
}

func rescueAccount(w *write.Tx, uid string) (*store.Entry, error) {
	if uid == "" {
		return w.Raw.Entry(place.FirstID), nil
	}
	if e := w.Raw.AccountIn(place.MasterID, uid); e != nil && e.Parent != place.MasterID {
		return nil, proto.Refuse(proto.ConstraintViolation, "%s is in an OU, where it cannot hold all privileges: choose another name", w.DN(e))
	} else if e != nil {
		return e, nil
	}
	err := w.Add(proto.AddRequest{
		DN: "uid=" + dn.Escape(uid) + "," + w.Raw.Container(place.MasterID).DN,
		Attributes: []proto.Attribute{
			{Name: attr.Class.Name, Values: []string{"top", "person", "organizationalPerson", "inetOrgPerson"}},
			{Name: "cn", Values: []string{uid}}, {Name: "sn", Values: []string{uid}},
		},
	})
	return w.Raw.AccountIn(place.MasterID, uid), err
}

func grantAll(w *write.Tx, e *store.Entry) {
	e.Set(attr.Privilege, policy.All.Names()...)
	e.Set(attr.Level, strconv.Itoa(w.Env.Policy.TopLevel))
}
