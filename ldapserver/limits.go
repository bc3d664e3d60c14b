package ldapserver

import (
	"errors"
	"fmt"
	"time"
)

// Limits bound what clients can make the server do. A zero field takes its default.
type Limits struct {
	MaxMessageBytes          int
	MaxUnboundMessageBytes   int // before a successful bind
	MaxMessageElements       int // BER elements in an Add or Modify; names in a search's attribute list
	MaxFilterDepth           int
	MaxFilterItems           int // operators, assertions and substring parts
	MaxConnections           int
	MaxRequestsPerConnection int // in flight
	MaxRequests              int // in flight on all connections
	MaxPagedSearches         int // unfinished, on one connection

	IdleTimeout   time.Duration // with no request in flight
	ReadTimeout   time.Duration // for a TLS handshake, or the rest of a begun message
	WriteTimeout  time.Duration // for a client to take one buffer of replies
	MaxSearchTime time.Duration // for a search, or one page of it
}

// DefaultLimits returns limits that ordinary clients do not meet.
func DefaultLimits() Limits {
	return Limits{
		MaxMessageBytes:          8 << 20,
		MaxUnboundMessageBytes:   64 << 10,
		MaxMessageElements:       128 << 10,
		MaxFilterDepth:           32,
		MaxFilterItems:           4096,
		MaxConnections:           16384,
		MaxRequestsPerConnection: 64,
		MaxRequests:              4096,
		MaxPagedSearches:         16,
		IdleTimeout:              15 * time.Minute,
		ReadTimeout:              30 * time.Second,
		WriteTimeout:             30 * time.Second,
		MaxSearchTime:            2 * time.Minute,
	}
}

// complete fills in defaults and reports every negative limit.
func (l *Limits) complete() error {
	d := DefaultLimits()
	err := errors.Join(
		orDefault("MaxMessageBytes", &l.MaxMessageBytes, d.MaxMessageBytes),
		orDefault("MaxUnboundMessageBytes", &l.MaxUnboundMessageBytes, d.MaxUnboundMessageBytes),
		orDefault("MaxMessageElements", &l.MaxMessageElements, d.MaxMessageElements),
		orDefault("MaxFilterDepth", &l.MaxFilterDepth, d.MaxFilterDepth),
		orDefault("MaxFilterItems", &l.MaxFilterItems, d.MaxFilterItems),
		orDefault("MaxConnections", &l.MaxConnections, d.MaxConnections),
		orDefault("MaxRequestsPerConnection", &l.MaxRequestsPerConnection, d.MaxRequestsPerConnection),
		orDefault("MaxRequests", &l.MaxRequests, d.MaxRequests),
		orDefault("MaxPagedSearches", &l.MaxPagedSearches, d.MaxPagedSearches),
		orDefault("IdleTimeout", &l.IdleTimeout, d.IdleTimeout),
		orDefault("ReadTimeout", &l.ReadTimeout, d.ReadTimeout),
		orDefault("WriteTimeout", &l.WriteTimeout, d.WriteTimeout),
		orDefault("MaxSearchTime", &l.MaxSearchTime, d.MaxSearchTime),
	)
	l.MaxUnboundMessageBytes = min(l.MaxUnboundMessageBytes, l.MaxMessageBytes)
	return err
}

func orDefault[T int | time.Duration](name string, value *T, usual T) error {
	if *value < 0 {
		return fmt.Errorf("the LDAP limit %s is negative: %v", name, *value)
	}
	if *value == 0 {
		*value = usual
	}
	return nil
}

// limit names a limit in metrics.
type limit uint8

const (
	limitMessageBytes limit = iota
	limitUnboundMessageBytes
	limitLargeMessages
	limitMessageElements
	limitFilterDepth
	limitFilterItems
	limitConnections
	limitAccept
	limitRequestsPerConnection
	limitRequests
	limitPagedSearches
	limitIdle
	limitRead
	limitWrite
	limitSearchTime
	limitCount
)

var limitNames = [limitCount]string{
	limitMessageBytes:          "message_bytes",
	limitUnboundMessageBytes:   "unbound_message_bytes",
	limitLargeMessages:         "large_messages",
	limitMessageElements:       "message_elements",
	limitFilterDepth:           "filter_depth",
	limitFilterItems:           "filter_items",
	limitConnections:           "connections",
	limitAccept:                "accept",
	limitRequestsPerConnection: "requests_per_connection",
	limitRequests:              "requests",
	limitPagedSearches:         "paged_searches",
	limitIdle:                  "idle_timeout",
	limitRead:                  "read_timeout",
	limitWrite:                 "write_timeout",
	limitSearchTime:            "search_time",
}

// exceeded counts a refusal by a limit and returns it.
func (s *Server) exceeded(l limit, code resultCode, format string, args ...any) *refusal {
	s.meters.refused[l]()
	return refuse(code, format, args...)
}
