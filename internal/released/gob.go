package released

import (
	"fmt"
	"maps"
	"strconv"
	"testing"
)

// gobType is a type as a stream defines it. With neither fields nor elements, it travels as bytes.
type gobType struct {
	fields    []gobField
	key, elem int
}

type gobField struct {
	name string
	id   int
}

// The type numbers that every stream starts with; see "Encoding Details" in encoding/gob.
const (
	gobBool = 1 + iota
	gobInt
	gobUint
	gobFloat
	gobBytes
	gobString
)

const (
	gobWireType = 16 + iota
	gobArrayType
	gobCommonType
	gobSliceType
	gobStructType
	gobFieldType
	gobFieldList
	gobMapType
	gobOpaqueType
)

var gobDefinitions = map[int]gobType{
	gobBytes: {}, gobString: {},
	gobWireType: {fields: []gobField{
		{"T", gobArrayType}, {"T", gobSliceType}, {"T", gobStructType}, {"T", gobMapType},
		{"T", gobOpaqueType}, {"T", gobOpaqueType}, {"T", gobOpaqueType},
	}},
	gobCommonType: {fields: []gobField{{"Name", gobString}, {"Id", gobInt}}},
	gobArrayType:  {fields: []gobField{{"Common", gobCommonType}, {"Elem", gobInt}, {"Len", gobInt}}},
	gobSliceType:  {fields: []gobField{{"Common", gobCommonType}, {"Elem", gobInt}}},
	gobStructType: {fields: []gobField{{"Common", gobCommonType}, {"Field", gobFieldList}}},
	gobFieldType:  {fields: []gobField{{"Name", gobString}, {"Id", gobInt}}},
	gobFieldList:  {elem: gobFieldType},
	gobMapType:    {fields: []gobField{{"Common", gobCommonType}, {"Key", gobInt}, {"Elem", gobInt}}},
	gobOpaqueType: {fields: []gobField{{"Common", gobCommonType}}},
}

// GobFields returns all that a gob stream carries, under paths such as "3.Request.Name", where 3
// counts the stream's values. It uses no Go types, so it sees the fields that a decoder would drop.
func GobFields(t *testing.T, stream []byte) map[string]string {
	t.Helper()
	r, fields := &gobReader{t: t, rest: stream, types: maps.Clone(gobDefinitions)}, map[string]string{}
	for n := 0; len(r.rest) > 0; {
		r.uint() // the length of the message
		id := r.int()
		if id < 0 {
			r.define(-id)
			continue
		}
		if r.types[id].fields == nil {
			r.uint() // what is no struct travels as the only field of one
		}
		r.value(id, strconv.Itoa(n), fields)
		n++
	}
	return fields
}

type gobReader struct {
	t     *testing.T
	rest  []byte
	types map[int]gobType
}

func (r *gobReader) take(n uint64) (taken []byte) {
	if n > uint64(len(r.rest)) {
		r.t.Fatal("the gob stream is cut short")
	}
	taken, r.rest = r.rest[:n], r.rest[n:]
	return taken
}

func (r *gobReader) uint() (n uint64) {
	first := r.take(1)[0]
	if first < 0x80 {
		return uint64(first)
	}
	for _, b := range r.take(uint64(-first)) {
		n = n<<8 | uint64(b)
	}
	return n
}

func (r *gobReader) int() int {
	n := r.uint()
	if n&1 != 0 {
		return ^int(n >> 1)
	}
	return int(n >> 1)
}

func (r *gobReader) define(id int) {
	parts := map[string]string{}
	r.value(gobWireType, "", parts)
	number := func(path string) int {
		n, _ := strconv.Atoi(parts[path]) // 0 if absent
		return n
	}
	defined := gobType{key: number(".T.Key"), elem: number(".T.Elem")}
	for i := 0; ; i++ {
		field := fmt.Sprintf(".T.Field[%d]", i)
		if parts[field+".Name"] == "" {
			break
		}
		defined.fields = append(defined.fields, gobField{parts[field+".Name"], number(field + ".Id")})
	}
	r.types[id] = defined
}

func (r *gobReader) value(id int, path string, into map[string]string) {
	switch defined, known := r.types[id]; {
	case id == gobInt:
		into[path] = strconv.Itoa(r.int())
	case id == gobBool || id == gobUint || id == gobFloat:
		into[path] = strconv.FormatUint(r.uint(), 10)
	case !known:
		r.t.Fatalf("%s: cannot read gob's type %d", path, id)
	case defined.fields != nil:
		at := -1
		for step := r.uint(); step != 0; step = r.uint() {
			at += int(step)
			r.value(defined.fields[at].id, path+"."+defined.fields[at].name, into)
		}
	case defined.elem != 0:
		for i := range r.uint() {
			item := fmt.Sprintf("%s[%d]", path, i)
			if defined.key != 0 {
				r.value(defined.key, item+"key", into)
			}
			r.value(defined.elem, item, into)
		}
	default:
		into[path] = string(r.take(r.uint()))
	}
}
