package e2e

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// The organisation that populate makes.
const (
	emea  = "dc=emea," + rig.Suffix
	sales = "ou=sales," + emea
	apac  = "dc=apac," + rig.Suffix

	dana  = "uid=dana," + emea   // administers emea, level 100
	vera  = "uid=vera," + emea   // administers emea, level 200
	helen = "uid=helen," + sales // help desk of sales, level 10
	omar  = "uid=omar," + sales
	ivan  = "uid=ivan," + emea
	mei   = "uid=mei," + apac
)

// hangLimit turns a reply that never comes into a failure.
const hangLimit = 2 * time.Minute

type attributes map[string][]string

func (s *server) dial() *ldap.Conn {
	s.t.Helper()
	conn, err := ldap.DialURL("ldap://" + s.LDAP)
	must(s.t, err)
	conn.SetTimeout(hangLimit)
	s.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func (s *server) bind(name, password string) *ldap.Conn {
	s.t.Helper()
	conn := s.dial()
	must(s.t, conn.Bind(name, password))
	return conn
}

// populate makes the organisation, and returns the first administrator's connection.
func (s *server) populate() *ldap.Conn {
	s.t.Helper()
	admin := s.bind(rig.FirstAdministrator, adminPassword)
	must(s.t, add(admin, emea, attributes{"objectClass": {"domain"}, "dc": {"emea"}}))
	must(s.t, add(admin, apac, attributes{"objectClass": {"domain"}, "dc": {"apac"}}))
	must(s.t, add(admin, sales, attributes{"objectClass": {"organizationalUnit"}, "ou": {"sales"}}))

	manage := []string{"create-user", "update-user", "delete-user", "move-user", "set-password", "set-privileges", "set-level"}
	must(s.t, addPerson(admin, dana, attributes{"ambitPrivilege": manage, "ambitLevel": {"100"}}))
	must(s.t, addPerson(admin, vera, attributes{"ambitPrivilege": manage, "ambitLevel": {"200"}}))
	must(s.t, addPerson(admin, helen, attributes{"ambitPrivilege": {"update-user", "set-password"}, "ambitLevel": {"10"}}))
	for _, dn := range []string{omar, ivan, mei} {
		must(s.t, addPerson(admin, dn, nil))
	}
	return admin
}

func add(conn *ldap.Conn, dn string, parts ...attributes) error {
	request := ldap.NewAddRequest(dn, nil)
	for _, part := range parts {
		for name, values := range part {
			request.Attribute(name, values)
		}
	}
	return conn.Add(request)
}

func addPerson(conn *ldap.Conn, dn string, more attributes) error {
	rdn, _, _ := strings.Cut(dn, ",")
	uid := []string{strings.TrimPrefix(rdn, "uid=")}
	return add(conn, dn, attributes{"objectClass": {"inetOrgPerson"}, "uid": uid, "cn": uid, "sn": uid, "userPassword": {userPassword}}, more)
}

func replace(conn *ldap.Conn, dn, name string, values ...string) error {
	request := ldap.NewModifyRequest(dn, nil)
	request.Replace(name, values)
	return conn.Modify(request)
}

func setPassword(conn *ldap.Conn, dn, password string) error {
	_, err := conn.PasswordModify(ldap.NewPasswordModifyRequest(dn, "", password))
	return err
}

// search reads a whole subtree.
func search(conn *ldap.Conn, base, filter string, names ...string) ([]*ldap.Entry, error) {
	result, err := conn.Search(&ldap.SearchRequest{BaseDN: base, Scope: ldap.ScopeWholeSubtree, Filter: filter, Attributes: names})
	if err != nil {
		return nil, err
	}
	return result.Entries, nil
}

// wantValues checks all that the connection sees of an attribute in a subtree.
func wantValues(t *testing.T, conn *ldap.Conn, base, name string, want ...string) {
	t.Helper()
	entries, err := search(conn, base, "(objectClass=*)", name)
	must(t, err)
	var got []string
	for _, e := range entries {
		got = append(got, e.GetAttributeValues(name)...)
	}
	slices.Sort(got)
	if !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		t.Errorf("%s in %s: got %q, want %q", name, base, got, want)
	}
}

// wantCode checks that a request was refused with the result code, and returns all that the refusal says.
func wantCode(t *testing.T, err error, code uint16) string {
	t.Helper()
	refusal, ok := errors.AsType[*ldap.Error](err)
	if !ok || refusal.ResultCode != code {
		t.Fatalf("got %v, want result %d (%s)", err, code, ldap.LDAPResultCodeMap[code])
	}
	return refusal.MatchedDN + ": " + refusal.Error()
}
