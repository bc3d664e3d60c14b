package e2e

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"example.com/ambit/internal/rig"
)

// command runs ambit on the server's files, and returns its standard output.
func (s *server) command(args ...string) string {
	s.t.Helper()
	var stderr bytes.Buffer
	cmd := rig.AmbitCommand(s.t.Context(), binary, append(args, "--data", s.data, "--config", s.config)...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		s.t.Fatalf("ambit %v: %v\n%s", args, err, &stderr)
	}
	return string(out)
}

// restored makes a directory from a fresh backup of s. It is not started.
func (s *server) restored() *server {
	s.t.Helper()
	dir := s.t.TempDir()
	file, copied := filepath.Join(dir, "backup"), &server{t: s.t, data: filepath.Join(dir, "data"), config: s.config}
	s.command("backup", file)
	copied.command("restore", file)
	return copied
}

func TestARestoredDirectoryEqualsTheOriginal(t *testing.T) {
	t.Parallel()
	s := serve(t)
	admin := s.populate()
	must(t, add(admin, "cn=team,"+sales, attributes{"objectClass": {"groupOfNames"}, "cn": {"team"}, "member": {omar, mei}}))
	must(t, replace(admin, ivan, "ambitServiceUser", "TRUE"))
	key := newKey(t, admin, ivan)

	wantEqual := func(copied *server) {
		t.Helper()
		// The export comes last, since it adds an audit record.
		for _, args := range [][]string{{"audit", "--json", "--limit", "0"}, {"audit", "verify"}, {"export"}} {
			if want, got := s.command(args...), copied.command(args...); got != want || got == "" {
				t.Errorf("%v: got\n%s\nwant\n%s", args, got, want)
			}
		}
	}
	online := s.restored()
	s.Kill() // which leaves its socket behind
	wantEqual(online)
	wantEqual(s.restored())

	online.start()
	must(t, replace(online.bind(rig.FirstAdministrator, adminPassword), omar, "description", "written after the restore"))
	online.bind(ivan, key)
	wantValues(t, online.bind(helen, userPassword), rig.Suffix, "uid", "helen", "omar")
	s.start()
	s.command("backup", "-")
}

func TestABackupUnderWritesIsOneSnapshot(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.populate()
	var steps atomic.Int64
	var group sync.WaitGroup
	for i := range 4 {
		w, conn := writer{name: fmt.Sprint("writer", i)}, s.bind(rig.FirstAdministrator, adminPassword)
		group.Go(func() { w.writeUntilCut(t, conn, &steps) })
	}
	defer group.Wait()
	defer s.Kill()
	awaitSteps := func(n int64) {
		must(t, s.Await(t.Context(), func() bool { return steps.Load() >= n || t.Failed() }))
	}
	awaitSteps(200)
	file := filepath.Join(t.TempDir(), "backup")
	s.command("backup", file)
	awaitSteps(steps.Load() + 20)
	s.Kill()
	copied := &server{t: t, data: filepath.Join(t.TempDir(), "data"), config: s.config}
	copied.command("restore", file)

	log := copied.command("audit", "--json", "--limit", "0")
	if whole := s.command("audit", "--json", "--limit", "0"); !strings.HasSuffix(whole, log) || whole == log {
		t.Error("the copy's audit log is not an earlier state of the original's")
	}
	// Each step wrote one record and one of these lines, in the same batch.
	export := copied.command("export")
	stored := strings.Count(export, "\ndn: cn=writer") + strings.Count(export, "\ndescription: set\n")
	if recorded := strings.Count(log, `"target":"cn=writer`); stored != recorded || stored < 200 {
		t.Errorf("the copy holds %d steps and the audit records of %d; 200 were acknowledged before the backup", stored, recorded)
	}
}
