package pipeline

import (
	"context"
	"encoding/gob"
	"errors"
	"reflect"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
)

// None is the request of an operation that takes no arguments, or the result of one that gives none.
type None struct{}

// Operation describes a call that may change the directory. In a cluster it runs on the leader.
type Operation[Request, Result any] struct {
	// Name is sent between nodes. The request and the result travel as gob, so nodes of two
	// releases agree while fields are only added. Any other change needs a new name.
	Name string
	// Positional has each field of the request travel as a value of its own, in order.
	Positional bool

	// An operation that is one transaction has Write, and Action for its audit record.
	// With Stored it can wait for approval.
	Action string
	Write  func(*write.Tx, Request) (Result, error)
	Stored *write.StoredForm[Request]

	// Any other operation has Run.
	Run func(context.Context, *session.Caller, Request) (Result, error)

	pipeline *Pipeline
}

// operationRow is an operation of any request and result.
type operationRow interface {
	serve(context.Context, *session.Caller, *gob.Decoder) (reply forwardedReply, results []any)
	replay(*write.Tx, *write.StoredRequest) (known bool, err error)
	wireTypes() (arguments, results []reflect.Type)
}

// Define adds an operation to the pipeline's table.
func Define[Request, Result any](p *Pipeline, op Operation[Request, Result]) *Operation[Request, Result] {
	op.pipeline = p
	p.operations[op.Name] = &op
	return &op
}

// Do runs the operation, here or on the leader. It returns when this node has what was written.
func (op *Operation[Request, Result]) Do(ctx context.Context, c *session.Caller, req Request) (result Result, err error) {
	switch {
	case op.pipeline.Follows():
		return op.forward(ctx, c, req)
	case op.Run != nil:
		return op.Run(ctx, c, req)
	}
	err = op.pipeline.Write(ctx, c, op.Action, func(w *write.Tx) (err error) {
		if op.Stored != nil {
			w.StoreRequest = func() *write.StoredRequest {
				stored := op.Stored.Store(w, req)
				stored.Action = op.Action
				return stored
			}
		}
		result, err = op.Write(w, req)
		return err
	})
	if why, refused := errors.AsType[*proto.Error](err); err != nil && (!refused || why.Pending == "") {
		return *new(Result), err
	}
	return result, err // one that waits for approval keeps its result
}

// Call is Do for an operation whose result is of no interest.
func (op *Operation[Request, Result]) Call(ctx context.Context, c *session.Caller, req Request) error {
	_, err := op.Do(ctx, c, req)
	return err
}

func (op *Operation[Request, Result]) replay(w *write.Tx, stored *write.StoredRequest) (known bool, err error) {
	if op.Stored == nil || op.Action != stored.Action {
		return false, nil
	}
	_, err = op.Write(w, op.Stored.Load(stored))
	return true, err
}

// Replay runs an approved request within the write that approves it, with the rights that its maker has now.
func (p *Pipeline) Replay(outer *write.Tx, maker *store.Entry, id string, held *write.Pending) error {
	actAsMaker := func(w *write.Tx, request *write.StoredRequest) {
		w.EffectiveRights = *w.RightsOf(maker)
		w.ActAs(&session.Caller{Account: maker.ID, Origin: held.Origin})
		w.Password = request.Password()
		w.Event.Action, w.Event.Message = request.Action, "approved as operation "+id
	}
	_, err := outer.Step(func(w *write.Tx) error {
		actAsMaker(w, held.Request)
		w.Approved = &held.Proposal
		if len(held.Request.Steps) == 0 {
			return p.runStored(w, held.Request)
		}
		w.Event.Global = true
		w.GatherSteps(held.Request.Action)
		for _, request := range held.Request.Steps {
			if _, err := w.Step(func(step *write.Tx) error {
				actAsMaker(step, &request)
				return p.runStored(step, &request)
			}); err != nil {
				return err
			}
		}
		return nil
	})
	return err
}

func (p *Pipeline) runStored(w *write.Tx, request *write.StoredRequest) error {
	for _, op := range p.operations {
		if known, err := op.replay(w, request); known {
			return err
		}
	}
	return proto.Refuse(proto.Unwilling, "this release does not know that kind of request")
}
