package badgerfile

import (
	"cmp"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"sync"

	"github.com/dgraph-io/badger/v4"
	"golang.org/x/sync/errgroup"
)

// checker checks a store that is closed.
type checker struct {
	Folder
	valueLogs    map[uint32]int // how many bytes of each are whole
	lastValueLog uint32

	mu       sync.Mutex
	version  uint64 // up to which all writes have been found
	unlisted uint64 // the highest version in a table that the manifest lacks
	doubtful map[string]bool
	fault    error // of a pointer
}

// Check reads all files of a store that is closed, and returns the first fault.
// The store must hold every version up to committed.
//
// Some version of each doubtful key lies in a value log that is gone. That is
// in order if the key has been written since, which only Badger can tell.
func (f Folder) Check(committed uint64) (doubtful []string, err error) {
	c := &checker{Folder: f, valueLogs: map[uint32]int{}, doubtful: map[string]bool{}}
	tables, err := f.List(TableFile)
	if err != nil {
		return nil, err
	}
	listed, err := f.manifest()
	if IsMissing(err) && !f.IsUsed() && committed == 0 {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if err := c.checkValueLogs(); err != nil {
		return nil, err
	}
	if err := c.checkTables(listed, tables); err != nil {
		return nil, err
	}
	if err := cmp.Or(c.checkLogs(committed), c.fault); err != nil {
		return nil, err
	}
	return slices.Collect(maps.Keys(c.doubtful)), nil
}

// IsUsed reports whether the folder has files that hold data.
func (f Folder) IsUsed() bool {
	return slices.ContainsFunc([]string{TableFile, LogFile, ValueLogFile}, func(ending string) bool {
		ids, _ := f.List(ending) // one that cannot be listed has none
		return len(ids) > 0
	})
}

func (c *checker) checkValueLogs() error {
	ids, err := c.List(ValueLogFile)
	for i := 0; err == nil && i < len(ids); i++ {
		c.lastValueLog = uint32(ids[i])
		c.valueLogs[c.lastValueLog], err = c.checkValueLog(ids[i], i < len(ids)-1)
	}
	return err
}

func (c *checker) checkPointer(item Item) {
	p, ok := item.pointer()
	if !ok {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	name := Name(uint64(p.file), ValueLogFile)
	switch whole, exists := c.valueLogs[p.file]; {
	case exists && p.end() > whole:
		c.fault = breaksOff(name, whole)
	case !exists && p.file > c.lastValueLog:
		c.fault = &FaultError{name, whatMissing} // Badger would give its number to a new file
	case !exists:
		c.doubtful[string(item.Key)] = true
	}
}

func (c *checker) checkTables(listed map[uint64]badger.TableManifest, present []uint64) error {
	for _, id := range present {
		if _, ok := listed[id]; ok {
			continue
		}
		// A crash leaves such tables too, but then their writes are elsewhere as well.
		if t, err := c.openTable(Name(id, TableFile)); err == nil {
			c.unlisted = max(c.unlisted, t.index.MaxVersion())
		}
	}
	var group errgroup.Group
	group.SetLimit(min(4, runtime.GOMAXPROCS(0)))
	for id := range listed {
		group.Go(func() error {
			t, err := c.openTable(Name(id, TableFile))
			if err != nil {
				return err
			}
			c.mu.Lock()
			c.version = max(c.version, t.index.MaxVersion())
			c.mu.Unlock()
			return t.check(bitPointer, c.checkPointer)
		})
	}
	err := group.Wait()
	if IsMissing(err) && c.unlisted > 0 {
		return errCutManifest
	}
	return err
}

var errCutManifest = &FaultError{badger.ManifestFilename, "it does not list the tables that are there"}

// checkLogs follows the transactions from the tables' last version on.
func (c *checker) checkLogs(committed uint64) error {
	ids, err := c.List(LogFile)
	if err != nil {
		return err
	}
	lost := &FaultError{"*" + LogFile, whatMissing} // the likely place of versions that are not found
	for _, id := range ids {
		name, skips := Name(id, LogFile), false
		end, rest, err := c.walkLog(name, func(item Item) {
			c.checkPointer(item)
			skips = skips || item.Version > c.version+1 && c.version < committed
			if item.meta&bitEndsTxn != 0 && !skips {
				c.version = max(c.version, item.Version)
			}
		})
		if err != nil {
			return err
		}
		if skips {
			break
		}
		lost = breaksOff(name, end)
		// A crash can tear one transaction, and leaves nothing after that.
		if lastCommit(rest) > c.version+1 {
			return lost
		}
	}
	switch {
	case c.version < c.unlisted:
		return errCutManifest
	case c.version < committed:
		return &FaultError{lost.File, fmt.Sprintf("%s, so %d commits are lost", lost.What, committed-c.version)}
	}
	return nil
}
