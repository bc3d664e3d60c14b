package directory_test

import (
	"bytes"
	"context"
	"os"
	"testing"

	"example.com/ambit/directory"
)

func TestOnlyTheOwnerBacksUp(t *testing.T) {
	r := newImportRig(t, importPassword)
	for _, c := range []*directory.Caller{nil, r.mustBind("admin", importPassword)} {
		var out bytes.Buffer
		if err := r.Backup(t.Context(), c, &out); err == nil || out.Len() > 0 {
			t.Errorf("got %d bytes and the error %v", out.Len(), err)
		}
	}
}

func TestAFailedRestoreLeavesNothing(t *testing.T) {
	r := newImportRig(t, importPassword)
	var backup bytes.Buffer
	r.must(r.Backup(t.Context(), r.Owner(), &backup))
	flipped := bytes.Clone(backup.Bytes())
	flipped[len(flipped)/2] ^= 1
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	wantNothing := func(ctx context.Context, backup []byte) {
		t.Helper()
		path := t.TempDir()
		_, err := directory.Restore(ctx, path, bytes.NewReader(backup), directory.Options{})
		if left, _ := os.ReadDir(path); err == nil || len(left) > 0 {
			t.Errorf("got the error %v, and the files %v", err, left)
		}
	}
	wantNothing(t.Context(), flipped)
	wantNothing(cancelled, backup.Bytes())
}
