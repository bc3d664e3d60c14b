//go:build linux

package faults

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// smallDisk returns the path of a new file system. It is mounted in the private
// namespace of a process that ends with the test, and is reached through that process.
func smallDisk(t *testing.T, size int) string {
	dir := t.TempDir()
	mount := func(then string) *exec.Cmd {
		script := fmt.Sprintf(`mount -t tmpfs -o size=%d tmpfs "$0" && %s`, size, then)
		return exec.Command("unshare", "--map-root-user", "--mount", "sh", "-c", script, dir)
	}
	rig.RequireSuccess(t, "a private mount namespace", mount("true"))
	cmd := mount("echo mounted && exec cat")
	_, err := cmd.StdinPipe()
	must(t, err)
	holder, err := rig.Start(cmd)
	must(t, err)
	t.Cleanup(holder.Kill)
	must(t, holder.Await(t.Context(), func() bool { return holder.Output() != "" }))
	return fmt.Sprintf("/proc/%d/root%s", holder.Pid(), dir)
}

// occupy writes up to size bytes to a new file, and returns the function that removes it.
func occupy(t *testing.T, disk string, size int) (free func()) {
	file, err := os.CreateTemp(disk, "other")
	must(t, err)
	defer file.Close()
	for block := make([]byte, mib); size > 0 && err == nil; size -= len(block) {
		_, err = file.Write(block)
	}
	if !errors.Is(err, syscall.ENOSPC) {
		must(t, err)
	}
	return func() { must(t, os.Remove(file.Name())) }
}

// crampedSite is a site on a disk with little room above its reserve. The long form has the default reserve.
type crampedSite struct {
	*site
	disk   string
	size   int
	stored int // people whose addition was acknowledged
}

func newCrampedSite(t *testing.T) *crampedSite {
	reserve := sized(96, 256)
	c := &crampedSite{size: (reserve*3/2 + sized(48, 512)) * mib}
	c.disk = smallDisk(t, c.size)
	c.site = newSite(t, c.disk, fmt.Sprintf("store: {min_free_space: %dMiB}", reserve))
	return c
}

func (c *crampedSite) write(conn *ldap.Conn) error {
	size := 100 << 10
	if c.stored%10 == 0 {
		size = 400 << 10 // goes to Badger's value log
	}
	err := addPerson(conn, fmt.Sprint("heavy", c.stored), corp, attributes{"jpegPhoto": {photo(size)}})
	if err == nil {
		c.stored++
	}
	return err
}

func (c *crampedSite) wantRefusal(err error) {
	c.t.Helper()
	if !ldap.IsErrorWithCode(err, ldap.LDAPResultUnavailable) || !strings.Contains(err.Error(), "MiB free") {
		c.t.Fatalf("got %v, want a refusal that names the disk\n%.3000s", err, c.Log())
	}
}

func (c *crampedSite) wantReads() {
	c.t.Helper()
	must(c.t, c.signIn())
	if found := c.count(c.admin(), "(&(uid=heavy*)(jpegPhoto=*))"); found != c.stored {
		c.t.Fatalf("%d entries were acknowledged, and %d are there", c.stored, found)
	}
}

func (c *crampedSite) wantOnlyReads() {
	c.t.Helper()
	c.wantRefusal(c.write(c.admin()))
	c.wantReads()
	if status, body := c.get("/readyz"); status != http.StatusServiceUnavailable {
		c.t.Errorf("/readyz gave %d %s", status, body)
	}
}

func (c *crampedSite) wantRecovery() {
	c.t.Helper()
	must(c.t, c.write(c.admin()))
	c.wantReads()
	c.stop()
	c.verify()
}

func TestDiskFilledByWrites(t *testing.T) {
	c := newCrampedSite(t)
	free := occupy(t, c.disk, 24*mib)
	c.start()
	admin := c.admin()
	var err error
	for err == nil {
		err = c.write(admin)
	}
	c.wantRefusal(err)
	t.Logf("refused after %d entries: %v", c.stored, err)
	c.wantReads()
	c.stop()
	c.start()
	c.wantReads()
	free()
	c.wantRecovery()
}

func TestDiskFilledByAnotherFile(t *testing.T) {
	c := newCrampedSite(t)
	c.start()
	for _, end := range []func(){c.stop, func() { c.Kill() }} {
		admin := c.admin()
		for range 20 {
			must(t, c.write(admin))
		}
		free := occupy(t, c.disk, c.size)
		c.wantOnlyReads()
		end()
		freeMore := occupy(t, c.disk, c.size) // whatever the stop gave back
		c.start()
		freeRest := occupy(t, c.disk, c.size) // and whatever the start did
		c.wantOnlyReads()
		free()
		freeMore()
		freeRest()
		c.await("the spare space to be taken again", func() bool { return len(c.storeFiles("SPARE")) > 0 })
	}
	c.wantRecovery()
}

func TestNoRoomAtAllIsAClearError(t *testing.T) {
	c := newCrampedSite(t)
	must(t, os.RemoveAll(filepath.Join(c.data, "store", "SPARE")))
	free := occupy(t, c.disk, c.size)
	if p, err := c.try("verify"); err == nil || !strings.Contains(p.Log(), "MiB free") {
		t.Fatalf("got %.2000v, want an error that names the disk", err)
	}
	free()
	c.verify()
}

func TestAnImportThatDoesNotFitIsUndone(t *testing.T) {
	c := newCrampedSite(t)
	occupy(t, c.disk, 12*mib)
	file := c.ldif(func(w io.Writer) { writeUnit(w, "bulk", sized(600, 900_000), sized(100<<10, 1)) })
	if p, err := c.try("import", file); err == nil || !strings.Contains(p.Log(), "MiB free") {
		t.Fatalf("got %.2000v, want an error that names the disk", err)
	}
	c.verify()
	c.start()
	if found := c.count(c.admin(), "(|(ou=bulk)(uid=bulk*))"); found != 0 {
		t.Errorf("%d entries of the import are there", found)
	}
	c.wantRecovery()
}
