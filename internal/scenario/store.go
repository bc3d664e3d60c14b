package scenario

import (
	"context"
	"os"
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/directory/credential"
)

// The names that init makes, and the first administrator's password.
const (
	Suffix        = "dc=example,dc=com"
	Master        = "dc=master," + Suffix
	Admin         = "uid=admin," + Master
	AdminPassword = passwordPrefix + "admin"

	passwordPrefix = "password-of-"
)

func cheap(options directory.Options) directory.Options {
	options.Hasher = credential.NewHasher(credential.Cost{MemoryKiB: 8, Passes: 1}, 4, 64)
	return options
}

// Empty opens a directory fresh from init, with cheap password hashes. It is
// verified and closed when the test ends.
func Empty(t *testing.T) *directory.Directory {
	return open(t, initialise(t), directory.Options{})
}

func initialise(t *testing.T) string {
	path := t.TempDir()
	if err := directory.Init(path, Suffix, AdminPassword, cheap(directory.Options{})); err != nil {
		t.Fatal(err)
	}
	return path
}

func open(t *testing.T, path string, options directory.Options) *directory.Directory {
	d, err := directory.Open(path, cheap(options))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		// The test's own context has ended by now.
		if _, err := d.Verify(context.Background(), func(problem string) { t.Errorf("verify: %s", problem) }); err != nil {
			t.Errorf("verify: %v", err)
		}
		if err := d.Close(); err != nil {
			t.Error(err)
		}
	})
	return d
}

// organisation is a closed store that each rule copies.
type organisation struct {
	path  string
	names map[string]string // DNs by the value of their RDN
}

func buildOrganisation(t *testing.T) organisation {
	steps, err := load[step]("organisation.yaml")
	if err != nil {
		t.Fatal(err)
	}
	org := organisation{initialise(t), map[string]string{"suffix": Suffix, "master": Master, "admin": Admin}}
	d, err := directory.Open(org.path, cheap(directory.Options{}))
	if err != nil {
		t.Fatal(err)
	}
	defer func() {
		if err := d.Close(); err != nil {
			t.Error(err)
		}
	}()
	r := &runner{t: t, owner: Owner(t, d), names: org.names}
	for _, s := range steps {
		r.where = "organisation.yaml, " + s.Add + s.Modify
		r.expect(s, r.write(r.owner, s))
		if s.Add != "" {
			_, name := firstRDN(s.Add)
			org.names[name] = r.expand(s.Add)
		}
	}
	return org
}

// Organisation opens the organisation that the rules start from, and returns its DNs by the value of their RDN.
func Organisation(t *testing.T) (*directory.Directory, map[string]string) {
	org := buildOrganisation(t)
	return org.open(t, directory.Options{}), org.names
}

func (org organisation) open(t *testing.T, options directory.Options) *directory.Directory {
	path := t.TempDir()
	if err := os.CopyFS(path, os.DirFS(org.path)); err != nil {
		t.Fatal(err)
	}
	return open(t, path, options)
}

// firstRDN splits the leading RDN of a name that has no escapes in it.
func firstRDN(dn string) (attribute, value string) {
	rdn, _, _ := strings.Cut(dn, ",")
	attribute, value, _ = strings.Cut(rdn, "=")
	return attribute, value
}
