package badgerfile

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/dgraph-io/badger/v4/fb"
	"github.com/klauspost/compress/s2"
)

// A table is its blocks and then its index. A block is its items, where each
// starts, and their number. Each block and the index end in a checksum and its length.

const maxBlockBytes = 2 << 20

type table struct {
	name  string
	data  []byte
	index *fb.TableIndex
}

// cutLength takes a length of four bytes off the end of data.
func cutLength(data []byte) (rest []byte, n int, ok bool) {
	end := len(data) - 4
	if end < 0 {
		return nil, 0, false
	}
	n = int(binary.BigEndian.Uint32(data[end:]))
	return data[:end], n, n <= end
}

// cutCounted takes bytes off the end of data, which ends in their length.
func cutCounted(data []byte) (rest, counted []byte, ok bool) {
	rest, n, ok := cutLength(data)
	if !ok {
		return nil, nil, false
	}
	return rest[:len(rest)-n], rest[len(rest)-n:], true
}

// hasChecksum compares with a stored protocol buffer, whose second field is the sum unless that is zero.
func hasChecksum(data, stored []byte) bool {
	var want []byte
	if sum := crc32.Checksum(data, castagnoli); sum != 0 {
		want = binary.AppendUvarint([]byte{0x10}, uint64(sum))
	}
	return string(stored) == string(want)
}

func (f Folder) openTable(name string) (*table, error) {
	data, err := f.read(name)
	if err != nil {
		return nil, err
	}
	rest, checksum, _ := cutCounted(data)
	_, index, ok := cutCounted(rest)
	if !ok || len(index) == 0 || !hasChecksum(index, checksum) {
		return nil, &FaultError{name, "its index is cut off or fails its checksum"}
	}
	return &table{name, data, fb.GetRootAsTableIndex(index, 0)}, nil
}

// block returns the items of a block and where each starts, if it is whole.
func (t *table) block(i int) (items, starts []byte, ok bool) {
	var at fb.BlockOffset
	t.index.Offsets(&at, i)
	end := int(at.Offset()) + int(at.Len())
	if end > len(t.data) {
		return nil, nil, false
	}
	stored := t.data[at.Offset():end]
	if items, starts, ok = splitBlock(stored); ok {
		return items, starts, true
	}
	// Ambit compresses nothing, but Badger's own tools do.
	if size, err := s2.DecodedLen(stored); err == nil && size <= maxBlockBytes {
		if plain, err := s2.Decode(nil, stored); err == nil {
			return splitBlock(plain)
		}
	}
	return nil, nil, false
}

func splitBlock(block []byte) (items, starts []byte, ok bool) {
	body, checksum, ok := cutCounted(block)
	if !ok || !hasChecksum(body, checksum) {
		return nil, nil, false
	}
	body, count, ok := cutLength(body)
	if !ok || count == 0 || 4*count > len(body) {
		return nil, nil, false
	}
	return body[:len(body)-4*count], body[len(body)-4*count:], true
}

// firstKey returns nil past the last block.
func (t *table) firstKey(block int) []byte {
	if block == t.index.OffsetsLength() {
		return nil
	}
	var at fb.BlockOffset
	t.index.Offsets(&at, block)
	return newItem(at.KeyBytes(), nil, 0).Key
}

// check returns the first fault. It passes the items that have all the wanted bits to visit, unless that is nil.
func (t *table) check(wanted byte, visit func(Item)) error {
	for i := range t.index.OffsetsLength() {
		items, starts, ok := t.block(i)
		if !ok {
			return t.fault(i)
		}
		if visit != nil {
			eachItem(items, starts, wanted, visit)
		}
	}
	return nil
}

func (t *table) fault(block int) error {
	return &FaultError{t.name, fmt.Sprintf("block %d fails its checksum", block)}
}

// eachItem reads a whole block. An item is how much of the block's first key it shares, the
// length of the rest of its key, that rest, two meta bytes, a time of expiry that is 0, and the value.
func eachItem(items, starts []byte, wanted byte, visit func(Item)) {
	const lengthBytes, metaBytes = 4, 3
	order := binary.NativeEndian
	first := items[lengthBytes:]
	for ; len(starts) > 0; starts = starts[4:] {
		item := items[order.Uint32(starts):]
		if len(starts) > 4 {
			item = items[order.Uint32(starts):order.Uint32(starts[4:])]
		}
		shared, keyEnd := int(order.Uint16(item)), lengthBytes+int(order.Uint16(item[2:]))
		if meta := item[keyEnd]; meta&wanted == wanted {
			key := slices.Concat(first[:shared], item[lengthBytes:keyEnd])
			visit(newItem(key, item[keyEnd+metaBytes:], meta))
		}
	}
}

// CheckTable checks a table of a store that may be open. One that Badger is still writing
// or already removing is not complete, and no fault: it has no index, and is not in the manifest.
func (f Folder) CheckTable(id uint64) (complete bool, err error) {
	// Twice, since Badger may have finished writing it during the first reading.
	for range 2 {
		var t *table
		if t, err = f.openTable(Name(id, TableFile)); err == nil {
			if err = t.check(0, nil); err == nil {
				return true, nil
			}
		} else if listed, listErr := f.Tables(); !slices.Contains(listed, id) {
			return false, listErr
		}
	}
	return false, err
}
