package store

import (
	"fmt"
	"log/slog"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/place"
)

func TestANewerFormatIsRefused(t *testing.T) {
	s := planted(t)
	update(t, s, func(tx *Tx) { tx.set(keyFormat, []byte(strconv.Itoa(formatVersion+1))) })
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	_, err := Open(s.writer.disk.dir, Options{Logger: slog.New(slog.DiscardHandler)})
	if err == nil || !strings.Contains(err.Error(), "use a newer release") {
		t.Errorf("got %v", err)
	}
}

func TestMovingASubtreeAndJoiningAGroupWriteAFewKeysWhateverTheirSize(t *testing.T) {
	keys := func(size int) (move, join int) {
		s := planted(t)
		var from, to, group, last *Entry
		update(t, s, func(tx *Tx) {
			from, to = create(tx, place.OU, place.MasterID, "ou=from"), create(tx, place.OU, place.MasterID, "ou=to")
			group = create(tx, place.Group, place.MasterID, "cn=all")
			for i := range size {
				tx.Link(Membership{group.ID, ViaMember}, create(tx, place.Account, from.ID, fmt.Sprint("uid=u", i)).ID)
			}
			last = create(tx, place.Account, from.ID, "uid=last")
		})
		update(t, s, func(tx *Tx) {
			moved := from.Clone()
			moved.Parent = to.ID
			tx.Put(moved)
			move = tx.pending.Len()
		})
		update(t, s, func(tx *Tx) {
			tx.Link(Membership{group.ID, ViaMember}, last.ID)
			join = tx.pending.Len()
		})
		s = reopen(t, s)
		look(t, s, func(v *View) {
			if got := v.DN(v.Entry(last.ID)); got != "uid=last,ou=from,ou=to,"+master {
				t.Errorf("the moved entry is %s", got)
			}
			if got := len(slices.Collect(v.Members(group.ID, ViaMember))); got != size+1 {
				t.Errorf("the group has %d members, want %d", got, size+1)
			}
		})
		if found := problems(t, s); found != nil {
			t.Error(found)
		}
		return move, join
	}
	smallMove, smallJoin := keys(2)
	if move, join := keys(500); move != smallMove || join != smallJoin || join != 2 {
		t.Errorf("a move writes %d and %d keys, a join %d and %d", smallMove, move, smallJoin, join)
	}
}

func TestIndexesAreBuiltAndDropped(t *testing.T) {
	s, ann := withAnn(t)
	title := schema.Builtin().Attribute("title")
	update(t, s, func(tx *Tx) {
		e := tx.Entry(ann)
		e.Set(title, "Head  of SALES")
		tx.Put(e)
	})
	for _, indexes := range [][]string{{"title"}, nil} {
		if err := s.Bulk(t.Context(), func(tx *Tx) error { return tx.SetAdditions(Additions{Indexes: indexes}) }); err != nil {
			t.Fatal(err)
		}
		s = reopen(t, s)
		look(t, s, func(v *View) {
			term, indexed := v.PrefixTerm(title, "head of s")
			if found := slices.Collect(v.Lookup(term)); indexed != (indexes != nil) || len(found) != len(indexes) {
				t.Errorf("with the indexes %q: indexed %v, found %v", indexes, indexed, found)
			}
		})
		wantTree(t, s, master, "uid=ann,"+master)
	}
}

func TestVerifyFindsDamage(t *testing.T) {
	for want, damage := range map[string]func(*Tx, *Entry){
		"a key of its index is missing": func(tx *Tx, e *Entry) { tx.unset([]byte(tx.indexKeys(e)[0])) },
		"its name key points elsewhere": func(tx *Tx, e *Entry) { tx.set(nameKey(e.Parent, tx.rdnKey(e)), appendID(nil, 99)) },
		"keys belong to no entry":       func(tx *Tx, e *Entry) { tx.set(memberKey(Membership{99, ViaMember}, e.ID), nil) },
		"damaged":                       func(tx *Tx, e *Entry) { tx.set(recordKey(e.Location()), encodeRecord(e)[:9]) },
	} {
		s, ann := withAnn(t)
		update(t, s, func(tx *Tx) { damage(tx, tx.Entry(ann)) })
		if got := strings.Join(problems(t, s), "\n"); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func sampleEntry() *Entry {
	s := schema.Builtin()
	return &Entry{
		ID: 7, Parent: 2, Kind: place.Account, RDN: "uid=zoë", UUID: [16]byte{1, 15: 16},
		Created: Stamp{3, 1_700_000_000, 5}, Modified: Stamp{4, -1, 6},
		Attrs: []Attr{
			{Description: schema.Description{Type: attrUID}, Values: []string{"zoë"}},
			{Description: schema.Description{Type: attrCN, Options: ";lang-de"}, Values: []string{"a", "\x00"}},
			{Description: schema.Description{Type: s.Attribute("seeAlso")}, Refs: []place.ID{1, 1 << 40}},
		},
		Groups:  []Membership{{9, ViaMemberUID}},
		Secrets: Secrets{Password: "p", Key: "k", History: []string{"h"}, Serial: 2, ChangedAt: 3, MustChange: true},
		Lock:    Lock{Count: 1, At: 2, Manual: true},
	}
}

func TestARecordKeepsItsEntry(t *testing.T) {
	want := sampleEntry()
	got, err := decodeRecord(want.Location(), encodeRecord(want), schema.Builtin())
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func FuzzRecord(f *testing.F) {
	f.Add(encodeRecord(sampleEntry()))
	f.Fuzz(func(t *testing.T, record []byte) {
		e, err := decodeRecord(Location{}, record, schema.Builtin())
		if err != nil {
			return
		}
		once := encodeRecord(e)
		again, err := decodeRecord(Location{}, once, schema.Builtin())
		if err != nil || !slices.Equal(encodeRecord(again), once) {
			t.Errorf("the record does not survive a second round: %v", err)
		}
	})
}
