package demo

import (
	"path/filepath"
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/directory/credential"
)

func populated(t *testing.T) *Organisation {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data")
	options := directory.Options{MaxLevel: 100, Hasher: credential.NewHasher(credential.Cost{MemoryKiB: 8, Passes: 1}, 1, 1)}
	if err := directory.Init(path, Suffix, Password, options); err != nil {
		t.Fatal(err)
	}
	d, err := directory.Open(path, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { d.Close() })
	o, err := Populate(t.Context(), d)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestEveryKindOfAccountBinds(t *testing.T) {
	o := populated(t)
	for _, c := range []struct{ name, password, role string }{
		{"admin@master", Password, "first"},
		{"grace@master", Password, "global"},
		{"mason@master", Password, "global"},
		{"dana@emea", Password, "delegated"},
		{"helen@emea", Password, "ou"},
		{"omar@emea", Password, "user"},
		{"wiki@emea", o.key, "delegated"},
	} {
		caller, err := o.directory.Bind(t.Context(), directory.BindRequest{Name: c.name, Password: c.password})
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if who, err := o.directory.WhoAmI(t.Context(), caller); err != nil || who.Role != c.role {
			t.Errorf("%s: role %q, %v; want %s", c.name, who.Role, err, c.role)
		}
		caller.Close()
	}
}

func TestGuide(t *testing.T) {
	o := populated(t)
	guide, err := o.Guide(t.Context(), Server{URL: "ldaps://[::1]:3636", CAFile: "/tmp/it's here.pem"})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"sees 15 accounts:\n#   carlos dana freja grace helen kenji liam mason olivia omar priya sofia victor wiki zoe\n",
		"sees 10 accounts:\n#   dana freja helen kenji liam omar priya sofia wiki zoe\n",
		"sees 4 accounts:\n#   freja helen omar sofia\n",
		`LDAPTLS_CACERT='/tmp/it'\''s here.pem' ldapwhoami -x -H 'ldaps://[::1]:3636' -D uid=wiki,dc=emea,dc=example,dc=com -w ` + o.key,
	} {
		if !strings.Contains(guide, want) {
			t.Errorf("the guide lacks %q:\n%s", want, guide)
		}
	}
}
