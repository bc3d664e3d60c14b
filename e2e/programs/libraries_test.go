package programs

import (
	"os/exec"
	"strings"
	"testing"

	"example.com/ambit/internal/rig"
)

// debianPython is the interpreter that sees Debian's python3-ldap3.
const debianPython = "/usr/bin/python3"

func TestLdap3(t *testing.T) {
	rig.RequireSuccess(t, "python3-ldap3", exec.Command(debianPython, "-c", "import ldap3"))
	t.Parallel()
	s := newSite(t)
	s.write("manual.py", s.settings("python"), 0o600)
	python := exec.CommandContext(t.Context(), debianPython, "testdata/ldap3_checks.py")
	python.Env = append(python.Environ(), "PYTHONPATH="+s.dir)
	s.run(python)
}

// TestJXplorerRequests replays a recorded session through JNDI, the library that JXplorer uses.
func TestJXplorerRequests(t *testing.T) {
	rig.Require(t, "javac")
	t.Parallel()
	s := newSite(t)
	guid := s.value(omar, "objectGUID")
	got := s.run(exec.CommandContext(t.Context(), "java", "-XX:TieredStopAtLevel=1", "testdata/Browse.java", "ldap://"+s.LDAP, dana, userPassword))
	if want := strings.TrimSpace(s.read("testdata/browse.txt")); got != want {
		t.Errorf("got:\n%s\n\nwant:\n%s", got, want)
	}
	if moved := "uid=omar.h," + emea; s.value(moved, "objectGUID") != guid || s.value(salesTeam, "member") != moved {
		t.Errorf("%s lost its identity or its group", moved)
	}
}
