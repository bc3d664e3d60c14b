package cluster

import (
	"sync"

	"github.com/hashicorp/raft"
	"github.com/tidwall/btree"
)

// entryOverhead is about what an entry takes in the file beside its data.
const entryOverhead = 200

// entrySizes knows which entries the log must hold, and what they take.
type entrySizes struct {
	mu    sync.Mutex
	sizes btree.Map[uint64, int] // by index
	bytes int
}

func (l *entrySizes) note(entry *raft.Log) {
	l.mu.Lock()
	defer l.mu.Unlock()
	size := len(entry.Data) + entryOverhead
	old, _ := l.sizes.Set(entry.Index, size)
	l.bytes += size - old
}

func (l *entrySizes) forget(from, to uint64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, index := range l.sizes.Keys() {
		if from <= index && index <= to {
			size, _ := l.sizes.Delete(index)
			l.bytes -= size
		}
	}
}

func (l *entrySizes) has(index uint64) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, ok := l.sizes.Get(index)
	return ok
}

func (l *entrySizes) indexes() []uint64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.sizes.Keys()
}

// ends are zero for an empty log.
func (l *entrySizes) ends() (first, last uint64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	first, _, _ = l.sizes.Min()
	last, _, _ = l.sizes.Max()
	return first, last
}

func (l *entrySizes) size() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.bytes
}

// lastWithin counts the last entries that together take no more than limit.
func (l *entrySizes) lastWithin(limit int) (count uint64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.sizes.Reverse(func(_ uint64, size int) bool {
		limit -= size
		if limit >= 0 {
			count++
		}
		return limit >= 0
	})
	return count
}

func (l *entrySizes) sizeUpTo(last uint64) (bytes int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.sizes.Scan(func(index uint64, size int) bool {
		if index <= last {
			bytes += size
		}
		return index < last
	})
	return bytes
}
