//go:build linux

package faults

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// image is a data directory in memory, with what a server on it must answer.
type image struct {
	name  string
	files map[string]imageFile // by their path in the data directory
	truth string
}

// imageFile leaves out the zeros at the end, which make up most of a log.
type imageFile struct {
	data []byte
	size int64
}

// dump returns all entries below the domain, as text.
func dump(conn *ldap.Conn) (string, error) {
	found, err := conn.Search(subtree(corp, "(objectClass=*)", "*", "entryUUID"))
	if err != nil {
		return "", err
	}
	var text strings.Builder
	for _, e := range found.Entries {
		for _, a := range e.Attributes {
			fmt.Fprintln(&text, e.DN, a.Name, a.Values)
		}
	}
	// These go by the indexes.
	for _, filter := range []string{"(cn=late*)", "(sn=early7)", "(uid=large0)"} {
		if found, err = conn.Search(subtree(corp, filter, "1.1")); err != nil {
			return "", err
		}
		fmt.Fprintln(&text, filter, len(found.Entries))
	}
	return text.String(), nil
}

// stocked returns a site that has entries in its tables and in its value log.
func stocked(t *testing.T, settings ...string) *site {
	s := newSite(t, t.TempDir(), settings...)
	s.run("import", s.ldif(func(w io.Writer) {
		writeUnit(w, "early", 60, 100)
		writeUnit(w, "large", 1, 300<<10)
	}))
	return s
}

// capture makes further writes, and takes an image after a stop or a kill.
func (s *site) capture(name string, kill bool) image {
	s.start()
	s.awaitReady()
	admin := s.admin()
	for i := range 10 {
		must(s.t, addPerson(admin, fmt.Sprint("late", i, "-", len(name)), corp))
	}
	must(s.t, replace(admin, "uid=large0,ou=large,"+corp, attributes{"title": {name}}))
	truth, err := dump(admin)
	must(s.t, err)
	if kill {
		s.Kill()
	} else {
		s.stop()
	}
	im := image{name, map[string]imageFile{}, truth}
	must(s.t, fs.WalkDir(os.DirFS(s.data), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			var data []byte
			data, err = os.ReadFile(filepath.Join(s.data, path))
			im.files[path] = imageFile{bytes.Clone(bytes.TrimRight(data, "\x00")), int64(len(data))}
		}
		return err
	}))
	return im
}

func (im image) writeTo(t *testing.T, data string) {
	must(t, os.RemoveAll(data))
	for name, file := range im.files {
		path := filepath.Join(data, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o700))
		must(t, errors.Join(os.WriteFile(path, file.data, 0o600), os.Truncate(path, file.size)))
	}
}

var numbers = regexp.MustCompile(`[\d-]+`)

// kindOf is a file's path without its numbers.
func kindOf(path string) string { return numbers.ReplaceAllString(path, "*") }

// harm flips a bit of a file, cuts it or removes it, and says what it did.
func (f imageFile) harm(t *testing.T, path string, random *rand.Rand) string {
	at := random.IntN(len(f.data) + 1)
	// A byte that is not zero is more likely to mean something.
	for try := 0; try < 20 && at < len(f.data) && f.data[at] == 0 && random.IntN(10) > 0; try++ {
		at = random.IntN(len(f.data))
	}
	switch choice := random.IntN(10); {
	case choice == 0 || len(f.data) == 0:
		must(t, os.Remove(path))
		return "removed"
	case choice <= 2:
		must(t, os.Truncate(path, int64(at)))
		return fmt.Sprint("cut at ", at)
	}
	at = min(at, len(f.data)-1)
	bit := random.IntN(8)
	overwrite(t, path, at, f.data[at]^1<<bit)
	return fmt.Sprintf("bit %d of byte %d flipped", bit, at)
}

func overwrite(t *testing.T, path string, at int, with byte) {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	must(t, err)
	_, err = file.WriteAt([]byte{with}, int64(at))
	must(t, errors.Join(err, file.Close()))
}

func (s *site) awaitReady() {
	s.t.Helper()
	s.await("readiness", func() bool { status, _ := s.get("/readyz"); return status == http.StatusOK })
}

var (
	namesAFile   = regexp.MustCompile(`(store|cluster)/\S+ is (damaged|missing)|secret\.key|tls/`)
	namesARemedy = regexp.MustCompile(`restore a backup|join again|put the store's key file|to have a new certificate`)
)

// judge serves a data directory, and reports whether it was refused. Otherwise all its answers must be right.
func (s *site) judge(im image, what string) (refused bool) {
	s.t.Helper()
	ambit, err := rig.StartAmbit(s.t.Context(), s.binary, "--data", s.data, "--config", s.config)
	if err != nil {
		text := err.Error()
		if !strings.Contains(text, "exit status 1") || !namesAFile.MatchString(text) || !namesARemedy.MatchString(text) {
			s.t.Errorf("%s: the refusal is not clear: %.1500s", what, text)
		}
		return true
	}
	defer ambit.Kill()
	s.Ambit = ambit
	s.awaitReady()
	conn, err := s.dial(rig.FirstAdministrator)
	if err != nil {
		s.t.Errorf("%s: %v", what, err)
		return false
	}
	defer conn.Close()
	if got, err := dump(conn); got != im.truth {
		s.t.Errorf("%s: the answers are wrong: %v", what, err)
	}
	if err := addPerson(conn, "afterwards", corp); err != nil {
		s.t.Errorf("%s: %v", what, err)
	}
	return false
}

func TestDamageGivesTheRightAnswerOrAClearRefusal(t *testing.T) {
	s := stocked(t, "store: {min_free_space: 0}", "cluster: {election_timeout: 100ms}")
	images := []image{s.capture("stopped", false), s.capture("was killed", true)}
	// An address of its own, whose port no connection of another test takes while the node is down.
	s.run("cluster", "init", "--name", "a", "--address", "127.0.0.77:0")
	images = append(images, s.capture("a node, stopped", false), s.capture("a node that was killed", true))

	type target struct {
		image
		path string
	}
	targets := map[string][]target{}
	for _, im := range images {
		for _, path := range slices.Sorted(maps.Keys(im.files)) {
			targets[kindOf(path)] = append(targets[kindOf(path)], target{im, path})
		}
	}
	// Each kind has a turn, and those that hold data have more.
	kinds := slices.Sorted(maps.Keys(targets))
	turns := slices.Concat(kinds, slices.Repeat([]string{"store/*.sst", "store/*.mem", "store/*.vlog", "store/MANIFEST", "cluster/raft.db"}, 3))

	random, outcomes := rand.New(rand.NewPCG(*seed, 0)), map[string]map[bool]int{}
	for i := range sized(len(turns), 1000) {
		kind := turns[i%len(turns)]
		on := targets[kind][random.IntN(len(targets[kind]))]
		on.writeTo(t, s.data)
		what := fmt.Sprintf("case %d, %s, %s %s", i, on.name, on.path, on.files[on.path].harm(t, filepath.Join(s.data, on.path), random))
		refused := s.judge(on.image, what)
		if outcomes[kind] == nil {
			outcomes[kind] = map[bool]int{}
		}
		outcomes[kind][refused]++
		if refused && (strings.HasPrefix(kind, "store/") || strings.HasPrefix(kind, "cluster/")) {
			if _, err := s.try("verify"); err == nil || !strings.Contains(err.Error(), "exit status 1") {
				t.Errorf("%s: verify gave %.1500v", what, err)
			}
		}
	}
	for _, kind := range kinds {
		t.Logf("%-32s %4d refused, %4d right", kind, outcomes[kind][true], outcomes[kind][false])
	}
}

// find returns the file of the store that holds a text, and where.
func (s *site) find(pattern, text string) (path string, at int) {
	for _, path := range s.storeFiles(pattern) {
		data, err := os.ReadFile(path)
		must(s.t, err)
		if at := bytes.Index(data, []byte(text)); at >= 0 {
			return path, at
		}
	}
	s.t.Fatalf("no %s holds %q", pattern, text)
	return "", 0
}

func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in: %.2000s", part, text)
		}
	}
}

func TestDamageUnderARunningServer(t *testing.T) {
	for name, c := range map[string]struct {
		pattern, text, lost string
		cut                 bool
	}{
		"a bit of a table":  {"*.sst", "some text  30", "uid=early30,", false},
		"the value log cut": {"*.vlog", "some text  0", "uid=large0,", true},
	} {
		t.Run(name, func(t *testing.T) {
			s, backup := stocked(t, "store: {cache_size: 0}"), filepath.Join(t.TempDir(), "backup")
			s.run("backup", backup)
			good, err := os.ReadFile(backup)
			must(t, err)
			s.start()
			admin := s.admin()
			path, at := s.find(c.pattern, c.text)
			if c.cut {
				must(t, os.Truncate(path, int64(at/2)))
			} else {
				overwrite(t, path, at, 'S')
			}

			file := "store/" + filepath.Base(path)
			_, err = dump(admin)
			if !ldap.IsErrorWithCode(err, ldap.LDAPResultUnavailable) {
				t.Fatalf("a search gave %v", err)
			}
			status, cause := s.get("/readyz")
			if status != http.StatusServiceUnavailable || s.metric("ambit_store_damaged") != 1 {
				t.Errorf("/readyz gives %d, or the metric is not raised", status)
			}
			wantIn(t, cause, file, "restore a backup")
			for _, command := range [][]string{{"verify"}, {"backup", backup}} {
				p, err := s.try(command...)
				wantIn(t, fmt.Sprint(err, p.Output()), "exit status 1", file)
			}
			if now, _ := os.ReadFile(backup); !bytes.Equal(now, good) {
				t.Error("the good backup is gone")
			}
			must(t, s.Stop())

			damaged := s.data
			s.data = filepath.Join(t.TempDir(), "salvaged")
			p, err := s.try("restore", "--salvage", damaged)
			must(t, err)
			wantIn(t, p.Output(), c.lost)
			s.verify()
			s.start()
			if found := s.count(s.admin(), "(uid=early*)"); found < 45 {
				t.Errorf("%d of 60 people are back", found)
			}
		})
	}
}

func TestSalvageOfABackupKeepsWhatIsBelowALostContainer(t *testing.T) {
	s, backup := stocked(t), filepath.Join(t.TempDir(), "backup")
	s.run("backup", backup)
	data, err := os.ReadFile(backup)
	must(t, err)
	overwrite(t, backup, bytes.Index(data, []byte("\x08ou=early\x10"))+1, 'O')

	s.data = filepath.Join(t.TempDir(), "salvaged")
	_, err = s.try("restore", backup)
	wantIn(t, fmt.Sprint(err), "nothing was restored", "--salvage")
	p, err := s.try("restore", "--salvage", backup)
	must(t, err)
	wantIn(t, p.Output(), "ou=early,"+corp+" is lost, and was made anew")
	s.verify()
	s.start()
	admin := s.admin()
	must(t, addPerson(admin, "early60", "ou=early,"+corp))
	if found := s.count(admin, "(uid=early*)"); found != 61 {
		t.Errorf("got %d people", found)
	}
}
