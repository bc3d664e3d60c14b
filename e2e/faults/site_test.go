//go:build linux

package faults

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/internal/rig"
)

const (
	password = "one-password-for-all"
	corp     = "dc=corp," + rig.Suffix
	reader   = "uid=reader," + corp // an account with no privilege

	cheapHashing = "passwords: {hashing: {memory: 64KiB, passes: 1}}"
)

// site is a data directory, and the server that runs on it, if one does.
type site struct {
	*rig.Ambit
	t                    *testing.T
	binary, data, config string
}

// newSite makes a store with a domain and one account below parent. Each setting is a line of the configuration.
func newSite(t *testing.T, parent string, settings ...string) *site {
	t.Helper()
	s := &site{t: t, binary: binary, data: filepath.Join(parent, "data"), config: filepath.Join(t.TempDir(), "ambit.yaml")}
	s.plant(settings...)
	return s
}

func (s *site) plant(settings ...string) {
	s.t.Helper()
	s.configure(append(settings, cheapHashing)...)
	must(s.t, rig.InitAmbit(s.t.Context(), s.binary, s.data, password, "--config", s.config))
	s.run("import", s.ldif(func(w io.Writer) {
		fmt.Fprintf(w, "dn: %s\nobjectClass: domain\ndc: corp\n\n", corp)
		writePerson(w, "reader", corp, "userPassword: "+password)
	}))
}

func (s *site) configure(settings ...string) {
	must(s.t, os.WriteFile(s.config, []byte(strings.Join(settings, "\n")), 0o600))
}

func (s *site) start() {
	s.t.Helper()
	ambit, err := rig.StartAmbit(s.t.Context(), s.binary, "--data", s.data, "--config", s.config)
	must(s.t, err)
	s.Ambit = ambit
	s.t.Cleanup(ambit.Kill)
}

// stop wants a clean end, and no fault in the log.
func (s *site) stop() {
	s.t.Helper()
	must(s.t, s.Stop())
	s.wantCleanLog(s.Process)
}

func (s *site) wantCleanLog(p *rig.Process) {
	s.t.Helper()
	if log := p.Log(); strings.Contains(log, "DATA RACE") || strings.Contains(log, "level=ERROR") || strings.Contains(log, "goroutine ") {
		s.t.Fatalf("a fault was logged:\n%.6000s", log)
	}
}

// launch starts a command on the store, and does not wait.
func (s *site) launch(args ...string) *rig.Process {
	s.t.Helper()
	args = slices.Concat(args, []string{"--data", s.data, "--config", s.config})
	p, err := rig.Start(rig.AmbitCommand(s.t.Context(), s.binary, args...))
	must(s.t, err)
	return p
}

// try runs a command on the store to its end.
func (s *site) try(args ...string) (*rig.Process, error) {
	p := s.launch(args...)
	<-p.Exited()
	return p, p.Stop()
}

// run is try for a command that must succeed. It returns the log.
func (s *site) run(args ...string) string {
	s.t.Helper()
	p, err := s.try(args...)
	if err != nil {
		s.t.Fatalf("ambit %s: %.2000s\n%.6000v", strings.Join(args, " "), p.Output(), err)
	}
	return p.Log()
}

// verify needs the server stopped. It returns the log.
func (s *site) verify() string {
	s.t.Helper()
	return s.run("verify") + s.run("audit", "verify")
}

// await has a limit that only a hang meets.
func (s *site) await(what string, done func() bool) {
	s.t.Helper()
	if err := s.Await(s.t.Context(), done); err != nil {
		s.t.Fatalf("waiting for %s: %.6000v", what, err)
	}
}

// ldif returns the path of a new file.
func (s *site) ldif(write func(io.Writer)) string {
	s.t.Helper()
	file, err := os.Create(filepath.Join(s.t.TempDir(), "entries.ldif"))
	must(s.t, err)
	defer file.Close()
	w := bufio.NewWriter(file)
	write(w)
	must(s.t, w.Flush())
	return file.Name()
}

func writePerson(w io.Writer, uid, parent string, lines ...string) {
	fmt.Fprintf(w, "dn: uid=%s,%s\nobjectClass: inetOrgPerson\nuid: %[1]s\ncn: %[1]s\nsn: %[1]s\n", uid, parent)
	fmt.Fprintf(w, "%s\n\n", strings.Join(lines, "\n"))
}

// writeUnit writes an OU of people with photos, whose uids are its name and a number.
func writeUnit(w io.Writer, name string, people, photoBytes int) {
	unit := "ou=" + name + "," + corp
	fmt.Fprintf(w, "dn: %s\nobjectClass: organizationalUnit\nou: %s\n\n", unit, name)
	picture := base64.StdEncoding.EncodeToString([]byte(photo(photoBytes)))
	for i := range people {
		writePerson(w, fmt.Sprint(name, i), unit, "jpegPhoto:: "+picture, fmt.Sprintf("description: %s %d", strings.Repeat("some text ", 20), i))
	}
}

// photo returns a value that costs little to check and cannot be compressed.
func photo(size int) string {
	b := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b) // never fails
	return "\xff\xd8\xff" + string(b)
}
