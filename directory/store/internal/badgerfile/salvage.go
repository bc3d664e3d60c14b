package badgerfile

import (
	"bytes"
	"errors"
	"os"
)

// Gap is a part of a store that cannot be read.
type Gap struct {
	Fault error
	// The keys from From to To may have had a version up to Version there. Both are nil if that is unknown.
	From, To []byte
	Version  uint64
}

// Covers reports whether the gap is known to lie where a later version of an item could have been.
func (g Gap) Covers(item Item) bool {
	return g.From != nil && item.Version < g.Version && bytes.Compare(item.Key, g.From) >= 0 && (g.To == nil || bytes.Compare(item.Key, g.To) <= 0)
}

// Salvage visits every item that is whole, in no order, and returns the gaps. It changes
// nothing. Large values are still to be fetched, with [Folder.Fetch]. All versions up to committed
// count as written, and later ones if their transaction is complete.
func (f Folder) Salvage(committed uint64, visit func(Item)) (gaps []Gap, err error) {
	tables, err := f.List(TableFile)
	if err != nil {
		return nil, err
	}
	listed, _ := f.manifest() // a damaged one costs nothing, since all tables are read
	for _, id := range tables {
		t, err := f.openTable(Name(id, TableFile))
		if _, isListed := listed[id]; err == nil {
			gaps = append(gaps, t.salvage(visit)...)
		} else if !errors.As(err, new(*FaultError)) {
			return nil, err
		} else if isListed || listed == nil {
			gaps = append(gaps, Gap{Fault: err})
		}
	}
	logs, err := f.List(LogFile)
	for i := 0; err == nil && i < len(logs); i++ {
		var data []byte
		data, err = f.read(Name(logs[i], LogFile))
		salvageLog(data, max(committed, lastCommit(data)), visit)
	}
	return gaps, err
}

func (t *table) salvage(visit func(Item)) (gaps []Gap) {
	for i := range t.index.OffsetsLength() {
		if items, starts, ok := t.block(i); ok {
			eachItem(items, starts, 0, visit)
		} else {
			gaps = append(gaps, Gap{t.fault(i), t.firstKey(i), t.firstKey(i + 1), t.index.MaxVersion()})
		}
	}
	return gaps
}

func salvageLog(data []byte, committed uint64, visit func(Item)) {
	used := len(bytes.TrimRight(data, "\x00"))
	for at := logHeaderBytes; at < used; {
		item, size := parseItem(data[at:])
		if size > 0 && item.meta&bitEndsTxn == 0 && (item.Version <= committed || item.meta&bitInTxn == 0) {
			visit(item)
		}
		at += max(size, 1)
	}
}

// Fetch returns an item's value, from the value log if it lies there. It is not ok if that is damaged.
func (f Folder) Fetch(item Item) (value []byte, ok bool) {
	p, isLarge := item.pointer()
	if !isLarge {
		return item.Value, true
	}
	file, err := os.Open(f.path(Name(uint64(p.file), ValueLogFile)))
	if err != nil {
		return nil, false
	}
	defer file.Close()
	data := make([]byte, p.size)
	n, _ := file.ReadAt(data, int64(p.offset)) // a short read fails the checksum
	stored, size := parseItem(data[:n])
	return stored.Value, size > 0 && bytes.Equal(stored.Key, item.Key) && stored.Version == item.Version
}
