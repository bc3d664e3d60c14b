package maintenance

import (
	"context"
	"time"

	"example.com/ambit/directory/cluster"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// ErrSingleNode refuses what only a node of a cluster can do.
var ErrSingleNode = proto.Refuse(proto.Unwilling, "this is a single node: make it a cluster with ambit cluster init")

// AuditMembership records a change of the cluster's members, in the transaction that makes it.
func (svc *Service) AuditMembership(tx *store.Tx, action, message string) error {
	return svc.RunAsSystem(tx, policy.Housekeeping, func(w *write.Tx) error { return recordMembership(w, action, message) })
}

// FoundCluster is AuditMembership for the first node.
func (svc *Service) FoundCluster(tx *store.Tx, action, message string) error {
	return svc.RunAsSystem(tx, policy.Housekeeping, func(w *write.Tx) error {
		// All nodes must come to have one key, so it cannot wait for the first authenticator.
		if _, err := w.Seal(nil, view.KeyProofPurpose); err != nil {
			return err
		}
		return recordMembership(w, action, message)
	})
}

// RecordMembership is AuditMembership for a change that has been made already.
func (svc *Service) RecordMembership(ctx context.Context, action, message string) error {
	return svc.WriteAsSystem(ctx, policy.Housekeeping, func(w *write.Tx) error { return recordMembership(w, action, message) })
}

func recordMembership(w *write.Tx, action, message string) error {
	return w.Record(audit.Event{Action: action, Origin: session.Owner().Origin, Target: w.RefTo(w.Raw.Container(place.SuffixID).Entry), Message: message})
}

// ClusterStatus describes the cluster as this node sees it, to a holder of manage-settings.
func (svc *Service) ClusterStatus(ctx context.Context, c *session.Caller) (status cluster.Status, err error) {
	if c != nil && c.Owner && svc.Node != nil {
		return svc.Node.Status(), nil // with no read, which a damaged store would refuse
	}
	err = svc.Read(ctx, c, "cluster", func(v *view.Viewer) error { return proto.Refusal(v.Actor.May(policy.ManageSettings)) })
	if err == nil && svc.Node != nil {
		status = svc.Node.Status()
	}
	return status, err
}

// InviteNode returns a token with which one node can join. That node gets every secret, so it is for the owner of the files alone.
func (svc *Service) InviteNode(ctx context.Context, c *session.Caller, lifetime time.Duration) (token string, err error) {
	if err := svc.mayChangeMembers(ctx, c); err != nil {
		return "", err
	}
	token, err = svc.Node.Invite(ctx, lifetime)
	return token, proto.TranslateCluster(err)
}

// RemoveNode takes a node out of the cluster, for the owner of the files alone.
func (svc *Service) RemoveNode(ctx context.Context, c *session.Caller, name string) error {
	if err := svc.mayChangeMembers(ctx, c); err != nil {
		return err
	}
	return proto.TranslateCluster(svc.Node.Remove(ctx, name))
}

func (svc *Service) mayChangeMembers(ctx context.Context, c *session.Caller) error {
	return svc.Read(ctx, c, "cluster", func(*view.Viewer) error {
		err := proto.Refusal(policy.MayAsOwner(policy.ChangeNodes, c.Owner))
		if err == nil && svc.Node == nil {
			return ErrSingleNode
		}
		return err
	})
}
