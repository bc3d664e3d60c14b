//go:build linux

package faults

import (
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"
	"golang.org/x/sys/unix"
)

// limitDescriptors lowers the running server's limit, and returns the function that raises it again.
func (s *site) limitDescriptors(limit uint64) (restore func()) {
	var old unix.Rlimit
	must(s.t, unix.Prlimit(s.Pid(), unix.RLIMIT_NOFILE, nil, &old))
	must(s.t, unix.Prlimit(s.Pid(), unix.RLIMIT_NOFILE, &unix.Rlimit{Cur: limit, Max: old.Max}, nil))
	return func() { must(s.t, unix.Prlimit(s.Pid(), unix.RLIMIT_NOFILE, &old, nil)) }
}

// crowd opens connections that say nothing, and returns the function that closes them.
func (s *site) crowd(address string, size int) (disperse func()) {
	var sockets []net.Conn
	disperse = func() {
		for _, socket := range sockets {
			socket.Close()
		}
	}
	s.t.Cleanup(disperse)
	for range size {
		socket, err := net.Dial("tcp", address)
		must(s.t, err)
		sockets = append(sockets, socket)
	}
	return disperse
}

// fillMemoryTable writes so much that Badger needs new files.
func fillMemoryTable(conn *ldap.Conn, name string) (err error) {
	picture := attributes{"jpegPhoto": {photo(200 << 10)}}
	for i := 0; i < 100 && err == nil; i++ {
		err = addPerson(conn, fmt.Sprint(name, i), corp, picture)
	}
	return err
}

func TestConnectionsCannotTakeTheStoresDescriptors(t *testing.T) {
	s := newSite(t, t.TempDir())
	s.start()
	admin, web := s.admin(), s.logon()
	s.limitDescriptors(256)
	disperseLDAP, disperseHTTP := s.crowd(s.LDAP, 300), s.crowd(s.HTTP, 300)
	must(t, fillMemoryTable(admin, "during"))

	disperseLDAP()
	disperseHTTP()
	s.await("new clients to be served", func() bool { return s.signIn() == nil && web.lookUp(t.Context()) == nil })
	s.stop()
	s.verify()
}

func TestNoDescriptorsAtAll(t *testing.T) {
	s := newSite(t, t.TempDir())
	s.start()
	admin, web := s.admin(), s.logon()
	restore := s.limitDescriptors(3)
	s.crowd(s.LDAP, 3)
	s.crowd(s.HTTP, 3)
	s.await("accepting to fail", func() bool { return strings.Contains(s.Log(), "cannot accept a connection") })
	err := fillMemoryTable(admin, "during")
	if !ldap.IsErrorWithCode(err, ldap.LDAPResultUnavailable) || !strings.Contains(err.Error(), "file descriptors") {
		t.Fatalf("got %v, want a refusal that names the cause\n%.3000s", err, s.Log())
	}
	if s.count(admin, "(uid=reader)") != 1 {
		t.Error("a search found nothing")
	}

	restore()
	must(t, s.signIn())
	must(t, web.lookUp(t.Context()))
	must(t, fillMemoryTable(admin, "after"))
	s.stop()
	s.verify()
}
