package auditfile

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, path string, d *directory.Directory) *File {
	f, err := Open(path, d)
	must(t, err)
	return f
}

func addRecord(t *testing.T, d *directory.Directory) {
	_, err := d.SetPassword(t.Context(), d.Owner(), directory.PasswordRequest{})
	must(t, err)
}

// expectLines holds the file to the numbers of its records after a catch-up, with ? for a torn line.
func expectLines(t *testing.T, f *File, want string) {
	t.Helper()
	must(t, f.CatchUp(t.Context()))
	text, err := os.ReadFile(f.path)
	must(t, err)
	var got []string
	for line := range strings.Lines(string(text)) {
		var r directory.AuditRecord
		if json.Unmarshal([]byte(line), &r) != nil || len(r.Hash) != 64 {
			got = append(got, "?")
		} else {
			got = append(got, fmt.Sprint(r.Number))
		}
	}
	if strings.Join(got, " ") != want {
		t.Errorf("the file has %v, want %s", got, want)
	}
}

func TestFollowsTheStoreAcrossRestartsAndRotation(t *testing.T) {
	d, path := scenario.Empty(t), filepath.Join(t.TempDir(), "audit.jsonl")
	f := start(t, path, d)
	expectLines(t, f, "1")
	expectLines(t, f, "1")
	addRecord(t, d)
	f = start(t, path, d)
	expectLines(t, f, "1 2")

	must(t, os.Rename(path, path+".1"))
	addRecord(t, d)
	expectLines(t, f, "3")

	must(t, os.Truncate(path, 0))
	addRecord(t, d)
	expectLines(t, start(t, path, d), "4")

	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("others may read the file: %v, %v", info, err)
	}
}

func TestWritesATornLineAgain(t *testing.T) {
	for lost, want := range map[int64]string{1: "1 2 3", 10: "1 ? 2 3"} {
		d, path := scenario.Empty(t), filepath.Join(t.TempDir(), "audit.jsonl")
		addRecord(t, d)
		expectLines(t, start(t, path, d), "1 2")
		info, err := os.Stat(path)
		must(t, err)
		must(t, os.Truncate(path, info.Size()-lost))
		addRecord(t, d)
		expectLines(t, start(t, path, d), want)
	}
}

func TestStartsOverForAnotherHistory(t *testing.T) {
	path := filepath.Join(t.TempDir(), "audit.jsonl")
	must(t, os.WriteFile(path, fmt.Appendf(nil, `{"number":1,"hash":"%064d"}`+"\n", 0), 0o600))
	expectLines(t, start(t, path, scenario.Empty(t)), "1 1")
}

func TestLosesNothingWhileTheFileCannotBeWritten(t *testing.T) {
	d, folder := scenario.Empty(t), filepath.Join(t.TempDir(), "logs")
	path := filepath.Join(folder, "audit.jsonl")
	if _, err := Open(path, d); err == nil || !strings.Contains(err.Error(), path) {
		t.Errorf("opening it in no folder: %v", err)
	}
	must(t, os.Mkdir(folder, 0o700))
	f := start(t, path, d)
	must(t, os.RemoveAll(folder))
	if f.CatchUp(t.Context()) == nil {
		t.Error("a catch-up into no folder succeeded")
	}
	must(t, os.Mkdir(folder, 0o700))
	expectLines(t, f, "1")
}
