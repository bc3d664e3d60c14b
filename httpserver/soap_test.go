package httpserver

import (
	"strings"
	"testing"

	"example.com/ambit/internal/scenario"
)

func TestSOAPCredentials(t *testing.T) {
	s := newSite(t)
	key, token := s.serviceUser("a:pp", "view-user", "admin-logon"), s.token("admin", scenario.AdminPassword)
	const asApp, asAdmin = "delete-user false", "delete-user true"
	for _, c := range []struct{ name, header, field, status, holds string }{
		{"none", "", "", "ADMIN_SESSION_STOPPED", ""},
		{"session in the field", "", token, "SUCCESS", asAdmin},
		{"key in the field", "", key, "SUCCESS", asApp},
		{"session in the header", "Bearer " + token, "", "SUCCESS", asAdmin},
		{"header beats field", key, token, "SUCCESS", asApp},
		{"good header beats wrong field", key, key + "x", "SUCCESS", asApp},
		{"wrong header beats good field", key + "x", key, "INVCREDENTIALS", ""},
		{"other scheme beats good field", "Basic YTpi", key, "INVCREDENTIALS", ""},
		{"password as a key", "", "Apikey admin@master:" + scenario.AdminPassword, "INVCREDENTIALS", ""},
		{"unknown session", "", "nothing", "ADMIN_SESSION_STOPPED", ""},
	} {
		t.Log(c.name)
		client := s.soapClient(c.field)
		if c.header != "" {
			client.headers = []string{"Authorization: " + c.header}
		}
		client.session("sessionalive").is(c.status).want(200, c.holds)
		client.execute("user VIEW", "USERID=a:pp", "DOMAIN=master").is(c.status)
		client.query("user", "").is(c.status)
	}
	s.soapClient("").logon("USERID=a:pp", "PASSWORD="+key[strings.LastIndex(key, ":")+1:]).is("INVCREDENTIALS")
	s.soapClient(key).session("logoff").ok()
	s.soapClient(key+"x").query("user", "").is("INVCREDENTIALS")
	s.soapClient(token).execute("user VIEW", "USERID=a:pp", "DOMAIN=master").ok("LOCK_COUNT=1")
	if open := s.dir.SessionCounts()["service"]; open != 0 {
		t.Errorf("%d sessions of the key outlived their requests", open)
	}
}

func TestSOAPLogon(t *testing.T) {
	s := newSite(t)
	s.account("helen", "admin-logon")
	s.account("plain")
	stranger, password := s.soapClient("", bearer("a session that has ended")), "PASSWORD="+goodPassword
	helen := s.soapClient(stranger.logon("USERID=helen", "DOMAIN=master", password, "PASSWORD_FORMAT=0").ok("DOMAIN=master").Result.value("SESSION_ID"))
	helen.session("sessionalive").ok()
	s.do("GET /sessions", "", s.admin()).want(200, `"protocol":"soap"`)
	helen.session("logoff").ok()
	helen.session("sessionalive").is("ADMIN_SESSION_STOPPED")

	stranger.logon("USERID=helen", "STATIC_"+password, "PASSWORD_FORMAT=4").ok()
	stranger.logon("USERID=helen", password, "PASSWORD_FORMAT=1").is("INVDATA")
	stranger.logon("USERID=helen", "PASSWORD=").is("MISSINGFLD")
	stranger.logon("USERID=plain", password).is("PERMISSION")
	wrong, unknown := stranger.logon("USERID=helen", "PASSWORD=x").is("INVCREDENTIALS"), stranger.logon("USERID=nobody", "PASSWORD=x")
	if wrong.want(200, "<statusCode>1000<").body != unknown.body {
		t.Errorf("a wrong password gives %s and an unknown name %s", wrong.body, unknown.body)
	}
	s.replace("helen", "ambitLocked", "TRUE")
	stranger.logon("USERID=helen", password).is("LOCKED").want(200, "<statusCode>1007<")
}

func TestSOAPHasTheRulesOfTheJSONAPI(t *testing.T) {
	s := newSite(t)
	key := s.serviceUser("app", "view-user")
	const foreign = "Host: rebound.example"
	s.soapClient(key, foreign).query("user", "").is("ERROR").want(200, "use https://")
	s.soapClient("", foreign, "Authorization: "+key).query("user", "").is("ERROR")
	s.soapClient("", foreign).logon("USERID=admin", "PASSWORD="+scenario.AdminPassword).is("ERROR")

	query := envelope("userQuery", "<sessionID>"+key+"</sessionID>")
	s.soapClient("", "Origin: http://elsewhere.example").post(query).want(403, "soap:Client")
	large := query + strings.Repeat(" ", maxAnonymousBody)
	s.soapClient("").post(large).want(413, "soap:Client", "Authorization header")
	s.soapClient("", "Authorization: "+key+"x").post(large).want(413)
	s.soapClient("", "Authorization: "+key).post(large).want(200, "STAT_SUCCESS")
	s.soapClient("", "Authorization: "+key).post(query + strings.Repeat(" ", maxBody)).want(413)

	s.soapClient("").post(`<!DOCTYPE a [<!ENTITY b "c">]>`+query).want(500, "soap:Client", "DTD")
	s.soapClient(key).call("policyExecute", "<anything/>").is("NOT_SUPPORTED")
	s.soapClient(key).call("userQuery", "<anything/>").is("INVDATA").want(200, "<resultCount>0<")

	wsdl, err := s.try("GET", soapPath+"?wsdl", "", "Host: a&b:1")
	must(t, err)
	wsdl.want(200, `location="http://a&amp;b:1/soap"`)
	put, err := s.try("PUT", soapPath, "")
	must(t, err)
	put.want(405)
}
