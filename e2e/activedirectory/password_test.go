package activedirectory

import (
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	asn1 "github.com/go-asn1-ber/asn1-ber"
	"github.com/go-ldap/ldap/v3"
)

// bindWithPolicy returns the control's seconds to expiry and its error, each -1 if absent.
func (c client) bindWithPolicy(name, secret string, code uint16) []string {
	c.t.Helper()
	result, err := c.SimpleBind(ldap.NewSimpleBindRequest(name, secret, []ldap.Control{policy}))
	wantCode(c.t, err, code)
	response, ok := ldap.FindControl(result.Controls, ldap.ControlTypeBeheraPasswordPolicy).(*ldap.ControlBeheraPasswordPolicy)
	if !ok {
		c.t.Fatalf("the bind of %s has no password policy response", name)
	}
	return []string{fmt.Sprint(response.Expire), fmt.Sprint(response.Error)}
}

func (c client) setPassword(name, old, fresh string) error {
	_, err := c.PasswordModify(ldap.NewPasswordModifyRequest(name, old, fresh))
	return err
}

func TestPasswordPolicyOnBind(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	c := s.dial(t)
	s.wait(maxAge - time.Minute)
	same(t, "soon to expire", c.bindWithPolicy(alice, password, 0), "60", "-1")
	same(t, "wrong", c.bindWithPolicy(alice, "wrong", 49), "-1", "-1")
	same(t, "locked", c.bindWithPolicy(locked, password, 49), "-1", "1")
	same(t, "must change", c.bindWithPolicy(mustChange, password, 0), "-1", "2")
	same(t, "must change, and wrong", c.bindWithPolicy(mustChange, "wrong", 49), "-1", "-1")

	c.bindWithPolicy(mustChange, password, 0)
	_, err := c.Search(query(mustChange, ldap.ScopeBaseObject, anything))
	wantCode(t, err, 50)
	must(t, c.setPassword("", password, "a new password"))
	c.finds("(uid=*)", mustChange)

	s.wait(time.Minute)
	same(t, "expired", c.bindWithPolicy(alice, password, 49), "-1", "0")
}

func TestChangingADuePasswordWithoutABind(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	c := s.dial(t)
	const fresh = "a new password"
	wantCode(t, c.setPassword(alice, password, fresh), 50)
	wantCode(t, c.setPassword(mustChange, "", fresh), 50)
	wantCode(t, c.setPassword(mustChange, password, ""), 50)
	wantCode(t, c.setPassword("", password, fresh), 50)
	wantCode(t, c.setPassword(mustChange, password, password), 19)
	wantCode(t, c.setPassword(mustChange, password, "short"), 19)
	must(t, c.setPassword(`CORP\mustchange`, password, fresh))
	must(t, s.dial(t).Bind(mustChange, fresh))

	s.wait(maxAge)
	for name, data := range map[string]string{"nobody@corp": "52e", disabled: "533", expired: "701", locked: "775"} {
		wantCode(t, c.setPassword(name, password, fresh), 49, "data "+data+",")
	}
	for range 3 {
		wantCode(t, c.setPassword(bob, "a guess", fresh), 49, "data 52e,")
	}
	wantCode(t, c.setPassword(bob, password, fresh), 49, "data 775,")

	must(t, c.setPassword(lookup, password, fresh))
	if who, err := c.WhoAmI(nil); err != nil || who.AuthzID != "" {
		t.Errorf("the connection is %+v, %v; want it anonymous", who, err)
	}
	if n := s.dir.SessionCounts()["interactive"]; n != 0 {
		t.Errorf("%d sessions were left open", n)
	}
	must(t, c.Bind(lookup, fresh))
}

func TestAnEndedSessionClosesItsConnectionWithNoRefusal(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	person := s.as(t, admin)
	must(t, person.replace(lookup, "ambitServiceUser", "TRUE"))
	key, err := person.PasswordModify(ldap.NewPasswordModifyRequest(lookup, "", ""))
	must(t, err)
	search := func(c client) error { _, err := c.Search(query(alice, ldap.ScopeBaseObject, anything)); return err }
	modify := func(c client) error { return c.replace(alice, "sn", "x") }

	for name, request := range map[string]func(client) error{"search": search, "modify": modify} {
		service, toService := tappedClient(t, s)
		must(t, service.Bind(lookup, key.GeneratedPassword))
		daemon, toDaemon := tappedClient(t, s)
		must(t, daemon.Bind(admin, password))
		s.wait(idleTime)
		_ = request(daemon) // the replies tell
		same(t, name+": message IDs and results for a password", drained(toDaemon), "1 0", "0 52")

		_, err := service.WhoAmI(nil)
		must(t, err)
		sessions, err := s.dir.Sessions(t.Context(), s.dir.Owner())
		must(t, err)
		must(t, s.dir.EndSession(t.Context(), s.dir.Owner(), sessions[0].ID))
		_ = request(service)
		same(t, name+": message IDs and results for a key", drained(toService), "1 0", "2 0", "0 52")
	}
}

func drained(replies <-chan string) (all []string) {
	for reply := range replies {
		all = append(all, reply)
	}
	return all
}

// tappedClient also yields each message's ID and result code, until the server closes the connection.
func tappedClient(t *testing.T, s *site) (client, <-chan string) {
	socket, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.url, "ldap://"))
	must(t, err)
	must(t, socket.SetDeadline(time.Now().Add(30*time.Second)))
	near, far := net.Pipe()
	replies := make(chan string, 16)
	go func() { _, _ = io.Copy(socket, far) }()
	go func() {
		defer close(replies)
		defer func() { _, _ = socket.Close(), far.Close() }()
		for {
			p, err := asn1.ReadPacket(socket)
			if err != nil {
				if !errors.Is(err, io.EOF) {
					replies <- err.Error()
				}
				return
			}
			replies <- fmt.Sprint(p.Children[0].Value, p.Children[1].Children[0].Value)
			_, _ = far.Write(p.Bytes())
		}
	}()
	conn := ldap.NewConn(near, false)
	conn.Start()
	t.Cleanup(func() { _ = conn.Close() })
	return client{conn, t}, replies
}
