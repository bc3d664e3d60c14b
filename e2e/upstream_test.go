package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory"
	"example.com/ambit/directory/ad"
	"example.com/ambit/internal/config"
	"example.com/ambit/internal/rig"
)

const (
	corp      = "dc=corp," + rig.Suffix
	corpStaff = "ou=Staff," + corp
	corpAlice = "cn=Alice Archer," + corpStaff
	corpBob   = "cn=Bob Baker," + corpStaff
	adStaff   = "OU=Staff," + rig.SambaBase
)

// controller is the one Samba of the run. Its tests take turns.
type controller struct{ *rig.Samba }

func TestActiveDirectory(t *testing.T) {
	t.Parallel()
	dc := controller{rig.StartSamba(t)}
	t.Run("check", dc.testCheck)
	t.Run("dry run", dc.testDryRun)
	t.Run("binds", dc.testBinds)
	t.Run("first bind and password change", dc.testNewAccount)
	t.Run("must change", dc.testMustChange)
	t.Run("changes follow", dc.testChanges)
	t.Run("local disabling holds", dc.testDisabling)
	t.Run("outage", dc.testOutage)
}

// settings returns an upstreams key. Each pair replaces or adds a key of its item.
func (dc controller) settings(t *testing.T, pairs ...string) string {
	t.Helper()
	keys := map[string]string{
		"urls": "ldaps://" + dc.IP, "ca_file": dc.CAFile, "base_dn": rig.SambaBase, "bind_dn": rig.SambaLookup,
		"bind_password_file": writeFile(t, rig.SambaPassword+"\n"), "sync_interval": "1h", "timeout": "1m",
	}
	for i := 0; i < len(pairs); i += 2 {
		keys[pairs[i]] = pairs[i+1]
	}
	text := "upstreams:\n  - domain: corp\n"
	for key, value := range keys {
		text += fmt.Sprintf("    %s: %s\n", key, value)
	}
	return text
}

// serve returns a server whose first sync has ended, and its first administrator's connection.
func (dc controller) serve(t *testing.T, pairs ...string) (*server, *ldap.Conn) {
	t.Helper()
	s := serve(t, "lockout: {threshold: 3}", dc.settings(t, pairs...))
	s.awaitLog("upstream synced")
	return s, s.bind(rig.FirstAdministrator, adminPassword)
}

func (s *server) awaitLog(text string) {
	s.t.Helper()
	must(s.t, s.Await(s.t.Context(), func() bool { return strings.Contains(s.Log(), text) }))
}

func (dc controller) bind(t *testing.T, name, password string) *ldap.Conn {
	t.Helper()
	pem, err := os.ReadFile(dc.CAFile)
	must(t, err)
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(pem)
	conn, err := ldap.DialURL("ldaps://"+dc.IP, ldap.DialWithTLSConfig(&tls.Config{RootCAs: roots}))
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	must(t, conn.Bind(name, password))
	return conn
}

func addADUser(conn *ldap.Conn, dn, logon, password string) error {
	return add(conn, dn, attributes{
		"objectClass": {"user"}, "sAMAccountName": {logon}, "userAccountControl": {"512"}, "unicodePwd": {ad.EncodePassword(password)},
	})
}

func runUpstream(t *testing.T, args ...string) (string, error) {
	t.Helper()
	out, err := rig.AmbitCommand(t.Context(), binary, append([]string{"upstream"}, args...)...).CombinedOutput()
	return string(out), err
}

func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func (s *server) wantRefused(name, password, data string) {
	s.t.Helper()
	wantIn(s.t, wantCode(s.t, s.dial().Bind(name, password), ldap.LDAPResultInvalidCredentials), "data "+data)
}

func (dc controller) testCheck(t *testing.T) {
	out, err := runUpstream(t, "check", "--json", "--config", writeFile(t, dc.settings(t, "urls", "ldap://"+dc.IP)))
	must(t, err)
	wantIn(t, out, `"ok":true`, "StartTLS, certificate verified", "Active Directory CORP (corp.example.com): 13 accounts")
	for _, tt := range []struct{ key, value, want string }{
		{"ca_file", `""`, "hint: set ca_file"},
		{"urls", "ldaps://" + dc.IP + ":389", "hint: ldaps:// goes with port 636"},
		{"bind_password_file", writeFile(t, "a-wrong-secret"), "hint: check bind_dn"},
		{"bind_dn", "disabled@corp.example.com", "the account is disabled"},
		{"base_dn", "DC=other,DC=com", "this server holds " + rig.SambaBase},
		{"base_dn", "OU=Groups," + rig.SambaBase, "sees no accounts"},
	} {
		out, err := runUpstream(t, "check", "--config", writeFile(t, dc.settings(t, tt.key, tt.value, "timeout", "5s")))
		wantIn(t, out, "FAILED", tt.want)
		if err == nil || strings.Contains(out, "a-wrong-secret") {
			t.Errorf("%s: got %v and %s", tt.key, err, out)
		}
	}
}

func (dc controller) testDryRun(t *testing.T) {
	data, config := filepath.Join(t.TempDir(), "data"), writeFile(t, cheapHashing+dc.settings(t))
	must(t, rig.InitAmbit(t.Context(), binary, data, adminPassword, "--config", config))
	sync := func(flags ...string) string {
		out, err := runUpstream(t, append([]string{"sync", "--data", data, "--config", config}, flags...)...)
		if err != nil {
			t.Fatal(err, out)
		}
		return out
	}
	planned, done := sync("--dry-run"), sync()
	wantIn(t, done, "add      "+corp, "add      "+corpAlice, " 0 conflicts")
	if planned != done+"dry run: nothing was changed\n" {
		t.Errorf("the dry run said\n%s\nand the sync\n%s", planned, done)
	}
	wantIn(t, sync("--json"), `"changes":[]`)
	startAmbit(t, "--data", data, "--config", config)
	wantIn(t, sync("--dry-run"), "corp: ", " 0 changes, 0 conflicts")
}

func (dc controller) testBinds(t *testing.T) {
	s, admin := dc.serve(t)
	for _, name := range []string{corpAlice, "alice@corp", "ALICE@corp.example.com", `CORP\alice`, `cn=Smith\, John,` + corpStaff, "cn=Zoë Müller," + corpStaff} {
		s.bind(name, rig.SambaPassword)
	}
	for name, data := range map[string]string{"disabled": "533", "expired": "701", "mustchange": "773", "locked": "775", "nobody": "52e"} {
		s.wantRefused(name+"@corp", rig.SambaPassword, data)
	}
	s.wantRefused("disabled@corp", "wrong", "52e")
	wantCode(t, s.dial().UnauthenticatedBind("alice@corp"), ldap.LDAPResultUnwillingToPerform)
	for _, data := range []string{"52e", "52e", "52e", "775"} {
		s.wantRefused("bob@corp", "wrong", data)
		s.wantRefused("ghost@corp", "wrong", data)
	}
	s.wantRefused("bob@corp", rig.SambaPassword, "775")
	must(t, replace(admin, corpBob, "ambitLocked", "FALSE"))
	s.bind("bob@corp", rig.SambaPassword)

	there, err := search(dc.bind(t, rig.SambaLookup, rig.SambaPassword), adStaff, "(sAMAccountName=alice)", "objectGUID", "objectSid")
	must(t, err)
	for _, name := range []string{"objectGUID", "objectSid"} {
		wantValues(t, admin, corpAlice, name, there[0].GetAttributeValue(name))
	}
	wantValues(t, admin, corp, "associatedDomain", "corp.example.com")
	wantValues(t, admin, corp, "ambitNetBIOSName", "CORP")
	wantValues(t, admin, corpAlice, "memberOf", "cn=backend,ou=Groups,"+corp)
	wantValues(t, admin, "cn=disabled,"+corpStaff, "userAccountControl", "514")
	wantIn(t, wantCode(t, replace(admin, corpAlice, "mail", "a@example.org"), ldap.LDAPResultUnwillingToPerform), "mail is synced", dc.IP)
	s.awaitMetric(`ambit_binds_total{method="upstream",outcome="success"} 7`)
	s.awaitMetric(`ambit_upstream_request_duration_seconds_count{domain="corp",operation="bind",outcome="success"} 7`)
	s.awaitMetric(`ambit_upstream_sync_age_seconds{domain="corp"}`)
}

func (dc controller) testNewAccount(t *testing.T) {
	s, admin := dc.serve(t)
	there := dc.bind(t, rig.SambaAdministrator, rig.SambaPassword)
	const ou, changed = "OU=Nya Anställda," + adStaff, "An0ther-Passw0rd"
	must(t, add(there, ou, attributes{"objectClass": {"organizationalUnit"}}))
	must(t, addADUser(there, "CN=Nina,"+ou, "nina", rig.SambaPassword))
	must(t, replace(there, "CN=all-staff,OU=Groups,"+rig.SambaBase, "member", "CN=Nina,"+ou))

	s.wantRefused(`CORP\nina`, "wrong", "52e")
	wantValues(t, admin, corpStaff, "ou", "Staff")
	nina := s.bind("nina@corp.example.com", rig.SambaPassword)
	wantValues(t, admin, "cn=Nina,ou=Nya Anställda,"+corpStaff, "memberOf", "cn=all-staff,ou=Groups,"+corp)

	change := func(conn *ldap.Conn, old, fresh string) error {
		_, err := conn.PasswordModify(ldap.NewPasswordModifyRequest("", old, fresh))
		return err
	}
	wantIn(t, wantCode(t, change(nina, "wrong", changed), ldap.LDAPResultUnwillingToPerform), "old password is wrong")
	wantIn(t, wantCode(t, change(nina, rig.SambaPassword, "short"), ldap.LDAPResultConstraintViolation), "upstream's rules")
	must(t, change(nina, rig.SambaPassword, changed))
	dc.bind(t, `CORP\nina`, changed)
	wantValues(t, nina, corpStaff, "uid", "nina")
}

func (dc controller) testMustChange(t *testing.T) {
	const changed = "An0ther-Passw0rd"
	data := filepath.Join(t.TempDir(), "data")
	must(t, directory.Init(data, rig.Suffix, adminPassword, directory.Options{}))
	d, err := directory.Open(data, directory.Options{})
	must(t, err)
	defer d.Close()
	cfg, err := config.Load(config.Sources{File: writeFile(t, dc.settings(t)), Getenv: func(string) string { return "" }})
	must(t, err)
	u, err := cfg.Upstreams[0].Load()
	must(t, err)
	detach, err := d.AttachUpstreams([]directory.Upstream{u})
	must(t, err)
	defer detach()

	// Nothing has been synced, so the domain does not even exist yet.
	c, err := d.Bind(t.Context(), directory.BindRequest{Name: "mustchange@corp.example.com", Password: rig.SambaPassword, AcceptMustChange: true})
	must(t, err)
	if !c.MustChangePassword() {
		t.Error("the caller is not held to changing its password")
	}
	_, err = d.SetPassword(t.Context(), c, directory.PasswordRequest{Old: rig.SambaPassword, New: changed})
	must(t, err)
	_, err = d.Bind(t.Context(), directory.BindRequest{Name: `CORP\mustchange`, Password: changed})
	must(t, err)
}

func (dc controller) testChanges(t *testing.T) {
	there := dc.bind(t, rig.SambaAdministrator, rig.SambaPassword)
	const base, otherPassword = "OU=Moves," + rig.SambaBase, "The-0ther-Passw0rd"
	for _, dn := range []string{base, "OU=A," + base} {
		must(t, add(there, dn, attributes{"objectClass": {"organizationalUnit"}}))
	}
	for _, name := range []string{"off", "gone", "leaver", "reborn"} {
		must(t, addADUser(there, "CN="+name+",OU=A,"+base, name, rig.SambaPassword))
	}
	s, admin := dc.serve(t, "base_dn", base)
	must(t, replace(admin, "cn=reborn,ou=A,"+corp, "ambitPrivilege", "view-user"))

	must(t, replace(there, "CN=off,OU=A,"+base, "userAccountControl", "514"))
	must(t, there.Del(ldap.NewDelRequest("CN=gone,OU=A,"+base, nil)))
	must(t, there.ModifyDN(ldap.NewModifyDNRequest("CN=leaver,OU=A,"+base, "CN=leaver", true, adStaff)))
	must(t, there.Del(ldap.NewDelRequest("CN=reborn,OU=A,"+base, nil)))
	must(t, addADUser(there, "CN=reborn,OU=A,"+base, "reborn", otherPassword))
	// Even before a sync, a bind is for the linked account and no other.
	s.wantRefused("reborn@corp", otherPassword, "52e")
	s.wantRefused("leaver@corp", rig.SambaPassword, "52e")
	must(t, there.ModifyDN(ldap.NewModifyDNRequest("OU=A,"+base, "OU=B", true, "")))

	must(t, s.Stop())
	s.start()
	s.awaitLog("upstream synced")
	admin = s.bind(rig.FirstAdministrator, adminPassword)
	wantValues(t, admin, "ou=B,"+corp, "uid", "off", "reborn")
	wantValues(t, admin, corp, "ambitDisabled", "TRUE")
	wantValues(t, admin, corp, "ambitPrivilege")
	s.bind("reborn@corp", otherPassword)

	must(t, s.Stop())
	s.verify()
}

func (dc controller) testDisabling(t *testing.T) {
	there := dc.bind(t, rig.SambaAdministrator, rig.SambaPassword)
	const base = "OU=Leavers," + rig.SambaBase
	must(t, add(there, base, attributes{"objectClass": {"organizationalUnit"}}))
	names := []string{"before", "during", "never"} // when each is disabled here
	for _, name := range names {
		must(t, addADUser(there, "CN="+name+","+base, name, rig.SambaPassword))
	}
	s, admin := dc.serve(t, "base_dn", base, "sync_interval", "50ms")
	setUpstream := func(flags string) {
		for _, name := range names {
			must(t, replace(there, "CN="+name+","+base, "userAccountControl", flags))
			must(t, replace(there, "CN="+name+","+base, "title", flags))
		}
		must(t, s.Await(t.Context(), func() bool {
			found, err := search(admin, corp, "(title="+flags+")")
			return err != nil || len(found) == len(names)
		}))
	}
	open := s.bind("never@corp", rig.SambaPassword)
	must(t, replace(admin, "cn=before,"+corp, "ambitDisabled", "TRUE"))
	setUpstream("514")
	if _, err := search(open, corp, "(objectClass=*)"); err == nil {
		t.Error("a disabled account still searches on its open connection")
	}
	wantIn(t, wantCode(t, replace(admin, "cn=never,"+corp, "ambitDisabled", "FALSE"), ldap.LDAPResultUnwillingToPerform), "enable the account")
	must(t, replace(admin, "cn=during,"+corp, "ambitDisabled", "TRUE"))
	setUpstream("512")
	s.wantRefused("before@corp", rig.SambaPassword, "533")
	s.wantRefused("during@corp", rig.SambaPassword, "533")
	s.bind("never@corp", rig.SambaPassword)
}

func (dc controller) testOutage(t *testing.T) {
	s, admin := dc.serve(t, "sync_interval", "200ms", "offline_passwords", "1h")
	// The first URL is this Samba too, but speaks the wrong protocol.
	strict, _ := dc.serve(t, "urls", "[ldaps://"+dc.IP+":389, ldap://"+dc.IP+"]", "timeout", "5s")
	must(t, addPerson(admin, "uid=local,"+corpStaff, nil))
	s.bind("alice@corp", rig.SambaPassword)
	strict.bind("alice@corp", rig.SambaPassword)
	before, err := search(admin, corp, "(objectClass=*)")
	must(t, err)

	dc.Kill()
	s.awaitLog("upstream sync failed")
	s.awaitMetric(`ambit_upstream_up{domain="corp"} 0`)
	for range 4 {
		for _, name := range []string{"bob@corp", "nobody@corp"} {
			wantCode(t, s.dial().Bind(name, "wrong"), ldap.LDAPResultUnavailable)
		}
	}
	wantCode(t, strict.dial().Bind("alice@corp", rig.SambaPassword), ldap.LDAPResultUnavailable)
	wantCode(t, s.dial().Bind("alice@corp", "wrong"), ldap.LDAPResultUnavailable)
	s.bind("alice@corp", rig.SambaPassword)
	s.bind("local@corp", userPassword)
	if after, err := search(admin, corp, "(objectClass=*)"); err != nil || len(after) != len(before) {
		t.Errorf("%d entries before the outage and %d in it: %v", len(before), len(after), err)
	}

	must(t, dc.Start(t.Context()))
	s.bind("bob@corp", rig.SambaPassword)
	strict.bind("alice@corp", rig.SambaPassword)
	s.awaitMetric(`ambit_upstream_up{domain="corp"} 1`)
}
