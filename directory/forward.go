package directory

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"reflect"

	"example.com/ambit/internal/place"
)

// In a cluster only the leader writes. Elsewhere a method that writes starts by
// sending its name, caller and arguments there, where the same method runs.

// forwardable lists those methods. Each takes a context and a caller first, and
// returns an error, after at most one result. Both travel as gob, so nodes of two
// releases agree while fields are only added; a method whose parameters change needs a new name.
var forwardable map[string]any

func init() { // not a plain initialiser, since the methods lead back to the table
	type d = *Directory
	forwardable = map[string]any{
		"Add": d.Add, "Modify": d.Modify, "Delete": d.Delete, "Rename": d.Rename, "SetPassword": d.SetPassword,
		"Logoff": d.Logoff, "EndSession": d.EndSession, "SetSessionSettings": d.SetSessionSettings,
		"Approve": d.Approve, "Reject": d.Reject, "Withdraw": d.Withdraw, "NameChecker": d.NameChecker,
		"ImportTokenFile": d.ImportTokenFile, "Resynchronise": d.Resynchronise, "ConfirmEnrolment": d.ConfirmEnrolment,
		"Upstreams": d.Upstreams, "SyncUpstream": d.SyncUpstream,

		"importHeld": d.importHeld, "rescueFor": d.rescueFor, "recordSweeping": d.recordGlobal,
		"settleFor": d.serveCommitBind, "welcomeFor": d.serveProvision, "refusalFor": d.refusalFor,
		"touchSession": d.touchSession, "allowEnding": d.allowEnding, "storeOutage": d.storeOutage,
	}
}

// forwardedCall is followed by the arguments.
type forwardedCall struct {
	Method string
	Origin Origin
	Caller *forwardedCaller // nil is anonymous
}

// forwardedCaller says what a node has seen proved. The leader checks that it still holds.
type forwardedCaller struct {
	Account          place.ID
	Serial           uint64
	Owner            bool
	MustChange       bool
	Token, SpentCode string
}

// forwardedReply is followed by the result, if the method has one.
type forwardedReply struct {
	Refusal       *Error
	Failure       string           // of any other error
	Caller        *forwardedCaller // if it has changed its own password
	Before, After *Entry
}

// conditional is a request that may ask for read-backs.
type conditional interface{ conditions() Conditions }

func (c Conditions) conditions() Conditions { return c }

func (c *Caller) forwarded() *forwardedCaller {
	if c == nil {
		return nil
	}
	return &forwardedCaller{c.account, c.serial.Load(), c.owner, c.mustChange.Load(), c.sessionToken, c.spentCode}
}

func (d *Directory) callerFrom(f *forwardedCaller, origin Origin) *Caller {
	if f == nil {
		return nil
	}
	c := &Caller{dir: d, account: f.Account, origin: origin, owner: f.Owner, sessionToken: f.Token, spentCode: f.SpentCode}
	c.serial.Store(f.Serial)
	c.mustChange.Store(f.MustChange)
	return c
}

// follows reports whether this is a node of a cluster that must leave writes to another.
func (d *Directory) follows() bool { return d.node != nil && d.node.Leading() != nil }

// forward runs a forwardable method on the leader, and returns when this node has what it wrote.
func (d *Directory) forward(ctx context.Context, c *Caller, method string, args ...any) error {
	_, err := forwardFor[struct{}](ctx, d, c, method, args...)
	return err
}

// forwardFor is forward for a method with a result.
func forwardFor[T any](ctx context.Context, d *Directory, c *Caller, method string, args ...any) (result T, err error) {
	if c != nil && c.sessionToken == "" {
		// The session of a bind is known here alone.
		err := d.inspect(ctx, func(v *viewer) error { return v.admitReader(c) })
		if err != nil && !errors.Is(err, errChangeFirst) {
			return result, d.auditRead(ctx, c, "write", "", err)
		}
	}
	return askLeader[T](ctx, d, c, method, args...)
}

type forwardedKey struct{}

func askLeader[T any](ctx context.Context, d *Directory, c *Caller, method string, args ...any) (result T, err error) {
	if ctx.Value(forwardedKey{}) != nil {
		return result, refuse(Unavailable, "the leader of the cluster has just changed, and nothing else has: try again")
	}
	call := forwardedCall{Method: method, Origin: originOf(ctx), Caller: c.forwarded()}
	if c != nil {
		call.Origin = c.origin
	}
	request, err := encodeValues(append([]any{call}, args...))
	if err != nil {
		return result, err
	}
	answer, lost := d.node.Forward(ctx, request)
	if answer == nil {
		return result, translateCluster(lost)
	}
	var reply forwardedReply
	decoder := gob.NewDecoder(bytes.NewReader(answer))
	err = decodeValue(decoder, &reply)
	if _, none := any(result).(struct{}); err == nil && !none && reply.Failure == "" {
		err = decodeValue(decoder, &result)
		restoreEmptyLists(reflect.ValueOf(&result).Elem())
	}
	if err != nil {
		return result, fmt.Errorf("the leader's reply to %s: %w", method, err)
	}
	return result, reply.deliver(c, args, lost)
}

// restoreEmptyLists undoes what gob does to the empty lists of a result, which JSON would then show as null.
func restoreEmptyLists(result reflect.Value) {
	if result.Kind() != reflect.Struct {
		return
	}
	for i := range result.NumField() {
		if list := result.Field(i); list.Kind() == reflect.Slice && list.IsNil() && list.CanSet() {
			list.Set(reflect.MakeSlice(list.Type(), 0, 0))
		}
	}
}

// deliver does here what the method has done to its caller and its request, and returns its error.
func (r forwardedReply) deliver(c *Caller, args []any, lost error) error {
	if r.Caller != nil {
		c.serial.Store(r.Caller.Serial)
		c.mustChange.Store(r.Caller.MustChange)
	}
	for _, arg := range args {
		if request, ok := arg.(conditional); ok {
			for readback, entry := range map[*Readback]*Entry{request.conditions().Before: r.Before, request.conditions().After: r.After} {
				if readback != nil {
					readback.Entry = entry
				}
			}
		}
	}
	switch {
	case r.Refusal != nil:
		return r.Refusal
	case r.Failure != "":
		return fmt.Errorf("on the leader: %s", r.Failure)
	}
	return translateCluster(lost)
}

// serveForwarded is the leader's side of forward.
func (d *Directory) serveForwarded(ctx context.Context, request []byte) []byte {
	var call forwardedCall
	decoder := gob.NewDecoder(bytes.NewReader(request))
	if err := decodeValue(decoder, &call); err != nil || forwardable[call.Method] == nil {
		return failedReply(fmt.Errorf("the call %q is unknown: the nodes may run different releases", call.Method))
	}
	method, c := reflect.ValueOf(forwardable[call.Method]), d.callerFrom(call.Caller, call.Origin)
	if c != nil {
		c.remote = true
	}
	ctx = context.WithValue(WithOrigin(ctx, call.Origin), forwardedKey{}, true)
	in := []reflect.Value{reflect.ValueOf(d), reflect.ValueOf(ctx), reflect.ValueOf(c)}
	for len(in) < method.Type().NumIn() {
		arg := reflect.New(method.Type().In(len(in)))
		if err := decodeValue(decoder, arg.Interface()); err != nil {
			return failedReply(fmt.Errorf("the arguments of %s: %w", call.Method, err))
		}
		in = append(in, arg.Elem())
	}
	out := method.Call(in)
	err, _ := out[len(out)-1].Interface().(error)
	reply := replyTo(in[len(in)-1].Interface(), err)
	if now := c.forwarded(); now != nil && *now != *call.Caller {
		reply.Caller = now
	}
	values := []any{reply}
	if len(out) > 1 {
		values = append(values, out[0].Interface())
	}
	answer, err := encodeValues(values)
	if err != nil {
		return failedReply(err)
	}
	return answer
}

func replyTo(lastArgument any, err error) (reply forwardedReply) {
	if why, refused := errors.AsType[*Error](translate(err)); refused {
		reply.Refusal = why
	} else if err != nil {
		reply.Failure = err.Error()
	}
	if request, ok := lastArgument.(conditional); ok {
		if before := request.conditions().Before; before != nil {
			reply.Before = before.Entry
		}
		if after := request.conditions().After; after != nil {
			reply.After = after.Entry
		}
	}
	return reply
}

func failedReply(err error) []byte {
	answer, _ := encodeValues([]any{forwardedReply{Failure: err.Error()}}) // text always encodes
	return answer
}

// encodeValues says before each value whether there is one, since gob has no nil.
func encodeValues(values []any) ([]byte, error) {
	var out bytes.Buffer
	encoder := gob.NewEncoder(&out)
	for _, value := range values {
		v := reflect.ValueOf(value)
		present := v.Kind() != reflect.Pointer || !v.IsNil()
		err := encoder.Encode(present)
		if err == nil && present {
			err = encoder.Encode(value)
		}
		if err != nil {
			return nil, err
		}
	}
	return out.Bytes(), nil
}

func decodeValue(decoder *gob.Decoder, into any) error {
	var present bool
	if err := decoder.Decode(&present); err != nil || !present {
		return err
	}
	return decoder.Decode(into)
}
