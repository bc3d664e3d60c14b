package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"example.com/ambit/directory/store/internal/badgerfile"
)

const remedy = "with the server stopped, restore a backup, or save what is whole with ambit restore --salvage --data NEW OLD; " +
	"a node of a cluster is instead removed, emptied and joined again"

// ErrDamaged is wrapped by each error about stored data that is not as it was written.
var ErrDamaged = errors.New("stored data is damaged")

// damageError names what is damaged, and the remedy.
type damageError struct {
	what string
	// inFile says that Badger may take keys for absent, so nothing that it returns can be trusted.
	inFile bool
}

func (e *damageError) Error() string { return e.what + "; " + remedy }
func (*damageError) Unwrap() []error { return []error{ErrDamaged, ErrUnwritable} }

// fileDamage gives a fault of a file its remedy, and returns any other error as it is.
func fileDamage(dir string, err error) error {
	if fault, ok := errors.AsType[*badgerfile.FaultError](err); ok {
		return &damageError{what: filepath.Base(dir) + "/" + fault.Error(), inFile: true}
	}
	return err
}

// Damage returns the damage that has been found since the store was opened, or nil. A damaged store
// takes no writes. If the damage is in a file, it answers only from what it has in memory.
func (s *Store) Damage() error {
	if damage := s.files.damage.Load(); damage != nil {
		return damage
	}
	return nil
}

// condemn takes note of damage, and returns it with its remedy. It returns any other error as it is.
func (f *files) condemn(err error) error {
	damage, ok := errors.AsType[*damageError](fileDamage(f.dir, err))
	if !ok {
		return err
	}
	for {
		old := f.damage.Load()
		if old != nil && (old.inFile || !damage.inFile) {
			return damage
		}
		if f.damage.CompareAndSwap(old, damage) {
			break
		}
	}
	f.log.Error("the store is damaged, and takes no more writes", "error", damage)
	if fault, ok := errors.AsType[*badgerfile.FaultError](err); ok && strings.HasSuffix(fault.File, badgerfile.TableFile) {
		if err := errors.Join(os.WriteFile(f.path(fault.File+damagedEnding), nil, 0o600), f.folder.Sync()); err != nil {
			f.log.Error("the damage could not be noted on the disk", "error", err)
		}
	}
	return damage
}

// unreadable returns the damage after which Badger is not to be read, or nil.
func (f *files) unreadable() error {
	if damage := f.damage.Load(); damage != nil && damage.inFile {
		return damage
	}
	return nil
}

// damagedEnding names the note beside a table that was found damaged. A merge that is under way
// replaces the table with one that lacks keys and has good checksums, and then only the note tells.
const damagedEnding = ".damaged"

// checkNotes needs the tables to have been found whole. So if one with a note is still there, it has been put right.
func checkNotes(dir string) error {
	tables, err := badgerfile.Folder(dir).List(badgerfile.TableFile + damagedEnding)
	for _, id := range tables {
		name := badgerfile.Name(id, badgerfile.TableFile)
		if _, err := os.Stat(filepath.Join(dir, name)); errors.Is(err, fs.ErrNotExist) {
			return &badgerfile.FaultError{File: name, What: "it is gone, or was merged into other tables without some of its keys"}
		}
	}
	return err
}

// inconsistency is damage that the files' checksums do not show.
func inconsistency(format string, args ...any) error {
	return &damageError{what: "the store is damaged: " + fmt.Sprintf(format, args...)}
}
