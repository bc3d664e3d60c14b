package httpserver

import (
	"crypto/tls"
	"crypto/x509"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"testing"

	"example.com/ambit/internal/api"
	"example.com/ambit/internal/certificate"
	"example.com/ambit/internal/scenario"
)

// fromAfar makes connections on loopback claim another peer.
type fromAfar struct{ net.Listener }

type farConn struct{ net.Conn }

func (l fromAfar) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	return farConn{c}, err
}

func (farConn) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1), Port: 1} }

func dial(t *testing.T, l net.Listener) net.Conn {
	c, err := new(net.Dialer).DialContext(t.Context(), "tcp", l.Addr().String())
	must(t, err)
	t.Cleanup(func() { c.Close() })
	return c
}

func TestCredentialsNeedTLSFromAfar(t *testing.T) {
	own, err := certificate.KeepSelfSigned(t.TempDir(), slog.New(slog.DiscardHandler))
	must(t, err)
	pair, err := own.Get(nil)
	must(t, err)
	roots := x509.NewCertPool()
	roots.AddCert(pair.Leaf)

	d, l := scenario.Empty(t), listen(t)
	plain := serve(t, New(d, Config{TLS: &tls.Config{GetCertificate: own.Get}, Console: http.NotFoundHandler()}), fromAfar{l})
	plain.client.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}
	secure := *plain
	secure.url = "https://" + l.Addr().String()
	dial(t, l) // a client that says nothing holds nobody up

	token := secure.token("admin", scenario.AdminPassword)
	logon := encoded(api.Logon{Name: "admin", Password: scenario.AdminPassword, Cookie: true})
	if cookie := secure.do("POST /logon", logon).header.Get("Set-Cookie"); !strings.Contains(cookie, "; Secure") {
		t.Errorf("over TLS the cookie is %q", cookie)
	}
	secure.do("GET /sessions", "", bearer(token)).want(200, `"address":"192.0.2.1"`)
	plain.do("POST /logon", logon).want(403, "tls-required")
	plain.do("POST /password/change", "{}").want(403, "tls-required")
	plain.do("GET /whoami", "", bearer(token)).want(403, "tls-required")
	plain.do("POST /search", encoded(api.Credential{SessionID: token})).want(403, "tls-required")
	page, err := plain.try("GET", "/", "")
	must(t, err)
	if page.header.Get("Location") != secure.url+"/" {
		t.Errorf("the console answered %d %v", page.status, page.header)
	}

	serve(t, New(d, Config{AllowPlainPasswords: true}), fromAfar{listen(t)}).admin()
}

func TestTheLongestSilentConnectionGivesWay(t *testing.T) {
	l := newListener(listen(t), nil, 2)
	defer l.Close()
	var clients, accepted []net.Conn
	for range 3 {
		clients = append(clients, dial(t, l))
		c, err := l.Accept()
		must(t, err)
		defer c.Close()
		accepted = append(accepted, c)
	}
	if rest, err := io.ReadAll(clients[0]); err != nil || len(rest) > 0 {
		t.Fatalf("the first connection got %q, %v", rest, err)
	}
	for _, c := range accepted[1:] {
		_, err := c.Write([]byte("still open"))
		must(t, err)
	}
}

func TestConnectionLimit(t *testing.T) {
	l := newListener(listen(t), nil, 1)
	defer l.Close()
	dial(t, l)
	first, err := l.Accept()
	must(t, err)
	first.(*connection).setWaiting(false)
	accepted := make(chan error)
	go func() {
		c, err := l.Accept()
		if err == nil {
			err = c.Close()
		}
		accepted <- err
	}()
	if rest, err := io.ReadAll(dial(t, l)); err != nil || len(rest) > 0 {
		t.Fatalf("the connection too many got %q, %v", rest, err)
	}
	must(t, first.Close())
	dial(t, l)
	must(t, <-accepted)
}
