// Package watermark notes, in a small file beside a log, how far that log has
// been synced. A log that has lost its end looks just like one that a crash has
// cut, and only such a note can tell them apart.
//
// A mark is raised after the log's sync and is not synced itself, so it may
// lag after a power cut, but is never ahead.
package watermark

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"os"
)

const numberBytes = 8

// Mark is an open file that holds one number.
type Mark struct{ file *os.File }

// Read returns the number in a file. One that is absent or damaged claims nothing, and gives 0.
func Read(path string) uint64 {
	data, err := os.ReadFile(path)
	if err != nil || len(data) < numberBytes {
		return 0
	}
	n := binary.BigEndian.Uint64(data)
	if string(data) != string(encode(n)) {
		return 0
	}
	return n
}

func encode(n uint64) []byte {
	data := binary.BigEndian.AppendUint64(nil, n)
	return binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

// Open opens or makes the file, and sets it to n.
func Open(path string, n uint64) (*Mark, error) {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return nil, err
	}
	m := &Mark{file}
	if err := m.Lower(n); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return m, nil
}

// Raise notes that the log is synced up to n. If that fails, the lower number that stays is still true.
func (m *Mark) Raise(n uint64) { _, _ = m.file.WriteAt(encode(n), 0) }

// Lower must succeed before the log is cut back to n.
func (m *Mark) Lower(n uint64) error {
	if _, err := m.file.WriteAt(encode(n), 0); err != nil {
		return err
	}
	return m.file.Sync()
}

// Close closes the file.
func (m *Mark) Close() error { return m.file.Close() }
