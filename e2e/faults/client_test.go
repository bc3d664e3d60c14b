//go:build linux

package faults

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/api"
	"example.com/ambit/internal/rig"
)

// hangLimit turns a reply that never comes into a failure.
const hangLimit = 2 * time.Minute

type attributes map[string][]string

// over speaks LDAP on a socket.
func over(socket net.Conn) *ldap.Conn {
	conn := ldap.NewConn(socket, false)
	conn.Start()
	return conn
}

func (s *site) dial(name string) (*ldap.Conn, error) {
	socket, err := net.Dial("tcp", s.LDAP)
	if err != nil {
		return nil, err
	}
	conn := over(socket)
	conn.SetTimeout(hangLimit)
	if err := conn.Bind(name, password); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

func (s *site) admin() *ldap.Conn {
	s.t.Helper()
	conn, err := s.dial(rig.FirstAdministrator)
	must(s.t, err)
	s.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// signIn is what an application does: it connects, binds as a person and reads their entry.
func (s *site) signIn() error {
	conn, err := s.dial(reader)
	if err != nil {
		return err
	}
	defer conn.Close()
	found, err := conn.Search(subtree(corp, "(uid=reader)", "cn"))
	if err == nil && len(found.Entries) != 1 {
		err = fmt.Errorf("found %d entries, want 1", len(found.Entries))
	}
	return err
}

func subtree(base, filter string, names ...string) *ldap.SearchRequest {
	return &ldap.SearchRequest{BaseDN: base, Scope: ldap.ScopeWholeSubtree, Filter: filter, Attributes: names}
}

func (s *site) count(conn *ldap.Conn, filter string) int {
	s.t.Helper()
	found, err := conn.Search(subtree(corp, filter, "1.1"))
	must(s.t, err)
	return len(found.Entries)
}

func add(conn *ldap.Conn, dn, class string, parts ...attributes) error {
	request := ldap.NewAddRequest(dn, nil)
	request.Attribute("objectClass", []string{class})
	for _, part := range parts {
		for name, values := range part {
			request.Attribute(name, values)
		}
	}
	return conn.Add(request)
}

func addUnit(conn *ldap.Conn, name, parent string) error {
	return add(conn, "ou="+name+","+parent, "organizationalUnit", attributes{"ou": {name}})
}

func addPerson(conn *ldap.Conn, uid, parent string, more ...attributes) error {
	return add(conn, "uid="+uid+","+parent, "inetOrgPerson", append(more, attributes{"uid": {uid}, "cn": {uid}, "sn": {uid}})...)
}

func replace(conn *ldap.Conn, dn string, with attributes) error {
	request := ldap.NewModifyRequest(dn, nil)
	for name, values := range with {
		request.Replace(name, values)
	}
	return conn.Modify(request)
}

func deleteTree(conn *ldap.Conn, dn string) error {
	return conn.Del(ldap.NewDelRequest(dn, []ldap.Control{ldap.NewControlSubtreeDelete()}))
}

// isRefusal tells the server's answer from a broken connection.
func isRefusal(err error) bool {
	e, ok := errors.AsType[*ldap.Error](err)
	return ok && e.ResultCode < ldap.ErrorNetwork
}

// webClient uses the API, with a new connection for each request.
type webClient struct {
	address, session string
	dialer           net.Dialer
}

func (s *site) logon() webClient {
	s.t.Helper()
	c := webClient{address: s.HTTP}
	reply, err := c.post(s.t.Context(), "logon", encode(map[string]string{"name": rig.FirstAdministrator, "password": password}))
	must(s.t, err)
	var session api.Credential
	must(s.t, json.Unmarshal(reply, &session))
	c.session = session.SessionID
	return c
}

func encode[T any](body T) []byte {
	text, _ := json.Marshal(body) // these types cannot fail
	return text
}

// send leaves the reply unread.
func (c webClient) send(ctx context.Context, route string, body []byte) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+c.address+"/api/v1/"+route, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if c.session != "" {
		request.Header.Set("Authorization", "Bearer "+c.session)
	}
	return (&http.Transport{DialContext: c.dialer.DialContext, DisableKeepAlives: true}).RoundTrip(request)
}

// httpRefusalError is a reply other than 200.
type httpRefusalError struct {
	status int
	body   string
}

func (e httpRefusalError) Error() string { return fmt.Sprintf("HTTP %d: %s", e.status, e.body) }

func (c webClient) post(ctx context.Context, route string, body []byte) ([]byte, error) {
	response, err := c.send(ctx, route, body)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = httpRefusalError{response.StatusCode, string(reply)}
	}
	return reply, err
}

func (c webClient) lookUp(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, hangLimit)
	defer cancel()
	reply, err := c.post(ctx, "search", encode(api.Search{Filter: "(uid=reader)"}))
	if err == nil && !bytes.Contains(reply, []byte(reader)) {
		err = fmt.Errorf("a lookup over HTTP gave %s", reply)
	}
	return err
}
