package badgerfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
)

// Both kinds of log are a header, and then items: two meta bytes, the lengths of the key and of
// the value, a time of expiry, the key, the value and a checksum. Zeros fill the rest of the file.

const (
	logHeaderBytes = 20
	maxKeyBytes    = 1 << 16
)

// txnEndKey is the key of the item that commits a transaction.
var txnEndKey = []byte("!badger!txn")

// parseItem returns the item that data starts with and its size, which is 0 if there is no whole one.
func parseItem(data []byte) (item Item, size int) {
	at := 2
	var lengths [3]uint64
	for i := range lengths {
		if at >= len(data) {
			return item, 0
		}
		n, width := binary.Uvarint(data[at:])
		if width <= 0 || n > uint64(len(data)) {
			return item, 0
		}
		lengths[i], at = n, at+width
	}
	keyEnd := at + int(lengths[0])
	end := keyEnd + int(lengths[1])
	if lengths[0] <= versionBytes || lengths[0] > maxKeyBytes || lengths[2] != 0 || end+crc32.Size > len(data) ||
		crc32.Checksum(data[:end], castagnoli) != binary.BigEndian.Uint32(data[end:]) {
		return item, 0
	}
	return newItem(data[at:keyEnd], data[keyEnd:end], data[0]), end + crc32.Size
}

func isZero(data []byte) bool { return bytes.Count(data, []byte{0}) == len(data) }

// walkLog visits a log's items up to the first that is not whole. It returns where that
// starts, and the bytes from there on. A log has no bytes at all while it is made or removed.
func (f Folder) walkLog(name string, visit func(Item)) (end int, rest []byte, err error) {
	data, err := f.read(name)
	switch {
	case err != nil || len(data) == 0:
		return 0, nil, err
	case len(data) < logHeaderBytes || !isZero(data[:8]): // those would name a key of encryption
		return 0, nil, &FaultError{name, "its header is cut off or changed"}
	}
	for end = logHeaderBytes; ; {
		item, size := parseItem(data[end:])
		if size == 0 {
			return end, data[end:], nil
		}
		visit(item)
		end += size
	}
}

func breaksOff(name string, at int) *FaultError {
	return &FaultError{name, fmt.Sprintf("it breaks off at byte %d, before the last write that it held", at)}
}

// lastCommit returns the highest version that is committed somewhere in the bytes of a log.
func lastCommit(data []byte) (version uint64) {
	const headerBytes = 5 // each length of such an item takes one byte
	for at := 0; ; at++ {
		found := bytes.Index(data[at:], txnEndKey)
		if found < 0 {
			return version
		}
		at += found
		if item, size := parseItem(data[max(0, at-headerBytes):]); size > 0 && item.meta&bitEndsTxn != 0 {
			version = max(version, item.Version)
		}
	}
}

// CheckValueLogs checks the value logs of a store that may be open, but for the one that it writes to.
func (f Folder) CheckValueLogs() error {
	ids, err := f.List(ValueLogFile)
	for i := 0; err == nil && i < len(ids)-1; i++ {
		if _, err = f.checkValueLog(ids[i], true); IsMissing(err) {
			err = nil // its values have moved, or else a read of one will tell
		}
	}
	return err
}

// checkValueLog returns how many bytes are whole. Only one that is not sealed may end in a torn write.
func (f Folder) checkValueLog(id uint64, sealed bool) (whole int, err error) {
	name := Name(id, ValueLogFile)
	whole, rest, err := f.walkLog(name, func(Item) {})
	if err == nil && sealed && !isZero(rest) {
		err = breaksOff(name, whole)
	}
	return whole, err
}
