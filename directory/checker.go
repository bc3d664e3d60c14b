package directory

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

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
func (v *viewer) eligible(p *pending) (checkers []*store.Entry) {
	for e := range v.accountsWith(attrPrivilege, "approve-operations") {
		if v.checkAccountActive(e) == nil && v.mayCheck(v.dir.policy.Actor(v.target(e)), p).Allowed() {
			checkers = append(checkers, e)
		}
	}
	return checkers
}

// Checkers lists those who could decide one of the caller's own operations.
func (d *Directory) Checkers(ctx context.Context, c *Caller, id string) (list []Checker, err error) {
	err = d.read(ctx, c, "pending", func(v *viewer) error {
		p, err := v.ownPending(id)
		if err != nil {
			return err
		}
		for _, e := range v.eligible(p) {
			list = append(list, Checker{checkerID(id, e), displayName(e)})
		}
		return nil
	})
	slices.SortStableFunc(list, func(a, b Checker) int { return strings.Compare(a.Name, b.Name) })
	return list, err
}

// NameChecker leaves one of the caller's own operations to one checker, given
// by a Checker's ID or Name. With "" any eligible one may decide again.
func (d *Directory) NameChecker(ctx context.Context, c *Caller, id, checker string) error {
	if d.follows() {
		return d.forward(ctx, c, "NameChecker", id, checker)
	}
	return d.write(ctx, c, "name-checker", func(w *writer) error {
		p, err := w.ownPending(id)
		if err != nil {
			return err
		}
		w.aboutPending(id, *p, "")
		named := slices.DeleteFunc(w.eligible(p), func(e *store.Entry) bool {
			return checkerID(id, e) != checker && !strings.EqualFold(displayName(e), checker)
		})
		switch {
		case checker == "":
			p.Checker = 0
		case len(named) == 0:
			return refuse(ConstraintViolation, "that is not one of the checkers who could decide this operation")
		case len(named) > 1:
			return refuse(ConstraintViolation, "several checkers have that name: give the ID of one")
		default:
			p.Checker = named[0].ID
		}
		openOperations.Put(w.tx, id, *p)
		return nil
	})
}
