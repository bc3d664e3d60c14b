package ldif

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func readAll(text, folder string) (records []Record, err error) {
	r := NewReader(strings.NewReader(text), "f")
	r.Folder = folder
	for {
		rec, err := r.Next()
		if errors.Is(err, io.EOF) {
			return records, nil
		} else if err != nil {
			return nil, err
		}
		rec.Line = 0
		records = append(records, *rec)
	}
}

func attr(name string, values ...string) Attribute { return Attribute{name, values} }

func entry(dn string, attributes ...Attribute) Record { return Record{DN: dn, Attributes: attributes} }

var samples = map[string][]Record{
	"":                                     nil,
	"version: 1\ndn: o=a\no: a\nO:b\nl:\n": {entry("o=a", attr("o", "a", "b"), attr("l", ""))},
	"# one\n two\ndn:: bz3DpA==\n# three\n four\ncn;lang-de: J\n ö  \n rg":          {entry("o=ä", attr("cn;lang-de", "Jö  rg"))},
	"dn: o=a\no: a\n  \n# next\nDN: o=b\no: b\n   \n c\n\n\n":                       {entry("o=a", attr("o", "a")), entry("o=b", attr("o", "b  c"))},
	"dn: o=a\no: a\n\nref: ldap://x/\n\nsearch: 2\nresult: 0 Success\n":             {entry("o=a", attr("o", "a"))},
	"dn: o=a\nchangetype: Add\no: " + strings.Repeat("x ", 99) + "\n":               {{Kind: Add, DN: "o=a", Attributes: []Attribute{attr("o", strings.Repeat("x ", 99))}}},
	"dn: o=a\ncontrol: 1.2 true\ncontrol: 1.3:: AAE=\nchangetype: delete\n":         {{Kind: Delete, DN: "o=a", Controls: []Control{{"1.2", true, ""}, {"1.3", false, "\x00\x01"}}}},
	"dn: o=a\nchangetype: moddn\nnewrdn: o=b\ndeleteoldrdn: 1\nnewsuperior: c=de\n": {{Kind: Rename, DN: "o=a", NewRDN: "o=b", DeleteOldRDN: true, NewParent: "c=de"}},
	"dn: o=a\nchangetype: modify\nadd: l\nl: x\nL: y\n-\ndelete: st\n-\nreplace: o\n-\nincrement: n\nn: 1\n": {{Kind: Modify, DN: "o=a", Changes: []Change{
		{OpAdd, attr("l", "x", "y")}, {OpDelete, attr("st")}, {OpReplace, attr("o")}, {OpIncrement, attr("n", "1")},
	}}},
}

func TestRead(t *testing.T) {
	for text, want := range samples {
		if got, err := readAll(text, ""); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q:\n got %+v, %v\nwant %+v", text, got, err, want)
		}
	}
}

func TestReadRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"version: 2\n":                              "f:1: only LDIF version 1",
		"\n x\n":                                    "f:2: the line starts with a space",
		"dn: o=a\no: a\n\nl: secret\n":              `f:4: a record starts with "dn:"`,
		"dn: o=a\n\no: a\n":                         "f:1: the entry has no attributes",
		"dn: o=a\no: a\n b\nsecret\n":               `f:4: the line is not "attribute: value"`,
		"dn: o=a\no:: secret!\n":                    "f:2: o: the value after",
		"dn: o=a\no: a\ndn: o=b\n":                  "f:3: a second dn",
		"dn: o=a\no: a\nchangetype: add\n":          "f:3: changetype must come straight",
		"dn: o=a\nchangetype: secret\n":             "f:2: the changetype is not",
		"dn: o=a\nchangetype:\n":                    "f:2: the changetype is not",
		"dn: o=a\ncontrol: x\nchangetype: delete\n": "f:2: a control is an OID",
		"dn: o=a\nchangetype: delete\no: a\n":       "f:3: nothing follows",
		"dn: o=a\nchangetype: modify\no: secret\n":  "f:3: a change starts with",
		"dn: o=a\nchangetype: modify\nadd: o\nl: x": "f:4: expected a value of o",
		"dn: o=a\nchangetype: modrdn\nnewrdn: o=b":  "f:1: a rename has",
		"dn: o=a\no:< file:///x\n":                  "f:2: o: values from files",
		"search: 2\nresult: 4 Size limit exceeded":  "f:2: the search that wrote this file failed with result 4",
	} {
		if _, err := readAll(text, ""); err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestFileURLs(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "a b"), []byte("\xff\x00"), 0o600); err != nil {
		t.Fatal(err)
	}
	for url, refusal := range map[string]string{
		"file:a%20b": "", "file://./a%20b": "", "file://" + folder + "/a%20b": "",
		"file://" + folder: "not a regular file", "file:absent": "no such file",
		"file://host.invalid/a": "names a host", "ftp:a": "only file: URLs",
	} {
		got, err := readAll("dn: o=a\nphoto:< "+url, folder)
		if refusal == "" && (err != nil || got[0].Attributes[0].Values[0] != "\xff\x00") ||
			refusal != "" && (err == nil || !strings.Contains(err.Error(), refusal)) {
			t.Errorf("%s: got %v, %v", url, got, err)
		}
	}
}

// FuzzRoundTrip holds that whatever is read can be written, and then reads the same.
func FuzzRoundTrip(f *testing.F) {
	for text := range samples {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		records, err := readAll(text, "")
		if err != nil {
			return
		}
		var out strings.Builder
		w := NewWriter(&out)
		for _, rec := range records {
			err = errors.Join(err, w.Write(&rec))
		}
		if err := errors.Join(err, w.Flush()); err != nil {
			t.Fatal(err)
		}
		if again, err := readAll(out.String(), ""); err != nil || !reflect.DeepEqual(again, records) {
			t.Fatalf("%q reads as %+v, %v; want %+v", out.String(), again, err, records)
		}
	})
}
