package store

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/internal/place"
)

var testStandIns = StandIns{
	LogRecord: []byte(`"lost"`),
	Entry: func(_ *View, e *Entry) error {
		kinds := map[place.ID]place.Kind{place.SuffixID: place.Suffix, place.MasterID: place.Domain, place.FirstID: place.Account}
		if e.Kind = kinds[e.ID]; e.ID > place.FirstID {
			return errors.New("nothing depends on it")
		}
		if e.ID == place.FirstID {
			e.Set(attrDescription, textOf(0))
		}
		return nil
	},
}

func salvaged(t *testing.T, r *Remains, err error) (s *Store, losses string) {
	t.Helper()
	must(t, err)
	s = open(t, t.TempDir())
	list, err := s.Salvage(t.Context(), r, testStandIns)
	must(t, err)
	return s, strings.Join(list, "\n")
}

func wantLosses(t *testing.T, losses string, want ...string) {
	t.Helper()
	for _, text := range want {
		if !strings.Contains(losses, text) {
			t.Errorf("the losses lack %q:\n%s", text, losses)
		}
	}
}

func TestSalvageOfABackup(t *testing.T) {
	source := planted(t)
	populate(t, source)
	backup := backupOf(t, source)
	flipped := func(data []byte, at int) []byte {
		data = slices.Clone(data)
		data[at] ^= 0x40
		return data
	}
	at := func(data []byte, text string) int { return bytes.Index(data, []byte(text)) }

	t.Run("whole", func(t *testing.T) {
		r, err := BackupRemains(backup)
		if s, losses := salvaged(t, r, err); losses != "" || !bytes.Equal(backupOf(t, s), backup) {
			t.Errorf("the result differs; losses: %s", losses)
		}
	})
	var plain bytes.Buffer // as the first release writes it
	look(t, source, func(v *View) { must(t, v.WriteCopy(&plain)) })
	for name, c := range map[string]struct {
		backup []byte
		people int
		want   []string
	}{
		"a value":              {flipped(backup, at(backup, textOf(50))), people - 1, []string{"uid=p50," + master + " is lost"}},
		"a container":          {flipped(backup, at(backup, "dc=master")), people, []string{master + " is lost, and was made anew"}},
		"an audit record":      {flipped(backup, at(backup, "the record of 009")), people, []string{"audit record 10 is lost"}},
		"a fingerprint":        {flipped(backup, 100), people, []string{"damaged or cut short"}},
		"its first byte":       {flipped(backup, 0), people, []string{"damaged or cut short"}},
		"cut":                  {backup[:at(backup, textOf(150))], 150, []string{"cannot be read"}},
		"old and cut":          {plain.Bytes()[:at(plain.Bytes(), textOf(150))], 150, []string{"no checksum for each entry", "counters are lost"}},
		"old, an audit record": {flipped(plain.Bytes(), at(plain.Bytes(), "the record of 009")), people, []string{"audit record 10 is lost"}},
		"old, a length":        {flipped(plain.Bytes(), at(plain.Bytes(), "uid=p50")-4), people - 1, []string{"uid=p50," + master + " is lost"}},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := BackupRemains(c.backup)
			s, losses := salvaged(t, r, err)
			wantLosses(t, losses, c.want...)
			wantPeople(t, s, c.people)
		})
	}

	t.Run("any one bit costs one key at most", func(t *testing.T) {
		whole, err := BackupRemains(backup)
		must(t, err)
		random, photo := rand.New(rand.NewPCG(1, 1)), at(backup, "a large photo")
		for range 300 {
			damaged, where := slices.Clone(backup), random.IntN(len(backup)-len(largePhoto))
			if where > photo {
				where += len(largePhoto)
			}
			damaged[where] ^= 1 << random.IntN(8)
			r, err := BackupRemains(damaged)
			must(t, err)
			r.keys.Scan(func(key string, value []byte) bool {
				if want, ok := whole.keys.Get(key); !ok || !bytes.Equal(value, want) {
					t.Errorf("byte %d: the key %q is wrong", where, key)
				}
				return true
			})
			if r.keys.Len() < whole.keys.Len()-1 || len(r.losses) == 0 {
				t.Errorf("byte %d: %d of %d keys are left, with the losses %q", where, r.keys.Len(), whole.keys.Len(), r.losses)
			}
		}
	})
}

func TestSalvageMendsTheIndexesOfAnOldBackup(t *testing.T) {
	source := planted(t)
	populate(t, source)
	update(t, source, func(tx *Tx) { tx.unset([]byte(tx.indexKeys(tx.Entry(place.FirstID + 5))[0])) })
	var backup bytes.Buffer
	look(t, source, func(v *View) { must(t, v.WriteCopy(&backup)) })
	r, err := BackupRemains(backup.Bytes())
	s, losses := salvaged(t, r, err)
	wantLosses(t, losses, "uid=p5,"+master+" is kept, but check it")
	wantPeople(t, s, people)
}

func TestSalvageOfAFolder(t *testing.T) {
	for name, c := range map[string]struct {
		crashed       bool
		pattern, text string
		lost          string
	}{
		"a table":       {false, "*.sst", textOf(100), "uid=p100,"},
		"the value log": {false, "*.vlog", "a large photo", "uid=p7,"},
		"the log":       {true, "*.mem", textOf(3), "uid=p3,"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := stored(t, c.crashed)
			path, at := find(t, dir, c.pattern, c.text)
			flip(t, path, at)
			r, err := FolderRemains(dir)
			s, losses := salvaged(t, r, err)
			wantLosses(t, losses, c.pattern[1:]+" is damaged", c.lost+master+" is lost")
			lost := strings.Count(losses, master+" is lost")
			wantPeople(t, s, people-lost)
			if lost > people/3 {
				t.Errorf("%d people are lost", lost)
			}
		})
	}
}

func TestSalvageLeavesOutAWriteThatWasInterrupted(t *testing.T) {
	s, ann := withAnn(t)
	crashed := t.TempDir()
	must(t, s.Bulk(t.Context(), func(tx *Tx) error { fill(tx, ann); return copyFiles(s.files.dir, crashed) }))
	r, err := FolderRemains(crashed)
	s, losses := salvaged(t, r, err)
	wantTree(t, s, master, "uid=ann,"+master)
	if losses != "" {
		t.Error(losses)
	}
}
