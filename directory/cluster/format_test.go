package cluster

import (
	"archive/zip"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"example.com/ambit/directory/store"
)

// A roster that is misread gives no error: the nodes just turn each other away after an upgrade.
func TestFormatVersion1Roster(t *testing.T) {
	data := t.TempDir()
	archive, err := zip.OpenReader("../testdata/format1/node.zip")
	must(t, err)
	must(t, errors.Join(os.CopyFS(data, archive), archive.Close()))
	s, err := store.Open(filepath.Join(data, "store"), store.Options{Logger: slog.New(slog.DiscardHandler)})
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	n, err := Open(data, s)
	must(t, err)
	if n == nil {
		t.Fatal("the sample is not taken for a node")
	}

	n.loadRoster()
	want := roster{Revision: 2, Members: []member{
		{Name: "a", Address: "127.0.0.1:33789", Fingerprint: "5d9338f25742e519284cdc250c3cef37f67135fddc7fbdeee9535e0bd6d7678f"},
		{Name: "b", Address: "127.0.0.1:40967", Fingerprint: "2132f389386f09fb94570f329ec22edec21fc9c9b6cb31dac76af9c2403639df"},
	}}
	if got := *n.roster.Load(); !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
	if own := (member{Name: n.Name, Address: n.Address, Fingerprint: fingerprint(n.Own.Certificate)}); own != want.Members[0] {
		t.Errorf("the node takes itself for %+v", own)
	}
}
