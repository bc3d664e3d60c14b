package store

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"example.com/ambit/internal/place"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const master = "dc=master,dc=example"

var errGiveUp = errors.New("give up")

func TestAWriteThatFailsLeavesNothing(t *testing.T) {
	for name, fail := range map[string]func(*Tx) error{
		"error": func(*Tx) error { return errGiveUp },
		"panic": func(*Tx) error { panic("bug") },
		"entry too large": func(tx *Tx) error {
			e := create(tx, place.Account, place.MasterID, "uid=big").Clone()
			e.Set(tx.Schema().Attribute("jpegPhoto"), strings.Repeat("x", maxRecordBytes))
			tx.Put(e)
			return nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := planted(t)
			err := s.Update(t.Context(), func(tx *Tx) error {
				create(tx, place.OU, place.MasterID, "ou=lost")
				tx.AppendLog([]byte("lost"))
				return fail(tx)
			})
			if err == nil {
				t.Fatal("the write succeeded")
			}
			update(t, s, func(tx *Tx) {
				if _, last := tx.LogRange(); last != 0 {
					t.Errorf("the log has %d records", last)
				}
				create(tx, place.OU, place.MasterID, "ou=kept")
			})
			wantTree(t, s, master, "ou=kept,"+master)
		})
	}
}

func TestWritesThatShareACommitSeeEachOtherAndFailAlone(t *testing.T) {
	s := planted(t)
	shared := 0
	s.writer.opts.Committed = func(requests int, _ time.Duration) { shared = max(shared, requests) }
	const writers = 200
	var done sync.WaitGroup
	for i := range writers {
		done.Go(func() {
			err := s.Update(t.Context(), func(tx *Tx) error {
				create(tx, place.OU, place.MasterID, fmt.Sprint("ou=", tx.CountChildren(place.MasterID, writers)))
				if i%2 == 1 {
					return errGiveUp
				}
				return nil
			})
			if (err != nil) != (i%2 == 1) {
				t.Errorf("write %d: %v", i, err)
			}
		})
	}
	done.Wait()
	want := []string{master}
	for i := range writers / 2 {
		want = append(want, fmt.Sprintf("ou=%d,%s", i, master))
	}
	wantTree(t, reopen(t, s), want...)
	if shared < 2 {
		t.Error("no commit was shared")
	}
}

func TestAViewKeepsItsVersion(t *testing.T) {
	s := planted(t)
	var ou, ann *Entry
	update(t, s, func(tx *Tx) {
		ou = create(tx, place.OU, place.MasterID, "ou=old")
		ann = create(tx, place.Account, ou.ID, "uid=ann")
	})
	look(t, s, func(v *View) {
		update(t, s, func(tx *Tx) {
			renamed := ou.Clone()
			renamed.RDN = "ou=new"
			tx.Put(renamed)
			tx.Delete(ann.ID)
		})
		want := []string{"ou=old," + master, "uid=ann,ou=old," + master}
		if got := names(v, v.Descendants(place.MasterID)); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
	wantTree(t, s, master, "ou=new,"+master)
}

// fill deletes one entry and adds so many that the write spills more than once.
func fill(tx *Tx, doomed place.ID) (added int) {
	tx.Delete(doomed)
	photo := strings.Repeat("x", 128<<10)
	for ; added < 2*spillBytes/len(photo)+10; added++ {
		e := create(tx, place.Account, place.MasterID, fmt.Sprint("uid=u", added)).Clone()
		e.Set(tx.Schema().Attribute("jpegPhoto"), photo)
		tx.Put(e)
		tx.Spill()
	}
	return added
}

func withAnn(t *testing.T) (s *Store, ann place.ID) {
	s = planted(t)
	update(t, s, func(tx *Tx) { ann = create(tx, place.Account, place.MasterID, "uid=ann").ID })
	return s, ann
}

func TestABulkWriteIsInvisibleUntilItEnds(t *testing.T) {
	s, ann := withAnn(t)
	added, crashed := 0, t.TempDir()
	err := s.Bulk(t.Context(), func(tx *Tx) error {
		added = fill(tx, ann)
		if got := tx.CountChildren(place.MasterID, math.MaxInt); got != added || !tx.writer.undoable {
			t.Errorf("the write sees %d of its %d entries; spilled: %v", got, added, tx.writer.undoable)
		}
		wantTree(t, s, master, "uid=ann,"+master)
		return copyFiles(s.writer.disk.dir, crashed)
	})
	if err != nil {
		t.Fatal(err)
	}
	look(t, reopen(t, s), func(v *View) {
		if got := v.CountChildren(place.MasterID, math.MaxInt); got != added || v.Entry(ann) != nil {
			t.Errorf("got %d entries, want %d, and not the deleted one", got, added)
		}
	})

	t.Run("a crash before the end undoes it", func(t *testing.T) {
		s := open(t, crashed)
		wantTree(t, s, master, "uid=ann,"+master)
		update(t, s, func(tx *Tx) { create(tx, place.Account, place.MasterID, "uid=bob") })
		wantTree(t, reopen(t, s), master, "uid=ann,"+master, "uid=bob,"+master)
	})
}

// copyFiles copies an open store, as a crash would leave it. Badger may flush a memtable meanwhile, so it tries until the files hold still.
func copyFiles(from, to string) error {
	listing := func() string {
		files, _ := os.ReadDir(from)
		manifest, _ := os.ReadFile(from + "/MANIFEST")
		return fmt.Sprint(files, string(manifest))
	}
	for {
		before := listing()
		err := errors.Join(os.RemoveAll(to), os.CopyFS(to, os.DirFS(from)))
		if listing() == before {
			return err
		}
	}
}

func TestABulkWriteThatFailsIsUndone(t *testing.T) {
	s, ann := withAnn(t)
	if err := s.Bulk(t.Context(), func(tx *Tx) error { fill(tx, ann); return errGiveUp }); !errors.Is(err, errGiveUp) {
		t.Fatal(err)
	}
	update(t, s, func(tx *Tx) { create(tx, place.Account, place.MasterID, "uid=bob") })
	wantTree(t, s, master, "uid=ann,"+master, "uid=bob,"+master)
	wantTree(t, reopen(t, s), master, "uid=ann,"+master, "uid=bob,"+master)
}

func TestAWriteLargerThanABadgerTransaction(t *testing.T) {
	s, ann := withAnn(t)
	added := 0
	update(t, s, func(tx *Tx) { added = fill(tx, ann) })
	look(t, reopen(t, s), func(v *View) {
		if got := v.CountChildren(place.MasterID, math.MaxInt); got != added {
			t.Errorf("got %d entries, want %d", got, added)
		}
	})
}

func TestALowDiskRefusesWrites(t *testing.T) {
	s := planted(t)
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	s, err := Open(s.writer.disk.dir, Options{Logger: s.writer.opts.Logger, MinFreeBytes: math.MaxUint64})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if err := s.Update(t.Context(), func(*Tx) error { return nil }); !errors.Is(err, ErrUnwritable) {
		t.Errorf("got %v, want ErrUnwritable", err)
	}
	wantTree(t, s, master)
}

func TestAClosedStoreRefuses(t *testing.T) {
	s := planted(t)
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	_, viewErr := s.View()
	if err := s.Update(t.Context(), func(*Tx) error { return nil }); !errors.Is(err, ErrClosed) || !errors.Is(viewErr, ErrClosed) {
		t.Errorf("Update: %v; View: %v", err, viewErr)
	}
}
