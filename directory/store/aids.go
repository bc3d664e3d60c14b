package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"
	"slices"
)

// A backup's own checksum tells only that something is damaged. So the backup starts with
// aids that tell what: a fingerprint of each key that cannot be derived, and of each name, and
// then a copy of the system keys, which come last and would go with any cut. A restore skips them.
const (
	spaceFingerprints = 1 // number -> a page of fingerprints, filled up with zeros; each page comes twice
	spaceSystemCopy   = 2 // system key -> its value

	fingerprintsPerPage = 256
)

// fingerprint is a checksum of a key, which is quick to test, and a hash of the key with its value.
type fingerprint [12]byte

const pageBytes = fingerprintsPerPage * len(fingerprint{})

func fingerprintOf(key, value []byte) (f fingerprint) {
	binary.BigEndian.PutUint32(f[:], crc32.ChecksumIEEE(key))
	sum := sha256.New()
	sum.Write(key)
	sum.Write(value)
	copy(f[crc32.Size:], sum.Sum(nil))
	return f
}

// isSalvaged reports whether a salvage has use for a key.
func isSalvaged(key []byte) bool { return derivedSpaces[key[0]] == "" || key[0] == spaceName }

func pageKey(number int) []byte {
	return binary.BigEndian.AppendUint32([]byte{spaceFingerprints}, uint32(number))
}

func (v *View) salvageAids() (aids []keyValue) {
	var fingerprints []byte
	var copies []keyValue
	note := func(key, value []byte) {
		f := fingerprintOf(key, value)
		fingerprints = append(fingerprints, f[:]...)
	}
	for key, value := range v.all() {
		if isSalvaged(key) {
			note(key, value)
		}
		if key[0] == spaceSystem {
			copied := keyValue{append([]byte{spaceSystemCopy}, key...), bytes.Clone(value)}
			note(copied.key, copied.value)
			copies = append(copies, copied)
		}
	}
	fingerprints = append(fingerprints, make([]byte, pageBytes-1-(len(fingerprints)+pageBytes-1)%pageBytes)...)
	for page := range slices.Chunk(fingerprints, pageBytes) {
		aids = append(aids, keyValue{pageKey(len(aids)), page}, keyValue{pageKey(len(aids) + 1), page})
	}
	return append(aids, copies...)
}

// fingerprints are those of a backup that may be damaged.
type fingerprints struct {
	keys  map[uint32]bool
	whole map[fingerprint]bool
	count int
}

// readFingerprints takes the pages off the start of a backup's keys. They have one size, so a damaged length does no harm.
func readFingerprints(data []byte) (f fingerprints, rest []byte) {
	f = fingerprints{keys: map[uint32]bool{}, whole: map[fingerprint]bool{}}
	var head encoder
	for number := 0; ; number += 2 {
		var pages [2][]byte
		found, after := false, data
		for i := range pages {
			head = head[:0]
			head.bytes(pageKey(number + i))
			head.count(pageBytes)
			if len(after) < len(head)+pageBytes {
				return f, data
			}
			found = found || bytes.HasPrefix(after, head)
			pages[i], after = after[len(head):len(head)+pageBytes], after[len(head)+pageBytes:]
		}
		if !found {
			return f, data
		}
		f.add(pages)
		data = after
	}
}

func (f *fingerprints) add(pages [2][]byte) {
	for at := 0; at < pageBytes; at += len(fingerprint{}) {
		twins := []fingerprint{fingerprint(pages[0][at:]), fingerprint(pages[1][at:])}
		if slices.Contains(twins, fingerprint{}) && twins[0] == twins[1] {
			continue
		}
		if twins[0] == twins[1] {
			f.count++
		}
		for _, twin := range twins {
			f.keys[binary.BigEndian.Uint32(twin[:])], f.whole[twin] = true, true
		}
	}
}

func (f fingerprints) hasKey(key []byte) bool { return f.keys[crc32.ChecksumIEEE(key)] }
