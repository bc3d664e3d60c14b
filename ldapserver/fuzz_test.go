package ldapserver

import (
	"bytes"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	asn1 "github.com/go-asn1-ber/asn1-ber"
)

// script is a connection that sends fixed input and then ends.
type script struct {
	net.Conn
	input  io.Reader
	output bytes.Buffer
	closed chan struct{}
}

func (s *script) Read(p []byte) (int, error)     { return s.input.Read(p) }
func (s *script) Write(p []byte) (int, error)    { return s.output.Write(p) }
func (s *script) Close() error                   { close(s.closed); return nil }
func (*script) RemoteAddr() net.Addr             { return &net.TCPAddr{IP: net.IPv6loopback} }
func (*script) SetReadDeadline(time.Time) error  { return nil }
func (*script) SetWriteDeadline(time.Time) error { return nil }

// FuzzConnection sends any bytes through framing and every decoder. The server
// must not panic or hang, must give back what it took, and must answer in BER.
func FuzzConnection(f *testing.F) {
	for _, tc := range requestCases {
		f.Add(tc.message + msg(2, bindOp("uid=dana", "right")) + msg(3, abandonOp(1)) + msg(4, el(0x42)))
	}
	f.Fuzz(func(t *testing.T, input string) {
		seen := &tally{counts: map[string]int{}}
		s, err := New(oneEntry{}, Config{Observer: seen})
		must(t, err)
		conn := &script{input: strings.NewReader(input), closed: make(chan struct{})}
		s.welcome(conn, false)
		<-conn.closed
		must(t, s.Shutdown(t.Context()))
		if seen.get("panic") != 0 || s.requests.Load() != 0 || len(s.router.calls) != 0 {
			t.Fatalf("%d panics, %d requests in flight, %d routed", seen.get("panic"), s.requests.Load(), len(s.router.calls))
		}
		for conn.output.Len() > 0 {
			_, err := asn1.ReadPacket(&conn.output)
			must(t, err)
		}
	})
}
