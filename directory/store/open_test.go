package store

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAnEmptyLogLeftByACrashIsNoObstacle(t *testing.T) {
	for _, name := range []string{"00007.mem", "000007.vlog"} {
		s := planted(t)
		if err := s.Close(); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(s.writer.disk.dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
		wantTree(t, reopen(t, s), "dc=master,dc=example")
	}
}
