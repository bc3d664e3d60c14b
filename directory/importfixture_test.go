package directory_test

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/filter"
)

const (
	importSuffix   = "dc=example,dc=com"
	importPassword = "first-password"
)

// importRig is a store fresh from Init. In its texts, "$" stands for the domain dc=corp.
type importRig struct {
	*directory.Directory
	t *testing.T
}

var inCorp = strings.NewReplacer(",$", ",dc=corp,"+importSuffix, ": $\n", ": dc=corp,"+importSuffix+"\n").Replace

func newImportRig(t *testing.T, password string) importRig {
	t.Helper()
	path := t.TempDir()
	opts := directory.Options{Hasher: credential.NewHasher(credential.Cost{}, 1, 0)}
	opts.Passwords.History, opts.Lockout.Threshold = 3, 2
	r := importRig{t: t}
	r.must(directory.Init(path, importSuffix, password, opts))
	var err error
	r.Directory, err = directory.Open(path, opts)
	r.must(err)
	t.Cleanup(func() {
		_, err := r.Verify(context.Background(), func(problem string) { t.Error(problem) })
		r.must(errors.Join(err, r.Close()))
	})
	return r
}

func (r importRig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func importFiles(name, text string) []directory.ImportFile {
	return []directory.ImportFile{{Name: name, Open: func() (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader(inCorp(text))), nil
	}}}
}

func importSample(t *testing.T, name string) []directory.ImportFile {
	text, err := os.ReadFile(filepath.Join("testdata", "import", name))
	if err != nil {
		t.Fatal(err)
	}
	return importFiles(name, string(text))
}

// load imports offline, and returns the notes as one text.
func (r importRig) load(req directory.ImportRequest) string {
	r.t.Helper()
	result, err := r.Import(r.t.Context(), r.Owner(), req)
	r.must(err)
	var notes []string
	for _, note := range result.Notes {
		notes = append(append(notes, note.Text), note.Cases...)
	}
	return strings.Join(notes, "\n")
}

func (r importRig) loadText(text string) string {
	r.t.Helper()
	return r.load(directory.ImportRequest{Files: importFiles("f", text)})
}

func (r importRig) export() string {
	r.t.Helper()
	var out strings.Builder
	_, err := r.Export(r.t.Context(), r.Owner(), directory.ExportRequest{}, &out)
	r.must(err)
	return out.String()
}

func (r importRig) bind(name, password string) (*directory.Caller, error) {
	return r.Bind(r.t.Context(), directory.BindRequest{Name: inCorp(name), Password: password})
}

func (r importRig) mustBind(name, password string) *directory.Caller {
	r.t.Helper()
	c, err := r.bind(name, password)
	r.must(err)
	return c
}

// values reads an attribute as a client does.
func (r importRig) values(dn, name string) (values []string) {
	r.t.Helper()
	req := directory.SearchRequest{Base: inCorp(dn), Attributes: []string{name}}
	var err error
	req.Filter, err = filter.Parse("(objectClass=*)")
	r.must(err)
	_, err = r.Search(r.t.Context(), r.Owner(), req, func(e *directory.Entry) error {
		for _, a := range e.Attributes {
			values = append(values, a.Values...)
		}
		return nil
	})
	r.must(err)
	slices.Sort(values)
	return values
}

// want takes lines of "dn | attribute | value | ...".
func (r importRig) want(lines ...string) {
	r.t.Helper()
	for _, line := range lines {
		fields := strings.Split(inCorp(line), " | ")
		if got := r.values(fields[0], fields[1]); !slices.Equal(got, fields[2:]) {
			r.t.Errorf("%s: got %q", line, got)
		}
	}
}

func (r importRig) mentions(text string, parts ...string) {
	r.t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, inCorp(part)) {
			r.t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

// personLDIF starts the record of an account directly in dc=corp.
func personLDIF(uid string) string {
	return "\ndn: uid=" + uid + ",$\nobjectClass: inetOrgPerson\ncn: " + uid + "\nsn: " + uid + "\n"
}

const corpLDIF = "dn: $\nobjectClass: domain\n"
