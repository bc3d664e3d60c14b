package ldapserver

import (
	"context"
	"net"
	"unsafe"

	"github.com/hashicorp/go-hclog"
	"github.com/jimlambrt/gldap"
)

// gldap serves only the sockets that it accepts itself, which leaves no place
// for limits, the peer's address or the operations that it cannot decode. These
// two declarations reach its request loop, so that it can run on our net.Conn.
// The compiler cannot check them: TestGldapVersion fails when gldap changes.
// The pointer is gldap's unexported *conn.

//go:linkname gldapNewConn github.com/jimlambrt/gldap.newConn
func gldapNewConn(shutdown context.Context, id int, conn net.Conn, logger hclog.Logger, mux *gldap.Mux) (unsafe.Pointer, error)

//go:linkname gldapServeRequests github.com/jimlambrt/gldap.(*conn).serveRequests
func gldapServeRequests(conn unsafe.Pointer) error
