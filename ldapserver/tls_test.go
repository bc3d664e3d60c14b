package ldapserver

import (
	"crypto/tls"
	"net"
	"testing"
	"time"
)

// farListener makes its loopback clients look as if they came from elsewhere.
type farListener struct{ net.Listener }

type farConn struct{ net.Conn }

func (l farListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return farConn{conn}, err
}

func (farConn) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1)} }

func (r *rig) far(serve func(net.Listener) error) *wire {
	return dial(r.t, listen(r.t, r.Server, func(l net.Listener) error { return serve(farListener{l}) }))
}

func (w *wire) secured(cfg *tls.Config) *wire { return newWire(w.t, tls.Client(w.conn, cfg)) }

func (w *wire) startTLS(cfg *tls.Config) *wire {
	w.send(msg(997, extended(oidStartTLS))).expect(997, success)
	return w.secured(cfg)
}

func TestPasswordsNeedTLS(t *testing.T) {
	serverTLS, clientTLS := certificate(t)
	strict, lax := newRig(t, Config{TLS: serverTLS}), newRig(t, Config{AllowPlainPasswords: true})
	plain := strict.far(strict.Serve)
	allowed := []*wire{
		strict.wire(), lax.far(lax.Serve), strict.far(strict.Serve).startTLS(clientTLS), strict.far(strict.ServeTLS).secured(clientTLS),
	}
	ops := []string{bindOp("uid=dana", "right"), extended(oidPasswordModify)}
	for _, name := range []string{"userPassword", "USERPASSWORD;x-a", "2.5.4.35", "unicodepwd", "1.2.840.113556.1.4.90;binary", "ambitTokenKey"} {
		ops = append(ops, addOp("cn=a", name, str("x")), modifyOp("cn=a", 1, name, str("x")), modifyOp("cn=a", 2, name, str("x")))
	}
	for _, op := range ops {
		before := strict.dir.count()
		plain.send(msg(1, op)).expect(1, confidentialityRequired)
		if strict.dir.count() != before {
			t.Errorf("%q reached the directory", op)
		}
		for _, w := range allowed {
			w.send(msg(1, op)).expect(1, success)
		}
	}
	for _, op := range []string{bindOp("", ""), addOp("cn=a", "cn", str("x")), modifyOp("cn=a", 1, "userPassword")} {
		plain.send(msg(1, op)).expect(1, success)
	}
}

func TestStartTLSWithGoLDAP(t *testing.T) {
	serverTLS, clientTLS := certificate(t)
	c := newRig(t, Config{TLS: serverTLS}).client()
	must(t, c.StartTLS(clientTLS))
	must(t, c.Bind("uid=dana", "right"))
}

func TestStartTLSOutOfTurn(t *testing.T) {
	serverTLS, clientTLS := certificate(t)
	r := newRig(t, Config{TLS: serverTLS})
	start := msg(2, extended(oidStartTLS))
	w := r.far(r.Serve)

	w.send(start, msg(3, bindOp("uid=dana", "right"))).expect(2, operationsError)
	w.expect(3, confidentialityRequired)

	w.send(msg(1, deleteOp("cn=block")), start).expect(2, operationsError)
	close(r.dir.release)
	w.expect(1, success)

	w = w.startTLS(clientTLS)
	w.send(start).expect(2, operationsError)
	w.login()
}

func TestHandshakeMustSucceed(t *testing.T) {
	serverTLS, _ := certificate(t)
	r := newRig(t, Config{TLS: serverTLS, Limits: Limits{ReadTimeout: 20 * time.Millisecond}})
	r.far(r.ServeTLS).expectEnd()
	r.counted("read_timeout", 1)

	r = newRig(t, Config{TLS: serverTLS})
	w := r.wire()
	w.send(msg(1, extended(oidStartTLS))).expect(1, success)
	w.send(msg(2, deleteOp("cn=a"))).expectEnd()
	if r.dir.count() != 0 {
		t.Error("plain text was served after StartTLS")
	}
}
