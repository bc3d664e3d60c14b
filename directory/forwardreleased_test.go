package directory

import (
	"bytes"
	"encoding/base64"
	"encoding/gob"
	"encoding/json"
	"fmt"
	"maps"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/internal/released"
)

// wireEvent travels as JSON, in the first argument of refusalFor.
var wireEvent = reflect.TypeFor[audit.Event]()

// TestReleasedForwarding is the promise that a node works beside one of the last release. Each line
// of the record is a method, a request and a reply, as that release encoded them, in base64.
func TestReleasedForwarding(t *testing.T) {
	const record = "forwarded.txt"
	leader := newOpened(t)
	calls, replies := leader.pipeline.WireTypes()
	for _, line := range released.Read(t, record) {
		parts := strings.Fields(line)
		t.Run(parts[0], func(t *testing.T) {
			method, request, reply := parts[0], wireBytes(t, parts[1]), wireBytes(t, parts[2])
			requestTypes, replyTypes := calls[method], replies[method]
			if requestTypes == nil {
				t.Fatalf("%s is no longer served", method)
			}
			values := wantWireKept(t, "request", request, requestTypes)
			wantWireKept(t, "reply", reply, replyTypes)
			if method == "refusalFor" {
				in := json.NewDecoder(bytes.NewReader(values[1].Bytes()))
				in.DisallowUnknownFields()
				if err := in.Decode(reflect.New(wireEvent).Interface()); err != nil {
					t.Errorf("the event: %v", err)
				}
			}
			// The values mean nothing, so a refusal is fine. A call that is not understood is a failure.
			if caller := values[0].FieldByName("Caller"); !caller.IsNil() {
				caller.Elem().FieldByName("Owner").SetBool(false) // no real owner has an account as well
			}
			answer := leader.pipeline.ServeForwarded(t.Context(), wireStream(t, values))
			if failure := released.GobFields(t, answer)["1.Failure"]; failure != "" {
				t.Errorf("the leader fails: %s", failure)
			}
		})
	}
	released.Renew(t, record, func() []string { return todaysWire(t, calls, replies) })
}

func wireBytes(t *testing.T, text string) []byte {
	stream, err := base64.StdEncoding.DecodeString(text)
	if err != nil {
		t.Fatal(err)
	}
	return stream
}

func wireStream(t *testing.T, values []reflect.Value) []byte {
	var plain []any
	for _, v := range values {
		plain = append(plain, v.Interface())
	}
	stream, err := pipeline.EncodeValues(plain)
	if err != nil {
		t.Fatal(err)
	}
	return stream
}

// wantWireKept decodes a released stream with today's types and encodes it again. Only a field that
// is both read and written under its released name comes through, so this checks both directions.
func wantWireKept(t *testing.T, what string, stream []byte, types []reflect.Type) (values []reflect.Value) {
	decoder := gob.NewDecoder(bytes.NewReader(stream))
	for _, typ := range types {
		v := reflect.New(typ)
		if err := pipeline.DecodeValue(decoder, v.Interface()); err != nil {
			t.Fatalf("the %s, as %v: %v", what, typ, err)
		}
		values = append(values, v.Elem())
	}
	then, now := released.GobFields(t, stream), released.GobFields(t, wireStream(t, values))
	for _, field := range slices.Sorted(maps.Keys(then)) {
		if got, kept := now[field]; !kept {
			t.Errorf("the %s has lost %s", what, field)
		} else if got != then[field] {
			t.Errorf("the %s has %q in %s, want %q", what, got, field, then[field])
		}
	}
	return values
}

// todaysWire makes the lines of the record.
func todaysWire(t *testing.T, calls, replies map[string][]reflect.Type) (lines []string) {
	add := func(method string, request, reply []reflect.Value) {
		request[0].FieldByName("Method").SetString(method)
		text := base64.StdEncoding.EncodeToString
		lines = append(lines, method+" "+text(wireStream(t, request))+" "+text(wireStream(t, reply)))
	}
	for _, method := range slices.Sorted(maps.Keys(calls)) { // gob numbers types as it meets them
		f := wireFiller{t: t, inside: map[reflect.Type]int{}}
		requestTypes, replyTypes := calls[method], replies[method]
		request, reply := f.filled(requestTypes...), f.filled(replyTypes...)
		if method == "refusalFor" {
			text, err := json.Marshal(f.filled(wireEvent)[0].Interface())
			if err != nil {
				t.Fatal(err)
			}
			request[1].SetBytes(text)
		}
		add(method, request, reply)
	}
	// Absence has an encoding too: no caller, a nil argument, and no error.
	const settings = "SetSessionSettings"
	add(settings,
		[]reflect.Value{reflect.New(calls[settings][0]).Elem(), reflect.ValueOf((*SessionLimits)(nil))}, []reflect.Value{reflect.Zero(replies[settings][0])})
	return lines
}

// wireFiller gives each field a value of its own. None is zero, since gob leaves those out.
type wireFiller struct {
	t      *testing.T
	last   int
	inside map[reflect.Type]int
}

func (f *wireFiller) filled(types ...reflect.Type) (values []reflect.Value) {
	for _, typ := range types {
		v := reflect.New(typ).Elem()
		f.fill(v)
		values = append(values, v)
	}
	return values
}

func (f *wireFiller) fill(v reflect.Value) {
	typ := v.Type()
	f.last++
	f.inside[typ]++
	defer func() { f.inside[typ]-- }()
	switch kind := v.Kind(); {
	case f.inside[typ] > 1 && kind != reflect.Struct, kind == reflect.Func: // a type within itself ends; functions do not travel
	case typ == reflect.TypeFor[time.Time]():
		v.Set(reflect.ValueOf(time.Unix(int64(f.last), 0).UTC()))
	case typ == reflect.TypeFor[netip.Addr]():
		v.Set(reflect.ValueOf(netip.AddrFrom4([4]byte{192, 0, 2, byte(f.last)})))
	case kind == reflect.Bool:
		v.SetBool(true)
	case kind == reflect.String:
		v.SetString(fmt.Sprint("text", f.last))
	case v.CanInt():
		v.SetInt(int64(f.last))
	case v.CanUint():
		v.SetUint(uint64(f.last))
	case kind == reflect.Pointer:
		v.Set(f.filled(typ.Elem())[0].Addr())
	case kind == reflect.Slice:
		v.Set(reflect.Append(v, f.filled(typ.Elem())...))
	case kind == reflect.Map: // one item, so that there is one order
		item := f.filled(typ.Key(), typ.Elem())
		v.Set(reflect.MakeMap(typ))
		v.SetMapIndex(item[0], item[1])
	case kind == reflect.Array:
		for i := range v.Len() {
			f.fill(v.Index(i))
		}
	case kind == reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				f.fill(value)
			}
		}
	default:
		f.t.Fatalf("no value for %v", typ)
	}
	if v.Kind() != reflect.Func && f.inside[typ] == 1 && v.IsZero() {
		f.t.Fatalf("%v is still zero", typ)
	}
}
