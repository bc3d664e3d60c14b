package ldapserver

import (
	"bufio"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"log/slog"
	"math/big"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	asn1 "github.com/go-asn1-ber/asn1-ber"
	"github.com/go-ldap/ldap/v3"
	"go.uber.org/goleak"

	"example.com/ambit/directory"
	"example.com/ambit/internal/ber"
)

var _ Directory = (*directory.Directory)(nil)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m, goleak.IgnoreCurrent()) }

const patience = 30 * time.Second // after which a test counts as hung

// rig is a server of a fake on loopback.
type rig struct {
	*Server
	t       testing.TB
	dir     *fake
	seen    *tally
	address string
}

func newRig(t testing.TB, cfg Config) *rig {
	t.Helper()
	r := &rig{t: t, dir: newFake(), seen: &tally{counts: map[string]int{}}}
	cfg.Observer = r.seen
	cfg.Logger = slog.New(slog.NewTextHandler(r.seen, &slog.HandlerOptions{Level: slog.LevelDebug}))
	var err error
	r.Server, err = New(r.dir, cfg)
	must(t, err)
	r.address = listen(t, r.Server, r.Serve)
	return r
}

// listen serves a new port until the test ends, and then checks that nothing is left over.
func listen(t testing.TB, s *Server, serve func(net.Listener) error) string {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	served := make(chan error, 1)
	go func() { served <- serve(l) }()
	t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		must(t, errors.Join(s.Shutdown(ctx), <-served))
		if n, routed := s.requests.Load(), len(s.router.calls); n != 0 || routed != 0 {
			t.Errorf("%d requests still count as in flight, and %d as routed", n, routed)
		}
		if !s.router.decoding.TryAcquire(int64(s.router.maxElements)) {
			t.Fatal("part of the decoding budget was not given back")
		}
		s.router.decoding.Release(int64(s.router.maxElements))
	})
	return l.Addr().String()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (r *rig) await(event <-chan struct{}) {
	r.t.Helper()
	select {
	case <-event:
	case <-time.After(patience):
		r.t.Fatal("the directory did not see what was expected")
	}
}

func (r *rig) counted(event string, want int) {
	r.t.Helper()
	if got := r.seen.get(event); got != want {
		r.t.Errorf("%q was counted %d times, want %d", event, got, want)
	}
}

func (r *rig) client() *ldap.Conn {
	c, err := ldap.DialURL("ldap://" + r.address)
	must(r.t, err)
	r.t.Cleanup(func() { _ = c.Close() })
	return c
}

// certificate returns the two sides of a TLS set-up for 127.0.0.1.
func certificate(t testing.TB) (server, client *tls.Config) {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	must(t, err)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	must(t, err)
	parsed, err := x509.ParseCertificate(der)
	must(t, err)
	roots := x509.NewCertPool()
	roots.AddCert(parsed)
	return &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: private}}},
		&tls.Config{RootCAs: roots, ServerName: "127.0.0.1"}
}

// wire is a client that sends raw bytes. It decodes replies with asn1-ber, not with the server's code.
type wire struct {
	t    testing.TB
	conn net.Conn
	in   *bufio.Reader
}

func dial(t testing.TB, address string) *wire {
	conn, err := net.Dial("tcp", address)
	must(t, err)
	must(t, conn.SetDeadline(time.Now().Add(patience)))
	t.Cleanup(func() { _ = conn.Close() })
	return newWire(t, conn)
}

func newWire(t testing.TB, conn net.Conn) *wire { return &wire{t, conn, bufio.NewReader(conn)} }

func (r *rig) wire() *wire { return dial(r.t, r.address) }

func (w *wire) send(messages ...string) *wire {
	w.t.Helper()
	_, err := io.WriteString(w.conn, strings.Join(messages, ""))
	must(w.t, err)
	return w
}

type response struct {
	id      int64
	code    resultCode
	message string
	entries int // that came before it
	packet  *asn1.Packet
}

func (w *wire) receive() (r response) {
	w.t.Helper()
	for ; ; r.entries++ {
		p, err := asn1.ReadPacket(w.in)
		must(w.t, err)
		if op := p.Children[1]; op.Tag != ldap.ApplicationSearchResultEntry {
			r.id, r.packet = p.Children[0].Value.(int64), p
			r.code, r.message = resultCode(op.Children[0].Value.(int64)), op.Children[2].Data.String()
			return r
		}
	}
}

func (w *wire) expect(id int64, code resultCode) response {
	w.t.Helper()
	r := w.receive()
	if r.id != id || r.code != code {
		w.t.Fatalf("got result %d (%s) for message %d; want %d for %d", r.code, r.message, r.id, code, id)
	}
	return r
}

func (w *wire) expectNotice(code resultCode) {
	w.t.Helper()
	if name := w.expect(0, code).packet.Children[1].Children[3].Data.String(); name != "1.3.6.1.4.1.1466.20036" {
		w.t.Errorf("the notice is named %q", name)
	}
	w.expectEnd()
}

func (w *wire) expectEnd() {
	w.t.Helper()
	if _, err := w.in.ReadByte(); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
		w.t.Fatalf("the connection did not end: %v", err)
	}
}

func (w *wire) identity() string {
	w.t.Helper()
	return w.send(msg(999, extended(oidWhoAmI))).expect(999, success).packet.Children[1].Children[3].Data.String()
}

func (w *wire) login() *wire {
	w.t.Helper()
	w.send(msg(998, bindOp("uid=dana", "right"))).expect(998, success)
	return w
}

// Constructors of requests.

func el(tag byte, parts ...string) string {
	return string(ber.Append(nil, tag, strings.Join(parts, "")))
}
func str(s string) string        { return el(0x04, s) }
func seq(parts ...string) string { return el(0x30, parts...) }
func num(n int64) string         { return string(ber.AppendInt(nil, 0x02, n)) }
func enum(n int64) string        { return string(ber.AppendInt(nil, 0x0a, n)) }

const yes, no, anyEntry = "\x01\x01\xff", "\x01\x01\x00", "\x87\x0bobjectClass"

func msg(id int64, op string, controls ...string) string {
	if len(controls) > 0 {
		op += el(0xa0, controls...)
	}
	return seq(num(id), op)
}

func bindOp(name, password string) string { return el(0x60, num(3), str(name), el(0x80, password)) }
func deleteOp(dn string) string           { return el(0x4a, dn) }
func abandonOp(id byte) string            { return el(0x50, string([]byte{id})) }
func addOp(dn, name string, values ...string) string {
	return el(0x68, str(dn), seq(seq(str(name), el(0x31, values...))))
}

func modifyOp(dn string, op int64, name string, values ...string) string {
	return el(0x66, str(dn), seq(seq(enum(op), seq(str(name), el(0x31, values...)))))
}

func searchOp(base, filter string, attributes ...string) string {
	return el(0x63, str(base), enum(2), enum(0), num(0), num(0), no, filter, seq(attributes...))
}

func extended(oid string, value ...string) string {
	if len(value) > 0 {
		return el(0x77, el(0x80, oid), el(0x81, value...))
	}
	return el(0x77, el(0x80, oid))
}

func pageControl(size int64, cookie string) string {
	return seq(str(oidPagedResults), yes, str(seq(num(size), str(cookie))))
}
