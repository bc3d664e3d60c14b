package directory_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/cluster"
)

var nodeSampleFile = flag.String("format.node", "", "keep the sample of today's cluster node in this new zip `file`")

const photoOwner = "uid=large,$"

// samplePhoto is too large for Badger's tables, compresses well, and shows a piece that is out of place.
func samplePhoto() string {
	var photo strings.Builder
	for i := range 300 {
		fmt.Fprintf(&photo, "\xff%1023d", i)
	}
	return photo.String()
}

// TestFormatVersion1Node opens a node of a cluster, with an entry in the value log. Package cluster checks its roster.
func TestFormatVersion1Node(t *testing.T) { checkNodeSample(t, "testdata/format1/node.zip") }

// TestTodaysNodeFormat is TestTodaysFormat for that sample.
func TestTodaysNodeFormat(t *testing.T) {
	name := *nodeSampleFile
	if name == "" {
		name = filepath.Join(t.TempDir(), "node.zip")
	}
	writeNodeSample(t, name)
	checkNodeSample(t, name)
}

// writeNodeSample keeps the leader of a cluster of two. The second node has joined but
// never run, so it has no vote, and the first can lead alone.
func writeNodeSample(t *testing.T, name string) {
	r, data, opts := importRig{t: t}, t.TempDir(), sampleOptions(sampleTime)
	r.must(directory.Init(data, importSuffix, importPassword, opts))
	r.open(data, opts)
	_, err := r.InitCluster(t.Context(), cluster.Seat{Name: "a", Address: "127.0.0.1:0"})
	r.must(err)
	startNode(t, r.Directory)
	token, err := r.InviteNode(t.Context(), r.Owner(), time.Hour)
	r.must(err)
	_, err = directory.JoinCluster(t.Context(), t.TempDir(), cluster.Seat{Name: "b", Address: "127.0.0.1:0"}, token, opts)
	r.must(err)
	r.loadText(corpLDIF + personLDIF("large"))
	r.replace(inCorp(photoOwner), "jpegPhoto", samplePhoto())
	r.must(r.Close())
	r.must(os.Remove(filepath.Join(data, "store", "DISCARD"))) // Badger makes it again

	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	r.must(err)
	archive := zip.NewWriter(file)
	r.must(errors.Join(archive.AddFS(os.DirFS(data)), archive.Close(), file.Close()))
}

// checkNodeSample does not serve the node, which would call ports that others may have by now.
func checkNodeSample(t *testing.T, name string) {
	r, data := importRig{t: t}, t.TempDir()
	archive, err := zip.OpenReader(name)
	r.must(err)
	r.must(errors.Join(os.CopyFS(data, archive), archive.Close()))
	logs, err := filepath.Glob(filepath.Join(data, "store", "*.vlog"))
	r.must(err)
	holdsPhoto := func(name string) bool {
		text, err := os.ReadFile(name)
		return err == nil && bytes.Contains(text, []byte(samplePhoto()))
	}
	if !slices.ContainsFunc(logs, holdsPhoto) {
		t.Fatal("the photo is not in the value log")
	}
	wantWhole := func(when string) {
		r.wantSound()
		if got := r.values(photoOwner, "jpegPhoto"); !slices.Equal(got, []string{samplePhoto()}) {
			t.Errorf("%s, the photo has changed", when)
		}
	}

	r.open(data, sampleOptions(sampleTime.Add(time.Minute)))
	wantWhole("as stored")
	seat, err := r.RecoverCluster(t.Context(), true) // reads Raft's snapshot and log
	r.must(err)
	if seat.Name != "a" {
		t.Errorf("got the node %+v", seat)
	}
	wantWhole("after a recovery")
	r.mustBind("admin", importPassword)
}
