//go:build linux

package faults

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/api"
)

const inChain = ":1.2.840.113556.1.4.1941:="

var loads = []struct {
	name   string
	hashes bool // the long form pays the default price for a password
	begin  func(*load)
}{
	{name: "idle LDAP", begin: func(l *load) { l.idle(l.LDAP, sized(300, 10_000), "") }},
	{name: "idle HTTP", begin: func(l *load) { l.idle(l.HTTP, sized(300, 10_000), "") }},
	{name: "begun LDAP", begin: func(l *load) { l.idle(l.LDAP, sized(100, 10_000), "\x30\x82\xf0\x00"+strings.Repeat("x", 0xe000)) }},
	{name: "begun HTTP", begin: func(l *load) {
		l.idle(l.HTTP, sized(100, 10_000), "POST /api/v1/logon HTTP/1.1\r\nHost: localhost\r\nContent-Length: 60000\r\n\r\n"+strings.Repeat(" ", 50_000))
	}},
	{name: "stalled LDAP", begin: (*load).stallLDAP},
	{name: "stalled HTTP", begin: (*load).stallHTTP},
	{name: "wrong passwords", hashes: true, begin: (*load).guess},
	{name: "costly LDAP", begin: func(l *load) { l.searchLDAP(sized(2, 40), 16, costlySearches()) }},
	{name: "costly HTTP", begin: func(l *load) { l.searchHTTP(sized(8, 600), costlySearches()) }},
	{name: "large LDAP", begin: func(l *load) { l.searchLDAP(sized(2, 40), sized(2, 16), largeSearches()) }},
	{name: "large HTTP", begin: func(l *load) { l.searchHTTP(sized(4, 300), largeSearches()) }},
	{name: "assertions", begin: (*load).assert},
	{name: "sorts LDAP", begin: func(l *load) { l.searchLDAP(sized(2, 40), 16, sortedSearches) }},
	{name: "sorts HTTP", begin: func(l *load) { l.searchHTTP(sized(8, 600), sortedSearches) }},
}

// anyOf joins count items, each with its number in it.
func anyOf(count int, item string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, item, i)
	}
	return "(|" + text.String() + ")"
}

func costlySearches() []api.Search {
	items := sized(30, 1000)
	return []api.Search{
		{Base: corp, Filter: "(description=*t*e*x*t*none*)"},
		{Base: corp, Filter: strings.Repeat("(!(!", 15) + "(description=*none*)" + strings.Repeat("))", 15)},
		{Base: corp, Filter: anyOf(items, "(description=*none%d*)")},
		{Base: corp, Filter: anyOf(items, "(:dn:caseIgnoreMatch:=none%d)")},
		{Base: wide, Scope: "base", Filter: anyOf(items, "(description=*none%d*)")},
		{Base: rings, Filter: anyOf(items, "(!(member"+inChain+"uid=link%d,"+rings+"))"), Attributes: []string{"1.1"}},
		{Base: rings, Filter: "(&" + strings.Repeat("(memberOf"+inChain+"cn=ring0,"+rings+")", items) + "(title=none))"},
		{Base: rings, Filter: anyOf(items, "(&(manager"+inChain+reader+")(sn=*%d))")},
		{Base: rings, Filter: "(sn=*)", Attributes: strings.Fields(strings.Trim(anyOf(5*items, "cn;lang-x%d "), "(|)"))},
	}
}

func largeSearches() []api.Search {
	size := sized(70<<10, 7<<20)
	return []api.Search{
		{Base: corp, Filter: "(description=*" + strings.Repeat("x", size) + "*)"},
		{Base: corp, Filter: "(|" + strings.Repeat("(l=*)", sized(100, 20_000)) + ")"},
	}
}

// Their pages are never asked for, so each leaves a cursor behind.
var sortedSearches = []api.Search{
	{Base: staff, Filter: "(objectClass=*)", Attributes: []string{"1.1"}, PageSize: 1, Sort: []string{"description", "cn", "sn", "uid"}},
	{Base: staff, Filter: "(uid=staff1*)", Attributes: []string{"1.1"}, PageSize: 1, Sort: []string{"uid"}},
}

// connect opens a socket that closes when the load ends.
func (l *load) connect(dialer net.Dialer, address string) net.Conn {
	l.t.Helper()
	socket, err := dialer.Dial("tcp", address)
	must(l.t, err)
	context.AfterFunc(l.ctx, func() { socket.Close() })
	return socket
}

func (l *load) bind(socket net.Conn) *ldap.Conn {
	l.t.Helper()
	conn := over(socket)
	must(l.t, conn.Bind(loader, password))
	return conn
}

func (l *load) idle(address string, count int, greeting string) {
	for range count {
		_, _ = io.WriteString(l.connect(net.Dialer{}, address), greeting) // the server may have closed it
	}
}

// A client waits a little after a refusal, or the test would measure its own share of the processors.
const refusalPause = 100 * time.Millisecond

// repeat makes a client ask again and again.
func (l *load) repeat(ask func() error) {
	l.clients.Go(func() {
		for l.ctx.Err() == nil {
			err := ask()
			l.note(summary(err))
			if err != nil {
				time.Sleep(refusalPause)
			}
		}
	})
}

func summary(err error) string {
	if e, ok := errors.AsType[*net.OpError](err); ok {
		return e.Op + " failed"
	}
	return fmt.Sprintf("%.150s", strings.TrimSpace(fmt.Sprint(err)))
}

// deaf is a socket that stops reading when told to.
type deaf struct {
	net.Conn
	ctx     context.Context
	stalled atomic.Bool
}

func (d *deaf) Read(p []byte) (int, error) {
	if d.stalled.Load() {
		<-d.ctx.Done()
	}
	return d.Conn.Read(p)
}

func (l *load) stallLDAP() {
	for range sized(4, 300) {
		socket := &deaf{Conn: l.connect(net.Dialer{}, l.LDAP), ctx: l.ctx}
		conn := l.bind(socket)
		socket.stalled.Store(true)
		for range 16 {
			l.repeat(func() error {
				_, err := conn.Search(subtree(staff, "(objectClass=*)"))
				return err
			})
		}
	}
}

func (l *load) stallHTTP() {
	for range sized(4, 500) {
		response, err := l.web.send(l.ctx, "search", encode(api.Search{Base: staff}))
		must(l.t, err)
		l.clients.Go(func() {
			<-l.ctx.Done()
			response.Body.Close()
		})
	}
}

// guess floods from an address that the throttle does not exempt.
func (l *load) guess() {
	elsewhere := net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 2)}}
	web := webClient{address: l.HTTP, dialer: elsewhere}
	var guesses atomic.Int64
	name := func() string { return fmt.Sprintf("staff%d@corp", guesses.Add(1)) }
	for range sized(20, 500) {
		conn := over(l.connect(elsewhere, l.LDAP))
		l.repeat(func() error { return conn.Bind(name(), "wrong") })
		l.repeat(func() error {
			_, err := web.post(l.ctx, "logon", encode(map[string]string{"name": name(), "password": "wrong"}))
			return err
		})
	}
	l.await("an answer", l.answered)
}

// assert sends writes whose condition is costly, and is tested in the one writer.
func (l *load) assert() {
	condition, err := ldap.CompileFilter(anyOf(1000, "(description=*none%d*)"))
	must(l.t, err)
	request := ldap.NewModifyRequest(wide, []ldap.Control{ldap.NewControlString("1.3.6.1.1.12", true, string(condition.Bytes()))})
	request.Replace("l", []string{"never"})
	for range sized(1, 8) {
		conn := l.bind(l.connect(net.Dialer{}, l.LDAP))
		l.repeat(func() error { return conn.Modify(request) })
	}
	l.await("an answer", l.answered)
}

func (l *load) searchHTTP(clients int, searches []api.Search) {
	for _, search := range searches {
		body := encode(search)
		for range max(1, clients/len(searches)) {
			l.repeat(func() error {
				_, err := l.web.post(l.ctx, "search", body)
				return err
			})
		}
	}
}
