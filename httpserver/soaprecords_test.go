package httpserver

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/scenario"
)

// soapOrganisation serves the scenarios' organisation to its first administrator.
func soapOrganisation(t *testing.T) (*site, soapClient) {
	d, _ := scenario.Organisation(t)
	s := serve(t, New(d, Config{}), listen(t))
	return s, s.soapClient(s.token("admin", scenario.AdminPassword))
}

func TestSOAPUnseenIsAbsent(t *testing.T) {
	s, admin := soapOrganisation(t)
	admin.execute("digipass CREATE", "SERNO=far", "DOMAIN=apac", "DPTYPE=hotp", "LDAP:ambitTokenKey=31323334353637383930").ok()
	admin.execute("digipass CREATE", "SERNO=near", "DOMAIN=emea", "DPTYPE=hotp", "LDAP:ambitTokenKey=31323334353637383930").ok()
	dana := s.soapClient(s.token("dana@emea", "password-of-dana"))
	for _, c := range []struct{ command, fields, unseen string }{
		{"user VIEW", "DOMAIN=emea USERID=", "boss"},
		{"user GET_PERMISSION", "USERID=akira DOMAIN=", "apac"},
		{"user COPY_PERMISSION", "USERID=omar DOMAIN=emea FROM_USERID=", "boss"},
		{"user CREATE", "USERID=new DOMAIN=", "apac"},
		{"user MOVE", "USERID=erin DOMAIN=emea NEW_DOMAIN=", "apac"},
		{"digipass UNASSIGN", "SERNO=", "far"},
		{"digipass ASSIGN", "SERNO=near ASSIGNED_USERID=", "boss"},
		{"orgunit DELETE", "DOMAIN=apac ORGANIZATIONAL_UNIT=", "labs"},
		{"domain VIEW", "DOMAIN=", "apac"},
	} {
		unseen := dana.execute(c.command, strings.Fields(c.fields+c.unseen)...).is("NOT_FOUND")
		if absent := dana.execute(c.command, strings.Fields(c.fields+"none")...); absent.body != unseen.body {
			t.Errorf("%s: unseen gives %s and absent %s", c.command, unseen.body, absent.body)
		}
	}
	if unseen, absent := dana.query("user", "", "DOMAIN=apac"), dana.query("user", "", "DOMAIN=none"); unseen.ok().body != absent.body {
		t.Errorf("unseen gives %s and absent %s", unseen.body, absent.body)
	}
}

func TestSOAPUpdateWritesOnlyChanges(t *testing.T) {
	s, admin := soapOrganisation(t)
	omar := func(c soapClient, command string, fields ...string) soapResults {
		t.Helper()
		return c.execute("user "+command, append(fields, "USERID=omar", "DOMAIN=emea")...)
	}
	omar(admin, "UPDATE", "LDAP:mail=a@example.com", "LDAP:mail=b@example.com", "EXPIRATION_TIME=2999-01-01T02:00:00+02:00").
		ok("EMAIL=a@example.com", "EXPIRATION_TIME=2999-01-01T00:00:00Z", "EXPIRED=false")
	s.soapClient("").logon("USERID=omar@emea", "PASSWORD=wrong").is("INVCREDENTIALS")
	admin.execute("user SET_PERMISSION", "USERID=hank", "DOMAIN=emea", "ADMIN_PRIVILEGES=admin-logon true, enable-user false").ok()
	hank := s.soapClient(s.token("hank@emea", "password-of-hank"))

	whole := []string{"PHONE=123"}
	for _, a := range omar(hank, "VIEW").ok().Result.Attributes {
		if id := strings.TrimPrefix(a.ID, "USERFLD_"); id != "USERID" && id != "DOMAIN" {
			whole = append(whole, id+"="+a.Value.Text)
		}
	}
	omar(hank, "UPDATE", whole...).ok("PHONE=123", "LOCK_COUNT=1")
	if mail := admin.query("user", fieldSet("LDAP:mail"), "USERID=omar").column("LDAP:mail"); mail[0] != "a@example.com|b@example.com" {
		t.Errorf("mail is %q", mail)
	}
	omar(hank, "UPDATE", "PHONE", "DISABLED=true").is("PERMISSION")
	omar(hank, "UPDATE", "PHONE", "LOCAL_AUTH").ok("PHONE=")
	omar(admin, "SET_EXPIRATION", "EXPIRATION_TIME=2001-01-01T00:00:00").ok("EXPIRED=true")
	omar(admin, "SET_EXPIRATION", "EXPIRATION_TIME").ok("EXPIRED=false", "EXPIRATION_TIME=")

	for _, c := range []struct{ command, fields, status, says string }{
		{"UPDATE", "ORGANIZATIONAL_UNIT=spare", "INVDATA", "USERCMD_MOVE"},
		{"UPDATE", "LOCK_COUNT=7", "INVDATA", "read-only"},
		{"UPDATE", "DISABLED=perhaps", "INVDATA", "true or false"},
		{"UPDATE", "COLOUR=red", "INVDATA", "USERFLD_COLOUR"},
		{"UPDATE", "PHONE=1 PHONE=2", "INVDATA", "twice"},
		{"UPDATE", "!PHONE=1", "INVDATA", "negative"},
		{"UPDATE", "LOCAL_AUTH=None", "NOT_SUPPORTED", "Default"},
		{"DISABLE", "PHONE=1", "INVDATA", "USERFLD_PHONE"},
		{"SET_EXPIRATION", "", "MISSINGFLD", "EXPIRATION_TIME"},
		{"SET_EXPIRATION", "EXPIRATION_TIME=1970-01-01T00:00:00Z", "INVDATA", "never"},
		{"SET_EXPIRATION", "EXPIRATION_TIME=tomorrow", "INVDATA", "a time"},
		{"SET_PASSWORD", "NEW_PASSWORD=", "MISSINGFLD", "NEW_PASSWORD"},
		{"SET_PASSWORD", "NEW_PASSWORD=long-enough OLD_PASSWORD=", "MISSINGFLD", "OLD_PASSWORD"},
		{"SET_PASSWORD", "NEW_PASSWORD=long-enough CONFIRM_NEW_PASSWORD=other", "INVDATA", "differs"},
		{"SET_PERMISSION", "ADMIN_PRIVILEGES=", "MISSINGFLD", "ADMIN_PRIVILEGES"},
		{"SET_PERMISSION", "ADMIN_PRIVILEGES=view-user", "INVDATA", "view-user true"},
		{"MOVE", "", "MISSINGFLD", "NEW_USERID"},
		{"MOVE", "NEW_ORGANIZATIONAL_UNIT=sales//north", "INVDATA", "path"},
		{"LINK_USER", "", "NOT_SUPPORTED", "VIEW"},
	} {
		omar(admin, c.command, strings.Fields(c.fields)...).is(c.status).want(200, c.says)
	}
	omar(admin, "SET_PERMISSION", "ADMIN_PRIVILEGES=view-users false").is("INVDATA")
}

func TestSOAPTextStaysText(t *testing.T) {
	_, admin := soapOrganisation(t)
	const odd = `*)(uid=*,dc=apac+"<a>&amp;]]>\ Zoë`
	place := []string{"DOMAIN=emea", `ORGANIZATIONAL_UNIT=cn=Users/R&D, <west>/ou=a\2Fb`}
	for _, path := range []string{"cn=Users", "cn=Users/R&D, <west>", `cn=Users/R&D, <west>/ou=a\2Fb`} {
		admin.execute("orgunit CREATE", "DOMAIN=emea", "ORGANIZATIONAL_UNIT="+path).ok("ORGANIZATIONAL_UNIT=" + path)
	}
	fields := append([]string{"USERID=" + odd, "DESCRIPTION= two\r\nlines "}, place...)
	admin.execute("user CREATE", fields...).ok(fields...)
	admin.execute("user UPDATE", "USERID="+odd, "DOMAIN=emea", "DESCRIPTION=a bell \a").ok("DESCRIPTION=a bell \a")
	if found := admin.query("user", "", place...).column("USERID"); !slices.Equal(found, []string{odd}) {
		t.Errorf("found %q", found)
	}
	for _, key := range []string{"USERID=* DOMAIN=emea", "USERID=om* DOMAIN=emea", `USERID=apac\lee DOMAIN=emea`, "USERID=omar DOMAIN=*", "USERID=omar DOMAIN=é"} {
		admin.execute("user DELETE", strings.Fields(key)...).is("NOT_FOUND")
	}
	admin.execute("orgunit DELETE", "DOMAIN=emea", "ORGANIZATIONAL_UNIT=sales/cn=team").is("NOT_FOUND")
	admin.execute("orgunit DELETE", "DOMAIN=amer", "ORGANIZATIONAL_UNIT=").is("MISSINGFLD")
}

func TestSOAPKeepsAnRDNThatIsNotTheUID(t *testing.T) {
	s, admin := soapOrganisation(t)
	s.do("POST /entries", `{"dn":"cn=Pat,dc=emea,dc=example,dc=com","attributes":{"objectClass":["user"],"sAMAccountName":["pat"]}}`, s.admin()).want(201)
	admin.execute("user MOVE", "USERID=pat", "DOMAIN=emea", "NEW_USERID=patty", "NEW_DOMAIN=apac").is("NOT_SUPPORTED")
	admin.execute("user MOVE", "USERID=pat", "DOMAIN=emea", "NEW_USERID=patty").ok("USERID=patty")
	admin.execute("user MOVE", "USERID=patty", "DOMAIN=emea", "NEW_ORGANIZATIONAL_UNIT=spare").ok()
	s.do("GET /resolve?name=patty@emea", "", s.admin()).want(200, "cn=Pat,ou=spare,dc=emea")
}

func TestSOAPQueries(t *testing.T) {
	_, admin := soapOrganisation(t)
	admin.execute("digipass CREATE", "SERNO=one", "DOMAIN=apac", "DPTYPE=hotp", "LDAP:ambitTokenKey=31323334353637383930").ok()
	admin.execute("digipass ASSIGN", "SERNO=one", "ASSIGNED_USERID=lee").ok()
	admin.execute("user DISABLE", "USERID=amy", "DOMAIN=amer").ok()
	for terms, want := range map[string]string{
		"USERID=O*": "olga omar otto", "USERID=*IN": "admin erin", "USERID=*ir*": "akira dirk", "USERID=o*r": "",
		"DOMAIN=APAC,amer": "akira amy lee", "DOMAIN=a* !USERID=lee": "akira amy", "!DOMAIN=emea,master,apac": "amy",
		"DOMAIN=emea ORGANIZATIONAL_UNIT=sales": "olga omar sue", "ORGANIZATIONAL_UNIT=sales/*": "nina",
		"DOMAIN=apac ORGANIZATIONAL_UNIT": "akira", "DOMAIN=apac !ORGANIZATIONAL_UNIT": "lee",
		"EMAIL=*": "omar", "!EMAIL": "omar", "DOMAIN=amer EMAIL": "amy",
		"DISABLED=1": "amy", "DOMAIN=a* DISABLED=false": "akira lee",
		"HAS_DP=Assigned": "lee", "ASSIGNED_DIGIPASS=ONE": "lee",
		"ADMIN_DOMAINS=apac": "dirk", "ADMIN_PRIVILEGES=manage-settings": "admin gina", "ADMIN_LEVEL=50": "olga otto",
		"LDAP:cn=*shah": "omar", "LDAP:userPassword=*": "",
	} {
		if got := strings.Join(admin.query("user", "", strings.Fields(terms)...).ok().column("USERID"), " "); got != want {
			t.Errorf("%s finds %q, want %q", terms, got, want)
		}
	}
	admin.query("user", "", "PASSWORD").is("INVDATA")
	admin.query("user", fieldSet("LDAP:*")).is("INVDATA")
	admin.query("user", "", slices.Repeat([]string{"EMAIL"}, 257)...).is("INVDATA")
	distinct := admin.query("user", fieldSet("USERFLD_DOMAIN")+"<queryOptions><distinct>true</distinct></queryOptions>")
	for _, got := range [][]string{distinct.column("DOMAIN"), admin.query("domain", "").column("DOMAIN")} {
		if !slices.Equal(got, []string{"amer", "apac", "emea", "master"}) {
			t.Errorf("the domains are %q", got)
		}
	}
}

func TestSOAPQueryLosesNothing(t *testing.T) {
	s := newSite(t)
	const count = 1203
	var ldif strings.Builder
	for i := range count {
		fmt.Fprintf(&ldif, "dn: uid=u%04d%s\nobjectClass: account\n\n", i, inMaster)
	}
	s.do("POST /import", ldif.String(), s.admin()).want(200)
	admin := s.soapClient("", s.admin())
	ask := func(options string) soapResults {
		return admin.query("user", "<queryOptions>"+options+"</queryOptions>", "USERID=u*").ok()
	}
	whole := ask("")
	if names := slices.Compact(whole.column("USERID")); len(names) != count || whole.Count != count || len(whole.body) < streamAfter {
		t.Errorf("got %d names, the count %d and %d bytes", len(names), whole.Count, len(whole.body))
	}
	paged := slices.Concat(ask("<rowcount>700</rowcount>").column("USERID"), ask("<rowoffset>700</rowoffset><rowcount>700</rowcount>").column("USERID"))
	slices.Sort(paged)
	if !slices.Equal(paged, whole.column("USERID")) {
		t.Errorf("two pages hold %d names", len(paged))
	}
	if counted := ask("<count>true</count><rowcount>5</rowcount>"); counted.Count != count || len(counted.Result.Rows) > 0 {
		t.Errorf("counted %d, with %d rows", counted.Count, len(counted.Result.Rows))
	}
}

func TestSOAPWriteThatWaits(t *testing.T) {
	s, admin := soapOrganisation(t)
	s.dir.Reconfigure(t.Context(), directory.Options{MakerChecker: directory.MakerChecker{Operations: directory.Operations()}}, "")
	dana, key := s.soapClient(s.token("dana@emea", "password-of-dana")), []string{"USERID=new", "DOMAIN=emea"}
	approve := func(r soapResults) {
		t.Helper()
		r.is("PENDING_APPROVAL").want(200, "RET_FAILURE")
		id := r.Result.value("PENDINGFLD_ID")
		done := decoded[directory.PendingOperation](s.do("POST /pending/"+id+"/approve", encoded(api.Decision{}), s.admin()).want(200))
		if done.Status != "approved" {
			t.Errorf("the operation is %+v", done)
		}
	}
	waiting := dana.execute("user CREATE", key...)
	admin.execute("user VIEW", key...).is("NOT_FOUND")
	approve(waiting)
	approve(dana.execute("user SET_PERMISSION", append(key, "ADMIN_PRIVILEGES=view-user true, delete-user false")...))
	admin.execute("user GET_PERMISSION", key...).ok("ADMIN_LEVEL=100").want(200, "view-user true")

	waiting = dana.execute("user GENERATE_PASSWORD", "USERID=olga", "DOMAIN=emea")
	password := "PASSWORD=" + waiting.Result.value("NEW_PASSWORD")
	dana.logon("USERID=olga@emea", password).is("INVCREDENTIALS")
	approve(waiting)
	dana.logon("USERID=olga@emea", password).ok()
}
