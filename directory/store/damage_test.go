package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/place"
)

var (
	attrDescription = schema.Builtin().Attribute("description")
	attrPhoto       = schema.Builtin().Attribute("jpegPhoto")

	uncached = Options{Logger: slog.New(slog.DiscardHandler)}
)

const people = 200

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func textOf(person int) string { return fmt.Sprintf("the text of person %03d", person) }

var largePhoto = "a large photo" + strings.Repeat("x", largeValueBytes)

// populate adds each person in a commit of its own. Person 0 has the first account's ID, and person 7 a large photo.
func populate(t *testing.T, s *Store) {
	for i := range people {
		update(t, s, func(tx *Tx) {
			tx.NewSequence()
			e := create(tx, place.Account, place.MasterID, fmt.Sprint("uid=p", i)).Clone()
			e.Set(attrDescription, textOf(i))
			if i == 7 {
				e.Set(attrPhoto, largePhoto)
			}
			tx.Put(e)
			tx.AppendLog(fmt.Appendf(nil, `"the record of %03d"`, i))
		})
	}
}

// stored returns the folder of a populated store that was closed, or else as a crash leaves it.
func stored(t *testing.T, crashed bool) string {
	s, copied := planted(t), t.TempDir()
	populate(t, s)
	if !crashed {
		must(t, s.Close())
	}
	must(t, copyFiles(s.files.dir, copied))
	return copied
}

// find returns the file of a kind that holds a text, and where.
func find(t *testing.T, dir, pattern, text string) (path string, at int64) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(dir, pattern))
	for _, path := range paths {
		data, err := os.ReadFile(path)
		must(t, err)
		if at := bytes.Index(data, []byte(text)); at >= 0 {
			return path, int64(at)
		}
	}
	t.Fatalf("no %s holds %q", pattern, text)
	return "", 0
}

// flip changes a bit as a failing disk does: the file's time stays.
func flip(t *testing.T, path string, at int64) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	must(t, err)
	defer file.Close()
	info, err := file.Stat()
	must(t, err)
	b := make([]byte, 1)
	_, err = file.ReadAt(b, at)
	must(t, err)
	_, err = file.WriteAt([]byte{b[0] ^ 1}, at)
	must(t, errors.Join(err, os.Chtimes(path, time.Time{}, info.ModTime())))
}

func wantDamage(t *testing.T, err error, text string) {
	t.Helper()
	if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), text) || !strings.Contains(err.Error(), "restore") {
		t.Errorf("got %v, want damage to %s with its remedy", err, text)
	}
}

func TestADamagedStoreDoesNotOpen(t *testing.T) {
	cut := func(t *testing.T, path string, at int64) { must(t, os.Truncate(path, at)) }
	remove := func(t *testing.T, path string, _ int64) { must(t, os.Remove(path)) }
	folders := map[bool]string{false: stored(t, false), true: stored(t, true)}
	for _, c := range []struct {
		name          string
		crashed       bool
		pattern, text string
		harm          func(*testing.T, string, int64)
		headless      bool // as the first release leaves it
	}{
		{"a bit of a table", false, "*.sst", textOf(100), flip, true},
		{"a table cut", false, "*.sst", textOf(100), cut, true},
		{"a table gone", false, "*.sst", textOf(100), remove, true},
		{"a bit of a large value", false, "*.vlog", "a large photo", flip, true},
		{"the value log cut", false, "*.vlog", "a large photo", cut, true},
		{"the value log gone", false, "*.vlog", "a large photo", remove, true},
		{"the manifest cut", false, "MANIFEST", "Bdgr", func(t *testing.T, path string, _ int64) { cut(t, path, 16) }, true},
		{"the manifest gone", false, "MANIFEST", "Bdgr", remove, true},
		{"a bit early in the log", true, "*.mem", textOf(3), flip, true},
		{"a bit of the last write", true, "*.mem", textOf(people - 1), flip, false},
		{"the log cut", true, "*.mem", textOf(100), cut, false},
		{"the log gone", true, "*.mem", textOf(100), remove, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			must(t, copyFiles(folders[c.crashed], dir))
			path, at := find(t, dir, c.pattern, c.text)
			c.harm(t, path, at)
			if c.headless {
				must(t, os.Remove(filepath.Join(dir, headName)))
			}
			for range 2 { // the first try must not remove the evidence
				_, err := Open(dir, uncached)
				wantDamage(t, err, strings.TrimPrefix(c.pattern, "*")+" is damaged")
			}
		})
	}
}

func TestAWriteThatACrashToreIsNoDamage(t *testing.T) {
	s, dir := planted(t), t.TempDir()
	head, err := os.ReadFile(s.files.path(headName))
	must(t, err)
	update(t, s, func(tx *Tx) { create(tx, place.Account, place.MasterID, "uid=torn") })
	must(t, errors.Join(copyFiles(s.files.dir, dir), os.WriteFile(filepath.Join(dir, headName), head, 0o600)))
	path, at := find(t, dir, "*.mem", "uid=torn")
	flip(t, path, at)
	wantTree(t, open(t, dir), master)
}

func TestDamageUnderARunningStore(t *testing.T) {
	whole := stored(t, false)
	lookUp := func(person place.ID) func(*View) {
		return func(v *View) {
			if e := v.Entry(place.FirstID + person); e != nil {
				t.Errorf("got the entry %s", e.RDN)
			}
		}
	}
	list := func(v *View) { names(v, v.Descendants(place.MasterID)) }
	for name, c := range map[string]struct {
		pattern, text string
		cut           bool
		read          func(*View)
	}{
		"a lookup":             {"*.sst", textOf(100), false, lookUp(100)},
		"a listing":            {"*.sst", textOf(100), false, list},
		"a table that is cut":  {"*.sst", "the record of 000", true, lookUp(100)},
		"a large value":        {"*.vlog", "a large photo", false, lookUp(7)},
		"a listed large value": {"*.vlog", "a large photo", false, list},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			must(t, copyFiles(whole, dir))
			s, err := Open(dir, uncached)
			must(t, err)
			path, at := find(t, dir, c.pattern, c.text)
			original, err := os.ReadFile(path)
			must(t, err)
			if c.cut {
				must(t, os.Truncate(path, at))
			} else {
				flip(t, path, at)
			}

			v, err := s.View()
			must(t, err)
			c.read(v)
			wantDamage(t, v.Err(), filepath.Base(path))
			wantDamage(t, v.WriteCopy(io.Discard), filepath.Base(path))
			v.Release()
			wantDamage(t, s.Healthy(), filepath.Base(path))
			wantDamage(t, s.Update(t.Context(), func(*Tx) error { return nil }), filepath.Base(path))
			must(t, s.Close())

			// Closing has merged nothing away, so with the file put right the store is whole.
			must(t, errors.Join(os.WriteFile(path, original, 0o600), s.files.db.Close()))
			if c.pattern == "*.sst" {
				wantPeople(t, open(t, dir), people)
			}
		})
	}
}

func wantPeople(t *testing.T, s *Store, count int) {
	t.Helper()
	look(t, s, func(v *View) {
		found := 0
		for e := range v.Descendants(place.MasterID) {
			found++
			if want := textOf(int(e.ID - place.FirstID)); e.Value(attrDescription) != want {
				t.Errorf("%s has %q, want %q", e.RDN, e.Value(attrDescription), want)
			}
		}
		if found != count {
			t.Errorf("got %d people, want %d", found, count)
		}
	})
	if found := problems(t, s); found != nil {
		t.Errorf("Verify: %q", found)
	}
}

func TestATableThatWasMergedWhileDamagedIsNotForgotten(t *testing.T) {
	dir := stored(t, false)
	s, err := Open(dir, uncached)
	must(t, err)
	update(t, s, func(tx *Tx) { tx.AppendLog(nil) })
	path, at := find(t, dir, "*.sst", textOf(100))
	flip(t, path, at)
	must(t, errors.Join(s.files.db.Close(), s.Close())) // Badger merges as it closes
	_, err = Open(dir, uncached)
	wantDamage(t, err, filepath.Base(path))
}

func TestAStoreThatRestoreWouldRefuseIsNotBackedUp(t *testing.T) {
	for want, harm := range map[string]func(*Tx){
		"index is missing": func(tx *Tx) { tx.unset([]byte(tx.indexKeys(tx.Entry(place.MasterID))[0])) },
		"audit record 1":   func(tx *Tx) { tx.AppendLog([]byte("1")); tx.set(logKey(1), []byte("2")) },
		`kind "note"`:      func(tx *Tx) { tx.set(Collection[int]{"note"}.key("a"), []byte("{")) },
	} {
		s := planted(t)
		update(t, s, harm)
		look(t, s, func(v *View) {
			var out bytes.Buffer
			wantDamage(t, v.WriteBackup(&out), want)
			if out.Len() > 0 || s.Damage() == nil {
				t.Errorf("it wrote %d bytes, and the store's damage is %v", out.Len(), s.Damage())
			}
		})
	}
}

func TestAFailedSyncOfTheValueLogIsNotAcknowledged(t *testing.T) {
	s := planted(t)
	s.files.db.Opts().Logger.Errorf("Error while curlf sync: %v\n", io.ErrShortWrite)
	if err := s.Update(t.Context(), func(tx *Tx) error { tx.AppendLog(nil); return nil }); !errors.Is(err, ErrUnknownOutcome) || s.Healthy() == nil {
		t.Errorf("got %v", err)
	}
}

func TestDiskUseFollowsLiveData(t *testing.T) {
	s, ann := withAnn(t)
	s.writer.merging.Lock() // so that only this test tidies
	for i := range 160 {
		update(t, s, func(tx *Tx) {
			e := tx.Entry(ann).Clone()
			e.Set(attrPhoto, strings.Repeat("x", 1<<20))
			e.Set(attrDescription, textOf(i))
			tx.Put(e)
		})
	}
	s.writer.merging.Unlock()
	(&tidier{writer: s.writer}).round()
	if used := s.files.use().total(); used > valueLogBytes+leastGain {
		t.Errorf("1 MiB of data takes %d MiB", used>>20)
	}
	crashed := t.TempDir()
	must(t, copyFiles(s.files.dir, crashed))
	look(t, open(t, crashed), func(v *View) {
		if e := v.Entry(ann); e.Value(attrDescription) != textOf(159) || len(e.Value(attrPhoto)) != 1<<20 {
			t.Error("the entry has changed")
		}
	})
}

func TestAPromptWriteDoesNotWaitForABulkOne(t *testing.T) {
	s, nothing := planted(t), func(*Tx) error { return nil }
	must(t, s.Bulk(t.Context(), func(*Tx) error {
		if err := s.UpdatePromptly(context.Background(), nothing); !errors.Is(err, ErrBusy) {
			t.Errorf("got %v", err)
		}
		return nil
	}))
	must(t, s.UpdatePromptly(t.Context(), nothing))
}
