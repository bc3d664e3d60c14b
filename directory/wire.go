package directory

import (
	"bytes"
	"encoding/gob"
	"reflect"

	"example.com/ambit/directory/internal/session"
	"example.com/ambit/internal/place"
)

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

// forwardedFrom takes nil.
func forwardedFrom(c *session.Caller) *forwardedCaller {
	if c == nil {
		return nil
	}
	return &forwardedCaller{c.Account, c.Serial.Load(), c.Owner, c.MustChange.Load(), c.SessionToken, c.SpentCode}
}

func (p *pipeline) callerFrom(f *forwardedCaller, origin Origin) *session.Caller {
	if f == nil {
		return nil
	}
	c := &session.Caller{Pools: &p.sessions, Account: f.Account, Origin: origin, Owner: f.Owner, SessionToken: f.Token, SpentCode: f.SpentCode}
	c.Serial.Store(f.Serial)
	c.MustChange.Store(f.MustChange)
	return c
}

// arguments returns the parts of a request that travel, each as a value of its own.
func (op *operation[Request, Result]) arguments(req *Request) (parts []reflect.Value) {
	whole := reflect.ValueOf(req).Elem()
	if _, empty := any(*req).(none); !op.Positional && !empty {
		return []reflect.Value{whole}
	}
	for _, field := range whole.Fields() {
		parts = append(parts, field)
	}
	return parts
}

func (op *operation[Request, Result]) hasResult() bool {
	return reflect.TypeFor[Result]() != reflect.TypeFor[none]()
}

func (op *operation[Request, Result]) wireTypes() (arguments, results []reflect.Type) {
	for _, argument := range op.arguments(new(Request)) {
		arguments = append(arguments, argument.Type())
	}
	if op.hasResult() {
		results = append(results, reflect.TypeFor[Result]())
	}
	return arguments, results
}

// WireTypes returns, by the name of each operation, the types of the values that make up its call and its reply.
func (p *pipeline) WireTypes() (calls, replies map[string][]reflect.Type) {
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
