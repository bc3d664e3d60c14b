package e2e

import (
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

func TestEachAccountSeesItsScope(t *testing.T) {
	t.Parallel()
	s := serve(t)
	wantValues(t, s.populate(), rig.Suffix, "uid", "admin", "dana", "vera", "helen", "omar", "ivan", "mei")
	for dn, uids := range map[string]string{
		vera:  "vera dana helen omar ivan",
		dana:  "dana helen omar ivan",
		helen: "helen omar",
		omar:  "omar",
	} {
		wantValues(t, s.bind(dn, userPassword), rig.Suffix, "uid", strings.Fields(uids)...)
	}
}

func TestUnseenAnswersAsAbsent(t *testing.T) {
	t.Parallel()
	s := serve(t)
	admin := s.populate()
	conn := s.bind(dana, userPassword)
	replies := func(dn string) (texts []string) {
		_, searched := search(conn, dn, "(objectClass=*)")
		_, compared := conn.Compare(dn, "sn", "x")
		for _, err := range []error{
			searched, compared, replace(conn, dn, "sn", "x"), setPassword(conn, dn, "a new password"),
			conn.ModifyDN(ldap.NewModifyDNRequest(dn, "uid=other", true, "")), conn.Del(ldap.NewDelRequest(dn, nil)),
		} {
			texts = append(texts, wantCode(t, err, ldap.LDAPResultNoSuchObject))
		}
		return texts
	}
	for _, dn := range []string{vera, mei} { // of a higher level; in another domain
		unseen := strings.Join(replies(dn), "\n")
		must(t, admin.Del(ldap.NewDelRequest(dn, nil)))
		if absent := strings.Join(replies(dn), "\n"); unseen != absent {
			t.Errorf("%s unseen:\n%s\nabsent:\n%s", dn, unseen, absent)
		}
	}
}

func TestDelegatingOnwards(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.populate()
	delegate := s.bind(dana, userPassword)
	const denied, nora = ldap.LDAPResultInsufficientAccessRights, "uid=nora," + sales

	wantCode(t, addPerson(delegate, nora, attributes{"ambitPrivilege": {"create-group"}}), denied)
	wantCode(t, addPerson(delegate, nora, attributes{"ambitPrivilege": {"create-user"}, "ambitLevel": {"101"}}), denied)
	wantCode(t, replace(delegate, dana, "ambitLevel", "200"), denied)
	must(t, addPerson(delegate, nora, attributes{"ambitPrivilege": {"create-user"}, "ambitLevel": {"10"}}))
	wantValues(t, delegate, nora, "ambitRole", "ou")

	appointed := s.bind(nora, userPassword)
	must(t, addPerson(appointed, "uid=pia,"+sales, nil))
	wantCode(t, addPerson(appointed, "uid=quinn,"+emea, nil), denied)
	wantCode(t, appointed.Del(ldap.NewDelRequest("uid=pia,"+sales, nil)), denied)

	helpDesk := s.bind(helen, userPassword)
	must(t, setPassword(helpDesk, "uid=pia,"+sales, "reset by the help desk"))
	s.bind("pia@emea", "reset by the help desk")
	wantCode(t, setPassword(helpDesk, nora, "reset by the help desk"), denied) // nora holds a privilege that helen lacks
}

func TestRevokedRightsReachABoundConnection(t *testing.T) {
	t.Parallel()
	s := serve(t)
	admin := s.populate()
	conn := s.bind(helen, userPassword)
	must(t, replace(conn, omar, "title", "Buyer"))

	must(t, replace(admin, helen, "ambitPrivilege", "view-user"))
	wantCode(t, replace(conn, omar, "title", "Seller"), ldap.LDAPResultInsufficientAccessRights)
	wantValues(t, conn, omar, "title", "Buyer")

	must(t, replace(admin, helen, "ambitPrivilege"))
	wantValues(t, conn, rig.Suffix, "uid", "helen")

	must(t, replace(admin, helen, "ambitDisabled", "TRUE"))
	_, err := search(conn, helen, "(objectClass=*)")
	wantCode(t, err, ldap.LDAPResultInsufficientAccessRights)
	wantCode(t, conn.Bind(helen, userPassword), ldap.LDAPResultInvalidCredentials)
}

func TestServiceUserKeys(t *testing.T) {
	t.Parallel()
	s := serve(t)
	admin := s.populate()
	must(t, replace(admin, helen, "ambitServiceUser", "TRUE"))
	wantCode(t, s.dial().Bind(helen, userPassword), ldap.LDAPResultInvalidCredentials)
	wantCode(t, setPassword(admin, helen, "a key of my own choice"), ldap.LDAPResultUnwillingToPerform)

	first := newKey(t, admin, helen)
	service := s.bind("helen@emea", first)
	wantValues(t, service, rig.Suffix, "uid", "helen", "omar")

	second := newKey(t, admin, helen)
	_, err := search(service, rig.Suffix, "(uid=*)")
	wantCode(t, err, ldap.LDAPResultInsufficientAccessRights)
	must(t, service.Bind(helen, second))
	wantCode(t, s.dial().Bind(helen, first), ldap.LDAPResultInvalidCredentials)
	wantValues(t, admin, helen, "ambitLockCount", "1")

	must(t, replace(admin, helen, "ambitServiceUser", "FALSE"))
	wantCode(t, s.dial().Bind(helen, second), ldap.LDAPResultInvalidCredentials)
}

func newKey(t *testing.T, conn *ldap.Conn, dn string) string {
	t.Helper()
	result, err := conn.PasswordModify(ldap.NewPasswordModifyRequest(dn, "", ""))
	must(t, err)
	return result.GeneratedPassword
}
