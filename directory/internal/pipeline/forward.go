package pipeline

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"reflect"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
)

// In a cluster only the leader writes. Elsewhere an operation starts by
// sending its name, caller and request there, where the same operation runs.

type forwardedKey struct{}

func (op *Operation[Request, Result]) forward(ctx context.Context, c *session.Caller, req Request) (result Result, err error) {
	if c != nil && c.SessionToken == "" {
		// The session of a bind is known here alone.
		err := op.pipeline.Inspect(ctx, func(v *view.Viewer) error { return session.Admit(v, c) })
		if err != nil && !errors.Is(err, proto.ErrChangeFirst) {
			return result, op.pipeline.AuditRead(ctx, c, "write", "", err)
		}
	}
	return op.AskLeader(ctx, c, req)
}

// AskLeader runs the operation on the leader, with no look at the caller's session here.
func (op *Operation[Request, Result]) AskLeader(ctx context.Context, c *session.Caller, req Request) (result Result, err error) {
	if ctx.Value(forwardedKey{}) != nil {
		return result, proto.Refuse(proto.Unavailable, "the leader of the cluster has just changed, and nothing else has: try again")
	}
	call := forwardedCall{Method: op.Name, Origin: proto.OriginOf(ctx), Caller: ForwardedFrom(c)}
	if c != nil {
		call.Origin = c.Origin
	}
	values := []any{call}
	for _, argument := range op.arguments(&req) {
		values = append(values, argument.Interface())
	}
	request, err := EncodeValues(values)
	if err != nil {
		return result, err
	}
	answer, lost := op.pipeline.Node.Forward(ctx, request)
	if answer == nil {
		return result, proto.TranslateCluster(lost)
	}
	var reply forwardedReply
	decoder := gob.NewDecoder(bytes.NewReader(answer))
	err = DecodeValue(decoder, &reply)
	if err == nil && op.hasResult() && reply.Failure == "" {
		err = DecodeValue(decoder, &result)
		restoreEmptyLists(reflect.ValueOf(&result).Elem())
	}
	if err != nil {
		return result, fmt.Errorf("the leader's reply to %s: %w", op.Name, err)
	}
	return result, reply.deliver(c, proto.ConditionsOf(req), lost)
}

// deliver does here what the operation has done to its caller and its request, and returns its error.
func (r forwardedReply) deliver(c *session.Caller, conditions proto.Conditions, lost error) error {
	if r.Caller != nil {
		c.Serial.Store(r.Caller.Serial)
		c.MustChange.Store(r.Caller.MustChange)
	}
	if conditions.Before != nil {
		conditions.Before.Entry = r.Before
	}
	if conditions.After != nil {
		conditions.After.Entry = r.After
	}
	switch {
	case r.Refusal != nil:
		return r.Refusal
	case r.Failure != "":
		return fmt.Errorf("on the leader: %s", r.Failure)
	}
	return proto.TranslateCluster(lost)
}

// ServeForwarded answers a call from another node, on the leader.
func (p *Pipeline) ServeForwarded(ctx context.Context, request []byte) []byte {
	var call forwardedCall
	decoder := gob.NewDecoder(bytes.NewReader(request))
	if err := DecodeValue(decoder, &call); err != nil || p.operations[call.Method] == nil {
		return failedReply(fmt.Errorf("the call %q is unknown: the nodes may run different releases", call.Method))
	}
	c := p.CallerFrom(call.Caller, call.Origin)
	if c != nil {
		c.Remote = true
	}
	ctx = context.WithValue(proto.WithOrigin(ctx, call.Origin), forwardedKey{}, true)
	reply, results := p.operations[call.Method].serve(ctx, c, decoder)
	if now := ForwardedFrom(c); now != nil && *now != *call.Caller {
		reply.Caller = now
	}
	answer, err := EncodeValues(append([]any{reply}, results...))
	if err != nil {
		return failedReply(err)
	}
	return answer
}

func (op *Operation[Request, Result]) serve(ctx context.Context, c *session.Caller, from *gob.Decoder) (reply forwardedReply, results []any) {
	var req Request
	for _, argument := range op.arguments(&req) {
		if err := DecodeValue(from, argument.Addr().Interface()); err != nil {
			return forwardedReply{Failure: fmt.Sprintf("the arguments of %s: %v", op.Name, err)}, nil
		}
	}
	result, err := op.Do(ctx, c, req)
	if op.hasResult() {
		results = append(results, result)
	}
	return replyTo(proto.ConditionsOf(req), err), results
}

func replyTo(conditions proto.Conditions, err error) (reply forwardedReply) {
	if why, refused := errors.AsType[*proto.Error](proto.Translate(err)); refused {
		reply.Refusal = why
	} else if err != nil {
		reply.Failure = err.Error()
	}
	if conditions.Before != nil {
		reply.Before = conditions.Before.Entry
	}
	if conditions.After != nil {
		reply.After = conditions.After.Entry
	}
	return reply
}

func failedReply(err error) []byte {
	answer, _ := EncodeValues([]any{forwardedReply{Failure: err.Error()}}) // text always encodes
	return answer
}

// CatchUp gives a follower what the leader has, and reports whether to read again.
// A password or a session that was made on another node a moment ago then works here.
func (p *Pipeline) CatchUp(ctx context.Context) bool { return p.Follows() && p.Node.CatchUp(ctx) }
