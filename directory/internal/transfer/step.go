package transfer

import (
	"errors"
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/write"
)

// step runs a request as it would run on its own, with its checks and its audit record.
// Only a request that sets a password gets the record's change of password, which outlives the attempt.
func step[Request any](l *loader, it fileRecord, action string, form *write.StoredForm[Request], run func(*write.Tx, Request) error, req Request, setsPassword bool) error {
	password := new(write.PasswordChange)
	if setsPassword {
		password = l.passwordOf(it)
	}
	w, err := pipeline.Step(l.Tx, l.caller, action, password, func(w *write.Tx) error {
		w.StoreRequest = func() *write.StoredRequest {
			stored := form.Store(w, req)
			stored.Action = action
			return stored
		}
		return run(w, req)
	})
	if w.Committed != nil {
		l.committed = append(l.committed, w.Committed)
	}
	if errors.Is(err, write.ErrDeferred) {
		l.later(it, password, w.DeferredWork)
		return nil
	}
	if why := refusalIn(err); why != nil && !l.offline && len(l.refused) < maxAuditedRefusals {
		l.refused = append(l.refused, refusedStep{w.Event, why})
	}
	return err
}

func (l *loader) isSecret(a proto.Attribute) bool { return attr.IsSecret(l.useOf(a.Name).Type) }

func (l *loader) add(it fileRecord, req proto.AddRequest) error {
	return step(l, it, "add", write.StoredAdd, (*write.Tx).Add, req, slices.ContainsFunc(req.Attributes, l.isSecret))
}

func (l *loader) modify(it fileRecord, req proto.ModifyRequest) error {
	setsPassword := slices.ContainsFunc(req.Changes, func(c proto.Change) bool { return l.isSecret(c.Attribute) })
	return step(l, it, "modify", write.StoredModify, func(w *write.Tx, req proto.ModifyRequest) error {
		if l.offline {
			l.passHash(&req, w.Password)
		}
		return w.Modify(req)
	}, req, setsPassword)
}
