// Package badgerfile reads Badger's files without Badger, to check them and to
// salvage what is whole in them.
//
// Badger cannot be left to do it. It cuts a log at the first bad byte, takes a
// bad block for the end of its table, deletes the tables that a cut manifest no
// longer lists, and panics on a bad index.
package badgerfile

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/dgraph-io/badger/v4"
)

// The endings of the numbered files.
const (
	TableFile    = ".sst"
	LogFile      = ".mem" // holds the writes that are in no table yet
	ValueLogFile = ".vlog"
)

// The bits of an item's meta byte.
const (
	bitDeleted = 1 << 0
	bitPointer = 1 << 1
	bitInTxn   = 1 << 6
	bitEndsTxn = 1 << 7
)

const (
	versionBytes = 8
	pointerBytes = 12
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// FaultError is damage to a file.
type FaultError struct {
	File string // its name in the folder
	What string
}

func (f *FaultError) Error() string { return f.File + " is damaged: " + f.What }

// Item is one version of a key.
type Item struct {
	Key     []byte
	Version uint64
	Value   []byte
	meta    byte
}

func newItem(key, value []byte, meta byte) Item {
	end := len(key) - versionBytes
	return Item{Key: key[:end], Version: math.MaxUint64 - binary.BigEndian.Uint64(key[end:]), Value: value, meta: meta}
}

// Deleted reports whether this version removes the key.
func (i Item) Deleted() bool { return i.meta&bitDeleted != 0 }

// pointer says where a large value lies in the value log.
type pointer struct{ file, size, offset uint32 }

func (i Item) pointer() (p pointer, ok bool) {
	if i.meta&bitPointer == 0 || len(i.Value) != pointerBytes {
		return p, false
	}
	field := binary.NativeEndian.Uint32
	return pointer{field(i.Value), field(i.Value[4:]), field(i.Value[8:])}, true
}

func (p pointer) end() int { return int(p.offset) + int(p.size) }

// ValueLogOf returns the name of the file that a stored pointer leads to.
func ValueLogOf(stored []byte) string {
	p, _ := Item{Value: stored, meta: bitPointer}.pointer()
	return Name(uint64(p.file), ValueLogFile)
}

// Name returns the name of a numbered file.
func Name(id uint64, ending string) string {
	digits := 6
	if ending == LogFile {
		digits = 5
	}
	number := strconv.FormatUint(id, 10)
	return strings.Repeat("0", max(0, digits-len(number))) + number + ending
}

// Folder is the path of a folder of Badger's.
type Folder string

func (f Folder) path(name string) string { return filepath.Join(string(f), name) }

// List returns the numbers of the files of one kind, in order.
func (f Folder) List(ending string) (ids []uint64, err error) {
	files, err := os.ReadDir(string(f))
	for _, file := range files {
		number, isKind := strings.CutSuffix(file.Name(), ending)
		if id, err := strconv.ParseUint(number, 10, 64); isKind && err == nil {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids, err
}

// manifest returns the numbers of the tables that belong to the store.
func (f Folder) manifest() (map[uint64]badger.TableManifest, error) {
	file, err := os.Open(f.path(badger.ManifestFilename))
	if err != nil {
		return nil, asFault(badger.ManifestFilename, err)
	}
	defer file.Close()
	m, _, err := badger.ReplayManifestFile(file, 0, badger.Options{})
	if err != nil {
		return nil, &FaultError{badger.ManifestFilename, "its list of tables cannot be read"}
	}
	return m.Tables, nil
}

// Tables returns the numbers of the tables of a store that may be open.
func (f Folder) Tables() ([]uint64, error) {
	listed, err := f.manifest()
	if err != nil {
		listed, err = f.manifest() // Badger may have been adding to it
	}
	return slices.Collect(maps.Keys(listed)), err
}

const whatMissing = "it is missing"

// read copies a file. Mapping it would turn a bad sector into a fatal signal.
func (f Folder) read(name string) ([]byte, error) {
	data, err := os.ReadFile(f.path(name))
	return data, asFault(name, err)
}

// asFault tells damage from a failure that says nothing of the file, such as a lack of descriptors.
func asFault(name string, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return &FaultError{name, whatMissing}
	case errors.Is(err, syscall.EIO), errors.Is(err, syscall.EBADMSG):
		return &FaultError{name, "the disk cannot read it"}
	}
	return err
}

// IsMissing reports whether the fault is that the file is not there.
func IsMissing(err error) bool {
	fault, ok := errors.AsType[*FaultError](err)
	return ok && fault.What == whatMissing
}
