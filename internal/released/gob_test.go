package released

import (
	"bytes"
	"encoding/gob"
	"errors"
	"maps"
	"net/netip"
	"testing"
)

func TestGobFields(t *testing.T) {
	type node struct {
		Name     string
		Skipped  int
		Offset   int
		Pair     [2]uint
		Counts   map[string]bool
		Address  netip.Addr
		Children []node
	}
	var stream bytes.Buffer
	out := gob.NewEncoder(&stream)
	tree := node{Offset: -300, Pair: [2]uint{1, 70000}, Counts: map[string]bool{"k": true},
		Address: netip.MustParseAddr("127.0.0.1"), Children: []node{{Name: "leaf"}}}
	if err := errors.Join(out.Encode(true), out.Encode(tree), out.Encode([]string{"last"})); err != nil {
		t.Fatal(err)
	}
	want := map[string]string{
		"0": "1", "1.Offset": "-300", "1.Pair[0]": "1", "1.Pair[1]": "70000", "1.Counts[0]key": "k", "1.Counts[0]": "1",
		"1.Address": "\x7f\x00\x00\x01", "1.Children[0].Name": "leaf", "1.Children[0].Pair[0]": "0", "1.Children[0].Pair[1]": "0",
		"2[0]": "last",
	}
	if got := GobFields(t, stream.Bytes()); !maps.Equal(got, want) {
		t.Errorf("\n got %q\nwant %q", got, want)
	}
}
