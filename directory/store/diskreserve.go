package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"
)

// Badger writes through mapped files, where a full disk is a fatal signal, and
// it writes even to open and to close. So room is checked before it is asked
// for anything, and a spare file holds the room that a start needs.
const (
	spareName     = "SPARE"
	maxSpareBytes = 128 << 20
	spareInterval = time.Second
)

// diskReserve watches the disk that holds a store. With no reserve it checks nothing.
type diskReserve struct {
	dir     string
	reserve uint64
}

func (r diskReserve) spareBytes() uint64 { return min(r.reserve/2, maxSpareBytes) }
func (r diskReserve) sparePath() string  { return filepath.Join(r.dir, spareName) }

func (r diskReserve) need(bytes uint64, what string) error {
	if r.reserve == 0 {
		return nil
	}
	var disk unix.Statfs_t
	if err := unix.Statfs(r.dir, &disk); err != nil {
		return fmt.Errorf("cannot read the disk's free space: %w", err)
	}
	if free := disk.Bavail * uint64(disk.Bsize); free < bytes {
		return fmt.Errorf("the disk has %d MiB free, below %s of %d MiB", free>>20, what, bytes>>20)
	}
	return nil
}

// forWrites returns nil if the reserve is whole, with more bytes on top.
func (r diskReserve) forWrites(more uint64) error {
	err := r.need(r.reserve, "the reserve")
	if err == nil && more > 0 {
		err = r.need(r.reserve+more, "this write's need, with the reserve,")
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrUnwritable, err)
	}
	return nil
}

// forUpkeep returns nil if Badger can write out its memory and merge a few tables.
func (r diskReserve) forUpkeep() error { return r.need(r.spareBytes()/2, "the store's least need") }

// takeSpare makes the spare file if the disk can afford it. The store works without one.
func (r diskReserve) takeSpare() {
	size := r.spareBytes()
	if info, err := os.Stat(r.sparePath()); err == nil && uint64(info.Size()) == size {
		return
	}
	_ = os.Remove(r.sparePath())
	if size == 0 || r.forWrites(size) != nil {
		return
	}
	file, err := os.OpenFile(r.sparePath(), os.O_CREATE|os.O_WRONLY, 0o600)
	if err == nil && errors.Join(allocate(file, int64(size)), file.Close()) != nil {
		_ = os.Remove(r.sparePath())
	}
}

// keepSpare takes the spare again once a start has used it and the disk has been cleared.
func (r diskReserve) keepSpare(quit <-chan struct{}) {
	tick := time.NewTicker(spareInterval)
	defer tick.Stop()
	for {
		select {
		case <-quit:
			return
		case <-tick.C:
			r.takeSpare()
		}
	}
}
