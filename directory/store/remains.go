package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/btree"

	"example.com/ambit/directory/store/internal/badgerfile"
	"example.com/ambit/internal/place"
	"example.com/ambit/internal/watermark"
)

// Remains are the keys that are whole in a damaged backup or store, in memory. [Store.Salvage] takes them.
type Remains struct {
	keys     btree.Map[string, []byte]
	losses   []string
	doubts   map[place.ID]string // why an entry that is there may not be right
	listings map[string]bool     // the index keys, where they are the only check of the records
}

func (r *Remains) lose(format string, args ...any) {
	r.losses = append(r.losses, fmt.Sprintf(format, args...))
}

// describeKey names what a key holds. A document's name is left out, since it may be a secret's hash.
func describeKey(key []byte) string {
	switch key[0] {
	case spaceRecord:
		return fmt.Sprint("entry ", lastID(key))
	case spaceLog:
		return fmt.Sprint("audit record ", lastID(key))
	case spaceDocument:
		collection, _, _ := bytes.Cut(key[1:], []byte{0})
		return fmt.Sprintf("a document of the kind %q", collection)
	}
	return fmt.Sprintf("the key %.40q", key)
}

// cutItem takes a key and its value off the start of a backup's bytes.
func cutItem(data []byte) (key, value, rest []byte, ok bool) {
	const maxKeyBytes = 1 << 16
	var parts [2][]byte
	for i := range parts {
		n, width := binary.Uvarint(data)
		if width <= 0 || n > uint64(len(data)-width) {
			return nil, nil, nil, false
		}
		parts[i], data = data[width:width+int(n)], data[width+int(n):]
	}
	return parts[0], parts[1], data, len(parts[0]) > 0 && len(parts[0]) < maxKeyBytes
}

// BackupRemains reads what is whole in a backup.
func BackupRemains(backup []byte) (*Remains, error) {
	const headBytes = len(backupMagic) + 1
	r := &Remains{doubts: map[place.ID]string{}}
	known, rest := readFingerprints(backup[min(headBytes, len(backup)):])
	_, damage := CheckBackup(bytes.NewReader(backup))
	switch {
	case damage == nil:
	case errors.Is(damage, ErrBadBackup), known.count > 0 && !hasBackupSum(backup):
		r.lose("%v", ErrBadBackup)
	default:
		return nil, damage // it is of a newer release, or no backup at all
	}
	if known.count > 0 {
		r.readChecked(rest, known)
		return r, nil
	}
	if damage != nil {
		r.lose("it has no checksum for each entry, so a changed value may go unnoticed: compare the result with an older backup")
	}
	r.readUnchecked(rest)
	return r, nil
}

func hasBackupSum(backup []byte) bool {
	end := len(backup) - sha256.Size
	return sha256.Sum256(backup[:end]) == [sha256.Size]byte(backup[end:])
}

// readChecked takes the keys that have their fingerprints. After damage it tries each byte for the start of one.
func (r *Remains) readChecked(data []byte, known fingerprints) {
	found := 0
	for afterWhole, searching := data, false; len(data) > 0; {
		key, value, rest, ok := cutItem(data)
		switch {
		case ok && known.hasKey(key) && known.whole[fingerprintOf(key, value)]:
			found++
			r.keys.Set(string(bytes.TrimPrefix(key, []byte{spaceSystemCopy})), value)
			data, afterWhole, searching = rest, rest, false
		case searching:
			data = data[1:]
		case ok && !isSalvaged(key):
			data = rest
		default:
			if ok && key[0] == spaceDocument && known.hasKey(key) {
				r.lose("%s is lost", describeKey(key))
			}
			data, searching = afterWhole[1:], true
		}
	}
	if found < known.count {
		r.lose("%d of its %d entries, names, documents and audit records cannot be read", known.count-found, known.count)
	}
}

// readUnchecked reads a backup that has no fingerprints. After damage it goes on where keys look right again.
func (r *Remains) readUnchecked(data []byte) {
	const runToTrust = 4
	listings, searching := map[string]bool{}, false
	for lastGood := data; len(data) > 0; {
		key, value, rest, ok := cutItem(data)
		switch {
		case ok && hasShape(key) && (!searching || startsRun(data, runToTrust)):
			if isSalvaged(key) {
				r.keys.Set(string(key), value)
			} else if key[0] == spaceIndex {
				listings[string(key)] = true
			}
			lastGood, data, searching = data, rest, false
		case searching:
			data = data[1:]
		default: // a wrong length in the key before may have swallowed whole ones
			data, searching = lastGood[1:], true
		}
	}
	if _, reachesEnd := r.keys.Get(string(keyFormat)); reachesEnd {
		r.listings = listings
	}
}

// hasShape reports whether a key could be one of the first format.
func hasShape(key []byte) bool {
	switch key[0] {
	case spaceLog, spaceContainer, spaceLocator:
		return len(key) == 1+idSize && key[1] == 0
	case spaceRecord:
		return len(key) == 1+2*idSize && key[1] == 0
	case spaceIndex, spaceMember:
		return len(key) > 1+2*idSize && key[len(key)-idSize] == 0
	case spaceName:
		return len(key) > 1+idSize && key[1] == 0
	case spaceDocument:
		return bytes.IndexByte(key, 0) > 1
	}
	return slices.ContainsFunc([][]byte{keyCatalog, keyCounters, keyFormat}, func(known []byte) bool { return bytes.Equal(key, known) })
}

// startsRun reports whether data starts with that many keys in order, or with fewer and the backup's end.
func startsRun(data []byte, keys int) bool {
	var last []byte
	for ; keys > 0 && len(data) != 1+sha256.Size; keys-- {
		key, _, rest, ok := cutItem(data)
		if !ok || !hasShape(key) || bytes.Compare(key, last) <= 0 {
			return false
		}
		last, data = key, rest
	}
	return true
}

// FolderRemains reads what is whole in the files of a store that is closed. It changes none of them.
func FolderRemains(dir string) (r *Remains, err error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	r = &Remains{doubts: map[place.ID]string{}}
	return r, whileLocked(folder, func() error { return r.readFolder(dir) })
}

func (r *Remains) readFolder(dir string) error {
	_, damage := checkClosed(dir)
	if damage != nil && !errors.As(damage, new(*badgerfile.FaultError)) {
		return damage
	}
	latest, gaps, err := latestItems(dir, ^uint64(0))
	if undo, ok := latest[string(keyUndo)]; err == nil && ok && !undo.Deleted() {
		mark, _ := strconv.ParseUint(string(undo.Value), 10, 64) // it has passed its checksum
		latest, gaps, err = latestItems(dir, mark)
	}
	if err != nil {
		return err
	}
	faults := []error{damage}
	for _, gap := range gaps {
		faults = append(faults, gap.Fault)
	}
	if all := errors.Join(faults...); all != nil {
		r.losses = slices.Compact(strings.Split(all.Error(), "\n"))
		r.lose("changes that were stored there are lost, so entries may be as they were before, and deleted ones may be back")
	}
	for key, item := range latest {
		if item.Deleted() {
			continue
		}
		if value, ok := badgerfile.Folder(dir).Fetch(item); ok {
			r.keys.Set(key, value)
		} else if key[0] != spaceRecord { // the loss of an entry shows by its name
			r.lose("%s is lost", describeKey(item.Key))
		}
		if key[0] == spaceRecord && slices.ContainsFunc(gaps, func(g badgerfile.Gap) bool { return g.Covers(item) }) {
			r.doubts[lastID(item.Key)] = "a later change of it may have been lost"
		}
	}
	return nil
}

// latestItems returns the last version of each key, up to a limit.
func latestItems(dir string, limit uint64) (latest map[string]badgerfile.Item, gaps []badgerfile.Gap, err error) {
	latest = map[string]badgerfile.Item{}
	gaps, err = badgerfile.Folder(dir).Salvage(watermark.Read(filepath.Join(dir, headName)), func(item badgerfile.Item) {
		// Of two with one version the later is read last, and points to where a large value has moved.
		if item.Key[0] >= firstSpace && isSalvaged(item.Key) && item.Version <= limit && item.Version >= latest[string(item.Key)].Version {
			item.Key, item.Value = bytes.Clone(item.Key), bytes.Clone(item.Value)
			latest[string(item.Key)] = item
		}
	})
	return latest, gaps, err
}

// each yields the keys of one space, in order.
func (r *Remains) each(space byte, yield func(key, value []byte)) {
	r.keys.Ascend(string(space), func(key string, value []byte) bool {
		if key[0] == space {
			yield([]byte(key), value)
		}
		return key[0] == space
	})
}
