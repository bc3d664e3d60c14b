package cluster

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/raft"

	"example.com/ambit/directory/store"
)

func (h *host) file(pattern string) string {
	h.t.Helper()
	paths, _ := filepath.Glob(filepath.Join(folderOf(h.data), pattern))
	if len(paths) == 0 {
		h.t.Fatal("there is no ", pattern)
	}
	return paths[len(paths)-1]
}

// spoil changes a text wherever a file has it.
func spoil(t *testing.T, path, text string) {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	if !bytes.Contains(data, []byte(text)) {
		t.Fatalf("%s lacks %q", path, text)
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	must(t, err)
	_, err = file.Write(bytes.ReplaceAll(data, []byte(text), append([]byte{text[0] ^ 1}, text[1:]...)))
	must(t, errors.Join(err, file.Close()))
}

func TestANodeWhoseFilesDisagreeDoesNotStart(t *testing.T) {
	// asFirstRelease takes away what only later releases keep.
	asFirstRelease := func(h *host) {
		h.Served = false
		must(h.t, errors.Join(h.save(), os.Remove(h.file(headName))))
	}
	for name, c := range map[string]struct {
		harm func(h *host, earlierLog []byte)
		want string
	}{
		"no log": {func(h *host, _ []byte) { asFirstRelease(h); must(h.t, os.Remove(h.file(logName))) }, "raft.db is damaged: it is missing"},
		"only the identity": {func(h *host, _ []byte) {
			must(h.t, errors.Join(os.Remove(h.file(logName)), os.Remove(h.file(headName)), os.RemoveAll(h.file(snapshotsName))))
		}, "raft.db is damaged: it is missing"},
		"an empty log":   {func(h *host, _ []byte) { must(h.t, os.Truncate(h.file(logName), 0)) }, "raft.db is damaged"},
		"a cut log":      {func(h *host, _ []byte) { must(h.t, os.Truncate(h.file(logName), 8<<10)) }, "raft.db is damaged"},
		"a bit of a log": {func(h *host, _ []byte) { spoil(h.t, h.file(logName), "later") }, "fails its checksum"},
		"no term":        {func(h *host, _ []byte) { spoil(h.t, h.file(logName), "CurrentTerm") }, "lost the current term"},
		"an earlier log": {func(h *host, earlier []byte) { must(h.t, os.WriteFile(h.file(logName), earlier, 0o600)) }, "has had entry"},
		"an earlier log of the first release": {func(h *host, earlier []byte) {
			asFirstRelease(h)
			must(h.t, os.WriteFile(h.file(logName), earlier, 0o600))
		}, "the store has applied"},
		"no snapshot":            {func(h *host, _ []byte) { must(h.t, os.RemoveAll(h.file(snapshotsName))) }, "nor a snapshot"},
		"a snapshot's voters":    {func(h *host, _ []byte) { spoil(h.t, h.file("*/*/"+descriptionName), "127.0.0.1") }, "meta.json is damaged"},
		"a bit of the identity":  {func(h *host, _ []byte) { spoil(h.t, h.file(identityFile), "127.0.0.1") }, "node.json is damaged"},
		"the store of no member": {func(h *host, _ []byte) { must(h.t, h.s.Detach()) }, "does not list the node a"},
	} {
		t.Run(name, func(t *testing.T) {
			a := found(t)
			earlier, err := os.ReadFile(a.file(logName))
			must(t, err)
			putOn("later", a)
			must(t, a.Close())
			c.harm(a, earlier)
			n, err := Open(a.data, a.s)
			if err == nil {
				wantError(t, n.Verify(), c.want)
				err = n.Start(Config{Logger: slog.New(slog.DiscardHandler)})
			}
			wantError(t, err, c.want)
			wantError(t, err, "join again")
		})
	}
}

func TestADamagedSnapshotIsMadeAgain(t *testing.T) {
	a := found(t)
	must(t, a.Close())
	spoil(t, a.file("*/*/"+stateName), "before")
	putOn("after", a.start())
	must(t, a.Verify())

	spoil(t, a.file("*/*/"+stateName), "before")
	if b := a.add("b"); !b.has("after") { // it is sent a snapshot
		t.Error("the new node lacks a write")
	}
	must(t, a.Verify())
}

func TestANodeWithADamagedLogStepsAside(t *testing.T) {
	a := found(t)
	b, c := a.add("b"), a.add("c")
	putOn("marked", a, b, c)
	broken := leaderOf(a, b, c)
	spoil(t, broken.file(logName), "marked")
	wantError(t, broken.Verify(), "raft.db is damaged")
	wantError(t, broken.Fresh(), "raft.db is damaged")
	putOn("after", a, b, c)
	eventually(t, "all see the damage", func() bool {
		return slices.ContainsFunc(leaderOf(a, b, c).Status().Members, func(m Member) bool { return strings.Contains(m.Damage, "raft.db") })
	})
}

func TestANodeWithOtherDataIsFoundAndStopped(t *testing.T) {
	a := found(t)
	spoilt := a.add("b")
	putOn("shared", a, spoilt)
	eventually(t, "b has it", func() bool { return spoilt.has("shared") })
	must(t, spoilt.Close())
	// Its store gets another value with good checksums, as a bad bit gave under the first release.
	v, err := spoilt.s.View()
	must(t, err)
	var backup bytes.Buffer
	must(t, v.WriteCopy(&backup))
	v.Release()
	body := bytes.Replace(backup.Bytes()[:backup.Len()-sha256.Size], []byte(`"shared"`), []byte(`"sharee"`), 1)
	sum := sha256.Sum256(body)
	must(t, spoilt.s.Restore(bytes.NewReader(append(body, sum[:]...))))
	spoilt.start()

	divergedOn := func(h *host) (names string) {
		for _, m := range h.Status().Members {
			if m.Diverged {
				names += m.Name
			}
		}
		return names
	}
	eventually(t, "both are in doubt", func() bool { return divergedOn(a) == "ab" })
	must(t, errors.Join(a.Damage(), spoilt.Damage()))

	eventually(t, "a leads", func() bool {
		_ = leaderOf(a, spoilt).raft.LeadershipTransferToServer("a", raft.ServerAddress(a.Address)).Error()
		return a.Leading() == nil
	})
	c, token := newHost(t), a.invite(hangLimit)
	must(t, c.joinWith(token, "c"))
	c.start()
	eventually(t, "b is outvoted", func() bool { return errors.Is(spoilt.Fresh(), errDiverged) && divergedOn(a) == "b" })
	must(t, spoilt.Close())
	n, err := Open(spoilt.data, spoilt.s)
	must(t, err)
	wantError(t, n.Start(Config{Logger: slog.New(slog.DiscardHandler)}), "differs from the cluster's")
}

func TestARemovedNodeLearnsOfIt(t *testing.T) {
	a := found(t)
	b, c := a.add("b"), a.add("c")
	eventually(t, "c is removed", func() bool { _ = leaderOf(a, b, c).Remove(t.Context(), "c"); return len(a.Status().Members) == 2 })
	eventually(t, "c is unready", func() bool { return errors.Is(c.Fresh(), errRemoved) }) // its copy would be fresh for an hour
}

func (h *host) putLarge(name string, megabytes int) error {
	return h.s.Bulk(h.t.Context(), func(tx *store.Tx) error {
		for i := range megabytes {
			notes.Put(tx, fmt.Sprint(name, i), strings.Repeat("x", 1<<20))
		}
		return nil
	})
}

func TestALargeWriteGoesInPartsAndTheLogStaysBounded(t *testing.T) {
	a := found(t)
	b := a.add("b")
	eventually(t, "it is stored", func() bool { return leaderOf(a, b).putLarge("large", 70) == nil })
	for _, h := range []*host{a, b} {
		eventually(t, "it has all, and a small log", func() bool {
			info, err := os.Stat(h.file(logName))
			return h.has("large0") && h.has("large69") && h.disk.file.size() <= maxLogBytes && err == nil && info.Size() <= maxLogFileBytes
		})
		must(t, h.Verify())
	}
	must(t, b.Close())
	putOn("after", a, b.start())

	eventually(t, "c joins", func() bool { return newHost(t).joinWith(a.invite(hangLimit), "c") == nil })
	eventually(t, "parts are held back for a node that has never answered", func() bool {
		return errors.Is(leaderOf(a, b).putLarge("more", 70), store.ErrBatchTooLarge)
	})
}

func TestOnlyAllPartsInOrderMakeABatch(t *testing.T) {
	part := func(batch, number byte, text string) []byte {
		return append([]byte{partMark, 7: 0, batch, 12: number, 16: 3}, text...)
	}
	for want, entries := range map[string][][]byte{
		"abc":         {part(1, 0, "a"), part(1, 1, "b"), part(1, 2, "c")},
		"xyz":         {part(1, 0, "a"), part(2, 0, "x"), part(2, 1, "y"), part(2, 2, "z")},
		"other stale": {part(1, 0, "a"), part(1, 1, "b"), []byte("other "), part(1, 2, "c")},
		"stale":       {part(1, 0, "a"), part(1, 1, "b"), part(2, 2, "z")},
	} {
		var p parts
		got := ""
		for _, entry := range entries {
			batch, err := p.add(entry)
			got += string(batch)
			if errors.Is(err, store.ErrStaleBatch) {
				got += "stale"
			}
		}
		if got != want || p.inProgress.Load() {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
