package pipeline

import (
	"bytes"
	"encoding/gob"
	"reflect"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/internal/place"
)

// forwardedCall is followed by the arguments.
type forwardedCall struct {
	Method string
	Origin proto.Origin
	Caller *ForwardedCaller // nil is anonymous
}

// ForwardedCaller says what a node has seen proved. The leader checks that it still holds.
type ForwardedCaller struct {
	Account          place.ID
	Serial           uint64
	Owner            bool
	MustChange       bool
	Token, SpentCode string
}

// forwardedReply is followed by the result, if the method has one.
type forwardedReply struct {
	Refusal       *proto.Error
	Failure       string           // of any other error
	Caller        *ForwardedCaller // if it has changed its own password
	Before, After *proto.Entry
}

// ForwardedFrom takes nil.
func ForwardedFrom(c *session.Caller) *ForwardedCaller {
	if c == nil {
		return nil
	}
	return &ForwardedCaller{c.Account, c.Serial.Load(), c.Owner, c.MustChange.Load(), c.SessionToken, c.SpentCode}
}

// CallerFrom returns the caller that another node has described, or nil for none.
func (p *Pipeline) CallerFrom(f *ForwardedCaller, origin proto.Origin) *session.Caller {
	if f == nil {
		return nil
	}
	c := &session.Caller{Pools: &p.Pools, Account: f.Account, Origin: origin, Owner: f.Owner, SessionToken: f.Token, SpentCode: f.SpentCode}
	c.Serial.Store(f.Serial)
	c.MustChange.Store(f.MustChange)
	return c
}

// arguments returns the parts of a request that travel, each as a value of its own.
func (op *Operation[Request, Result]) arguments(req *Request) (parts []reflect.Value) {
	whole := reflect.ValueOf(req).Elem()
	if _, empty := any(*req).(None); !op.Positional && !empty {
		return []reflect.Value{whole}
	}
	for _, field := range whole.Fields() {
		parts = append(parts, field)
	}
	return parts
}

func (op *Operation[Request, Result]) hasResult() bool {
	return reflect.TypeFor[Result]() != reflect.TypeFor[None]()
}

func (op *Operation[Request, Result]) wireTypes() (arguments, results []reflect.Type) {
	for _, argument := range op.arguments(new(Request)) {
		arguments = append(arguments, argument.Type())
	}
	if op.hasResult() {
		results = append(results, reflect.TypeFor[Result]())
	}
	return arguments, results
}

// WireTypes returns, by the name of each operation, the types of the values that make up its call and its reply.
func (p *Pipeline) WireTypes() (calls, replies map[string][]reflect.Type) {
	calls, replies = map[string][]reflect.Type{}, map[string][]reflect.Type{}
	for name, op := range p.operations {
		arguments, results := op.wireTypes()
		calls[name] = append([]reflect.Type{reflect.TypeFor[forwardedCall]()}, arguments...)
		replies[name] = append([]reflect.Type{reflect.TypeFor[forwardedReply]()}, results...)
	}
	return calls, replies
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

// EncodeValues says before each value whether there is one, since gob has no nil.
func EncodeValues(values []any) ([]byte, error) {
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

// DecodeValue reads one value that EncodeValues wrote. For a nil, into stays as it is.
func DecodeValue(decoder *gob.Decoder, into any) error {
	var present bool
	if err := decoder.Decode(&present); err != nil || !present {
		return err
	}
	return decoder.Decode(into)
}
