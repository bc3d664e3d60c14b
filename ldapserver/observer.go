package ldapserver

import (
	"runtime/debug"
	"sync/atomic"
	"time"
)

// Observer is told what the server does. Its methods, and the functions that
// they return, must be quick and safe for concurrent use. Names come from
// small fixed sets, and the server keeps each function that it is given.
type Observer interface {
	Requests(operation, result string) (record func(took time.Duration))
	Refusals(limit string) (count func())
	Connected()
	Disconnected()
	Panicked()
}

type nobody struct{}

func (nobody) Requests(_, _ string) func(time.Duration) { return func(time.Duration) {} }
func (nobody) Refusals(string) func()                   { return func() {} }
func (nobody) Connected()                               {}
func (nobody) Disconnected()                            {}
func (nobody) Panicked()                                {}

// meters keeps the observer's functions in tables, so that a request looks up no label.
type meters struct {
	observer Observer
	refused  [limitCount]func()
	requests [operationCount][len(resultNames)]atomic.Pointer[func(time.Duration)]
}

func newMeters(observer Observer) *meters {
	if observer == nil {
		observer = nobody{}
	}
	m := &meters{observer: observer}
	for l, name := range limitNames {
		m.refused[l] = observer.Refusals(name)
	}
	for op := range operationCount {
		m.recorder(op, success)
	}
	return m
}

// recorder resolves failures when they first occur: most pairs never do.
func (m *meters) recorder(op operation, code resultCode) func(time.Duration) {
	slot := &m.requests[op][code]
	if known := slot.Load(); known != nil {
		return *known
	}
	record := m.observer.Requests(operations[op].name, resultNames[code])
	slot.Store(&record)
	return record
}

// panicked reports a recovered panic. Call it from the deferred function, for the stack.
func (s *Server) panicked(cause any) {
	s.meters.observer.Panicked()
	s.log.Error("panic while serving LDAP", "panic", cause, "stack", string(debug.Stack()))
}
