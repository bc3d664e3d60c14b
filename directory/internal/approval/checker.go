package approval

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
)

// Checker is an administrator whom a maker can name.
type Checker struct {
	ID   string `json:"id"` // holds for one operation, and tells nothing of the entry
	Name string `json:"name"`
}

func checkerID(operation string, e *store.Entry) string {
	hash := sha256.Sum256(append([]byte(operation), e.UUID[:]...))
	return hex.EncodeToString(hash[:8])
}

// eligible returns the accounts that could decide an operation, whatever the viewer sees.
func eligible(v *view.Viewer, p *write.Pending) (checkers []*store.Entry) {
	for e := range v.Raw.AccountsWith(attr.Privilege, "approve-operations") {
		if v.CheckAccountActive(e) == nil && mayCheck(v, v.ActorOf(e), p).Allowed() {
			checkers = append(checkers, e)
		}
	}
	return checkers
}

// Checkers lists those who could decide one of the caller's own operations.
func (svc *Service) Checkers(ctx context.Context, c *session.Caller, id string) (list []Checker, err error) {
	err = svc.Read(ctx, c, "pending", func(v *view.Viewer) error {
		p, err := ownPending(v, id)
		if err != nil {
			return err
		}
		for _, e := range eligible(v, p) {
			list = append(list, Checker{checkerID(id, e), attr.DisplayName(e)})
		}
		return nil
	})
	slices.SortStableFunc(list, func(a, b Checker) int { return strings.Compare(a.Name, b.Name) })
	return list, err
}

// CheckerChoice names a checker for the pending operation with an ID.
type CheckerChoice struct{ ID, Checker string }

// NameChecker serves Directory.NameChecker.
func NameChecker(w *write.Tx, req CheckerChoice) error {
	id, checker := req.ID, req.Checker
	p, err := ownPending(w.Viewer, id)
	if err != nil {
		return err
	}
	w.AboutPending(id, *p, "")
	named := slices.DeleteFunc(eligible(w.Viewer, p), func(e *store.Entry) bool {
		return checkerID(id, e) != checker && !strings.EqualFold(attr.DisplayName(e), checker)
	})
	switch {
	case checker == "":
		p.Checker = 0
	case len(named) == 0:
		return proto.Refuse(proto.ConstraintViolation, "that is not one of the checkers who could decide this operation")
	case len(named) > 1:
		return proto.Refuse(proto.ConstraintViolation, "several checkers have that name: give the ID of one")
	default:
		p.Checker = named[0].ID
	}
	write.PutDocument(w, write.OpenOperations, id, *p)
	return nil
}
