package store

import (
	"encoding/binary"

	"example.com/ambit/internal/place"
)

// A key's first byte says what it holds. IDs are eight bytes, big-endian.
const (
	spaceLog       = 'a' // number                   -> chain hash, audit record
	spaceContainer = 'c' // ID                       -> nothing
	spaceDocument  = 'd' // collection, 0, name      -> JSON
	spaceRecord    = 'e' // parent, ID               -> record
	spaceIndex     = 'i' // term, 0, parent, ID      -> nothing
	spaceLocator   = 'l' // ID                       -> parent
	spaceMember    = 'm' // group, via, member       -> nothing
	spaceName      = 'n' // parent, normalised RDN   -> ID
	spaceSystem    = 's' // name                     -> see the keys below
)

// firstSpace is the lowest byte that a stored key starts with. The aids in a backup lie below it.
const firstSpace = ' '

// derivedSpaces are those whose keys follow from the records, with their names.
var derivedSpaces = map[byte]string{
	spaceContainer: "container", spaceIndex: "index", spaceLocator: "locator", spaceMember: "membership", spaceName: "name",
}

const idSize = 8

var (
	keyFormat   = systemKey("format")   // the format version
	keyCounters = systemKey("counters") // last ID, last sequence number, last batch applied, the ends of the log
	keyCatalog  = systemKey("catalog")  // added schema and indexes, as JSON
	keyUndo     = systemKey("undo")     // while a write spans transactions: the version to go back to
	keyFlush    = systemKey("flush")    // only for a moment: see tidy.go
)

func systemKey(name string) []byte { return append([]byte{spaceSystem}, name...) }

func appendID(b []byte, id place.ID) []byte { return binary.BigEndian.AppendUint64(b, uint64(id)) }

func idKey(space byte, id place.ID) []byte {
	return appendID(append(make([]byte, 0, 2+2*idSize), space), id)
}

// lastID reads the ID that ends b.
func lastID(b []byte) place.ID {
	if len(b) < idSize {
		return 0
	}
	return place.ID(binary.BigEndian.Uint64(b[len(b)-idSize:]))
}

// lastLocation reads the location that ends a record key or an index key.
func lastLocation(key []byte) Location {
	return Location{Parent: lastID(key[:max(0, len(key)-idSize)]), ID: lastID(key)}
}

func recordKey(at Location) []byte { return appendID(idKey(spaceRecord, at.Parent), at.ID) }

func nameKey(parent place.ID, rdnKey string) []byte {
	return append(idKey(spaceName, parent), rdnKey...)
}

func membersPrefix(group place.ID, via Via) []byte {
	return append(idKey(spaceMember, group), byte(via))
}

func memberKey(m Membership, member place.ID) []byte {
	return appendID(membersPrefix(m.Group, m.Via), member)
}
