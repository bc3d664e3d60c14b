// Package budget bounds the memory that many requests hold together. A limit
// for each request does not do that: it is multiplied by the number of clients.
package budget

import "sync/atomic"

// Budget is a number of bytes to be shared. It is safe for concurrent use.
type Budget struct {
	Size  int64
	taken atomic.Int64
}

// Share is what one request holds. Its zero value holds nothing.
type Share struct {
	from  *Budget
	bytes int64
}

// Take adds bytes to a share, or reports that they are not to be had. A share
// that is alone may outgrow the budget, so a request is never refused for good.
func (s *Share) Take(from *Budget, bytes int64) bool {
	if taken := from.taken.Add(bytes); taken > from.Size && taken > s.bytes+bytes {
		from.taken.Add(-bytes)
		return false
	}
	s.from, s.bytes = from, s.bytes+bytes
	return true
}

// Release gives back all that the share holds.
func (s *Share) Release() {
	if s.from != nil {
		s.from.taken.Add(-s.bytes)
		*s = Share{}
	}
}
