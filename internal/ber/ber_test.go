package ber

import (
	"bytes"
	"encoding/asn1"
	"errors"
	"math"
	"testing"
)

func TestHeader(t *testing.T) {
	for _, tc := range []struct {
		data          string
		start, length int
		err           error
	}{
		{"\x30\x05", 2, 5, nil},
		{"\x30\x81\x80", 3, 128, nil},
		{"\x30\x84\x00\x00\x00\x05", 6, 5, nil},
		{"\x30", 0, 0, ErrShort},
		{"\x30\x82\x01", 0, 0, ErrShort},
		{"\x30\x80", 0, 0, ErrMalformed},
		{"\x30\x89", 0, 0, ErrMalformed},
		{"\x1f\x01", 0, 0, ErrMalformed},
		{"\x30\x88\x7f\xff\xff\xff\xff\xff\xff\xff", 0, 0, ErrMalformed},
	} {
		_, start, length, err := Header(tc.data)
		if start != tc.start || length != tc.length || !errors.Is(err, tc.err) {
			t.Errorf("Header(%x) = %d, %d, %v; want %d, %d, %v", tc.data, start, length, err, tc.start, tc.length, tc.err)
		}
	}
}

func TestAgreesWithEncodingASN1(t *testing.T) {
	type record struct {
		Number int64
		Flag   bool
		Text   []byte
	}
	for _, number := range []int64{0, 127, 128, 256, -1, -128, -129, math.MaxInt32, math.MaxInt64, math.MinInt64} {
		for _, length := range []int{0, 119, 120, 127, 128, 255, 256, 70000} {
			in := record{number, length%2 == 0, bytes.Repeat([]byte("abc"), length)[:length]}
			want, err := asn1.Marshal(in)
			if err != nil {
				t.Fatal(err)
			}
			got, mark := Begin([]byte("before"), Sequence)
			got = End(Append(AppendBool(AppendInt(got, Integer, number), Boolean, in.Flag), OctetString, in.Text), mark)
			if string(got) != "before"+string(want) || Size(IntSize(number)+3+Size(length)) != len(want) {
				t.Fatalf("number %d, length %d: wrong encoding or size", number, length)
			}
			r := NewReader(want)
			s := r.Enter(Sequence)
			if s.Int(Integer) != number || s.Bool(Boolean) != in.Flag || !bytes.Equal(s.Read(OctetString), in.Text) || s.Failed() || r.More() {
				t.Fatalf("number %d, length %d: read back something else", number, length)
			}
		}
	}
}

func TestFailureReachesOuterReader(t *testing.T) {
	for _, data := range []string{"", "\x31\x03\x02\x01\x01", "\x30\x04\x02\x01\x01", "\x30\x03\x02\x02\x01", "\x30\x02\x02\x00", "\x30\x03\x04\x01\x01"} {
		r := NewReader(data)
		s := r.Enter(Sequence)
		s.Int(Integer)
		r.Leave(s)
		if !r.Failed() || r.More() {
			t.Errorf("%x was accepted", data)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	room, text := make([]byte, 0, 512), string(make([]byte, 200))
	allocations := testing.AllocsPerRun(10, func() {
		buf, mark := Begin(room, Sequence)
		r := NewReader(End(Append(buf, OctetString, text), mark))
		s := r.Enter(Sequence)
		s.Read(OctetString)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
