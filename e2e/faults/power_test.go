//go:build linux

package faults

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"example.com/ambit/internal/rig"
)

// mountImage returns the path of the file system in an image, and a function that unmounts it.
// As with smallDisk, the mount lives in the namespace of a process. It writes nothing out unasked for ten minutes.
func mountImage(t *testing.T, image string) (path string, unmount func()) {
	dir := t.TempDir()
	cmd := exec.Command("unshare", "--mount", "sh", "-c", `mount -o loop,commit=600 "$0" "$1" && echo mounted && exec cat`, image, dir)
	_, err := cmd.StdinPipe()
	must(t, err)
	holder, err := rig.Start(cmd)
	must(t, err)
	t.Cleanup(holder.Kill)
	if err := holder.Await(t.Context(), func() bool { return holder.Output() != "" }); err != nil {
		t.Skip("this machine allows no loop device, which takes root: ", err)
	}
	return fmt.Sprintf("/proc/%d/root%s", holder.Pid(), dir), holder.Kill
}

// The image of a mounted file system holds only what the kernel has written out. So a copy is what a power cut leaves.
func TestAPowerCutLosesNoAcknowledgedWrite(t *testing.T) {
	mkfs, err := rig.Program("mkfs.ext4")
	rig.Require(t, "mkfs.ext4")
	must(t, err)
	run := func(args ...string) {
		if out, err := exec.Command(args[0], args[1:]...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", args, err, out)
		}
	}
	images := t.TempDir()
	image := filepath.Join(images, "0")
	run(mkfs, "-q", "-b", "4096", "-E", "lazy_itable_init=0,lazy_journal_init=0", image, "512M")
	disk, unmount := mountImage(t, image)
	s := newSite(t, disk, "store: {min_free_space: 0}")
	s.start()
	writers := []*writer{newWriter(t, s.admin(), 0), newWriter(t, s.admin(), 1)}

	var acknowledged atomic.Int64
	cuts, dropped, photos := sized(2, 20), 0, 0
	for cut := 1; cut <= cuts; cut++ {
		var clients sync.WaitGroup
		for _, w := range writers {
			conn := s.admin()
			clients.Go(func() {
				for w.step(conn) == nil {
					acknowledged.Add(1)
				}
			})
		}
		// These fill the logs, so that the store makes new ones of both kinds.
		admin := s.admin()
		for range sized(10, 30*(cut%5+1)) {
			photos++
			size := []int{240 << 10, 500 << 10}[photos%2]
			must(t, replace(admin, reader, attributes{"jpegPhoto": {photo(size)}, "title": {fmt.Sprint(photos)}}))
		}
		s.Kill()
		clients.Wait()
		must(t, os.WriteFile(filepath.Join(disk, fmt.Sprint("unsynced", cut)), []byte("text"), 0o600))
		next := filepath.Join(images, fmt.Sprint(cut))
		run("cp", "--sparse=always", image, next)
		unmount()
		must(t, os.Remove(image))

		image = next
		disk, unmount = mountImage(t, image)
		if text, _ := os.ReadFile(filepath.Join(disk, fmt.Sprint("unsynced", cut))); len(text) == 0 {
			dropped++
		}
		s.data = filepath.Join(disk, "data")
		s.start()
		s.verify()
		admin = s.admin()
		for _, w := range writers {
			w.check(t, admin)
		}
		if s.count(admin, fmt.Sprintf("(&(uid=reader)(title=%d)(jpegPhoto=*))", photos)) != 1 {
			t.Fatalf("cut %d: the last photo is lost", cut)
		}
	}
	s.stop()
	t.Logf("%d cuts under %d acknowledged writes; %d dropped a file that was not synced", cuts, int(acknowledged.Load())+photos, dropped)
	if dropped == 0 {
		t.Error("no cut dropped anything, so the test shows nothing")
	}
}
