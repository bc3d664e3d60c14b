package store

import (
	"iter"
	"log/slog"
	"slices"
	"testing"

	"github.com/google/uuid"

	"example.com/ambit/internal/place"
)

func open(t testing.TB, dir string) *Store {
	t.Helper()
	s, err := Open(dir, Options{Logger: slog.New(slog.DiscardHandler), CacheBytes: 1 << 20})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	})
	return s
}

func reopen(t *testing.T, s *Store) *Store {
	t.Helper()
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	return open(t, s.writer.disk.dir)
}

// planted returns a store with a suffix and one domain, which have the IDs 1 and 2.
func planted(t testing.TB) *Store {
	s := open(t, t.TempDir())
	update(t, s, func(tx *Tx) {
		create(tx, place.Suffix, 0, "dc=example")
		create(tx, place.Domain, place.SuffixID, "dc=master")
	})
	return s
}

func update(t testing.TB, s *Store, write func(*Tx)) {
	t.Helper()
	if err := s.Update(t.Context(), func(tx *Tx) error { write(tx); return nil }); err != nil {
		t.Fatal(err)
	}
}

// create stores an entry with the one attribute that names it.
func create(tx *Tx, kind place.Kind, parent place.ID, rdn string) *Entry {
	e := &Entry{ID: tx.NewID(), Parent: parent, Kind: kind, RDN: rdn, UUID: uuid.New()}
	name, err := tx.Schema().ParseName(rdn)
	tx.fail(err)
	if err == nil {
		e.Set(name[0].AVAs[0].Type, name[0].AVAs[0].Value)
		tx.Create(e)
	}
	return e
}

func look(t testing.TB, s *Store, read func(*View)) {
	t.Helper()
	v, err := s.View()
	if err != nil {
		t.Fatal(err)
	}
	defer v.Release()
	read(v)
	if v.Err() != nil {
		t.Fatal(v.Err())
	}
}

func problems(t *testing.T, s *Store) (found []string) {
	t.Helper()
	look(t, s, func(v *View) {
		if _, err := v.Verify(t.Context(), func(problem string) { found = append(found, problem) }); err != nil {
			t.Fatal(err)
		}
	})
	return found
}

func names(v *View, entries iter.Seq[*Entry]) (dns []string) {
	for e := range entries {
		dns = append(dns, v.DN(e))
	}
	return dns
}

// wantTree checks all that lies below the suffix, and that the store is sound.
func wantTree(t *testing.T, s *Store, want ...string) {
	t.Helper()
	look(t, s, func(v *View) {
		if got := names(v, v.Descendants(place.SuffixID)); !slices.Equal(got, want) {
			t.Errorf("the tree has %d entries, from %q; want %q", len(got), got[:min(len(got), 8)], want)
		}
	})
	if found := problems(t, s); found != nil {
		t.Errorf("Verify: %q", found)
	}
}
