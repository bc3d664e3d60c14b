package httpserver

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/directory/credential"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/scenario"
)

func TestCredentials(t *testing.T) {
	s := newSite(t)
	key, token := s.serviceUser("a:pp", "view-user", "admin-logon"), s.token("admin", scenario.AdminPassword)
	const app, admin = "uid=a:pp,", "uid=admin,"
	for _, c := range []struct {
		name    string
		headers []string
		field   string
		who     string // "" for 401
	}{
		{"none", nil, "", ""},
		{"session in the header", []string{"Bearer " + token}, "", admin},
		{"session in the field", nil, token, admin},
		{"key in the header", []string{key}, "", app},
		{"key in the field", nil, key, app},
		{"scheme in any case", []string{strings.Replace(key, "Apikey", "APIKEY", 1)}, "", app},
		{"header beats field", []string{key}, token, app},
		{"good header beats wrong field", []string{key}, key + "x", app},
		{"wrong header beats good field", []string{key + "x"}, key, ""},
		{"empty header beats good field", []string{""}, key, ""},
		{"other scheme beats good field", []string{"Basic YTpi"}, key, ""},
		{"two headers", []string{key, key}, "", ""},
		{"password as a key", []string{"Apikey admin@master:" + scenario.AdminPassword}, "", ""},
		{"no key", []string{"Apikey a:pp@master:"}, "", ""},
		{"unknown session", []string{"Bearer nothing"}, "", ""},
	} {
		t.Log(c.name)
		var headers []string
		for _, value := range c.headers {
			headers = append(headers, "Authorization: "+value)
		}
		a := s.do("GET /whoami", encoded(api.Credential{SessionID: c.field}), headers...)
		if c.who == "" {
			a.want(401)
		} else {
			a.want(200, c.who)
		}
	}
	s.do("POST /search", encoded(map[string]string{"sessionID": key, "filter": "(uid=a:pp)"})).want(200, app)
	s.do("POST /logon", encoded(api.Logon{Name: "a:pp", Password: key[strings.LastIndex(key, ":")+1:]})).want(401)
	if open := s.dir.SessionCounts()["service"]; open != 0 {
		t.Errorf("%d sessions of the key outlived their requests", open)
	}
}

func TestSessionsEnd(t *testing.T) {
	s := newSite(t)
	admin := s.admin()
	s.account("plain")
	s.do("POST /logon", encoded(api.Logon{Name: "plain", Password: goodPassword})).want(403, "admin-logon")
	s.do("POST /logon", `{"name":"plain","password":"x"}`).want(401, `"message":"wrong name or password"`)
	s.do("POST /logon", `{"name":"plain","password":""}`).want(401)
	for uid, end := range map[string]func(uid, header string){
		"logoff":   func(_, header string) { s.do("POST /logoff", "", header).want(204) },
		"disabled": func(uid, _ string) { s.replace(uid, "ambitDisabled", "TRUE") },
		"revoked":  func(uid, _ string) { s.replace(uid, "ambitPrivilege", "view-user") },
		"reset": func(uid, _ string) {
			s.do("POST /password", `{"account":"`+uid+`"}`, admin).want(200, "generated")
		},
		"ended": func(uid, _ string) {
			for _, session := range decoded[api.Sessions](s.do("GET /sessions", "", admin)).Sessions {
				if session.Account == "uid="+uid+inMaster {
					s.do("DELETE /sessions/"+session.ID, "", admin).want(204)
				}
			}
		},
	} {
		s.account(uid, "admin-logon")
		header := bearer(s.token(uid, goodPassword))
		s.do("GET /whoami", "", header).want(200, uid)
		end(uid, header)
		s.do("GET /whoami", "", header).want(401)
	}
}

func TestSessionOutlivesRestart(t *testing.T) {
	path := t.TempDir()
	options := directory.Options{Hasher: credential.NewHasher(credential.Cost{MemoryKiB: 8, Passes: 1}, 1, 1)}
	must(t, directory.Init(path, scenario.Suffix, scenario.AdminPassword, options))
	var header string
	for _, run := range []string{"first", "second"} {
		t.Run(run, func(t *testing.T) {
			d, err := directory.Open(path, options)
			must(t, err)
			t.Cleanup(func() { must(t, d.Close()) })
			s := serve(t, New(d, Config{}), listen(t))
			if header == "" {
				header = s.admin()
			}
			s.do("GET /whoami", "", header).want(200, `"role":"first"`)
		})
	}
}

func TestCookie(t *testing.T) {
	s := newSite(t)
	logon := encoded(api.Logon{Name: "admin", Password: scenario.AdminPassword, Cookie: true})
	s.do("POST /logon", logon, "Origin: http://elsewhere.example").want(403, "cross-site")
	a := s.do("POST /logon", logon, "Origin: "+s.url).want(200)
	set, err := http.ParseSetCookie(a.header.Get("Set-Cookie"))
	must(t, err)
	if !set.HttpOnly || set.SameSite != http.SameSiteStrictMode || strings.Contains(a.body, set.Value) {
		t.Errorf("got the cookie %v and the body %s", set, a.body)
	}
	cookie, csrf := "Cookie: "+set.Name+"="+set.Value, csrfHeader+": 1"
	s.do("GET /whoami", "", cookie, csrf, "Sec-Fetch-Site: same-origin").want(200)
	s.do("GET /whoami", "", cookie).want(403, csrfHeader)
	s.do("GET /whoami", "", cookie, csrf, "Sec-Fetch-Site: same-site").want(403)
	s.do("GET /whoami", "", cookie, csrf, "Origin: null").want(403)
	s.do("GET /whoami", "", cookie, csrf, bearer("wrong")).want(401)
	if cleared := s.do("POST /logoff", "", cookie, csrf).want(204).header.Get("Set-Cookie"); !strings.Contains(cleared, "Max-Age=0") {
		t.Errorf("logging off set %q", cleared)
	}
	s.do("GET /whoami", "", cookie, csrf).want(401)
}

func TestChangeOfDuePassword(t *testing.T) {
	s := newSite(t)
	s.account("dana", "admin-logon")
	s.do("POST /password", `{"account":"dana","new":""}`, s.admin()).want(422, "empty")
	s.do("POST /password", `{"account":"dana","new":"first password","mustChange":true}`, s.admin()).want(200)
	s.do("POST /logon", `{"name":"dana","password":"first password"}`).want(401, `"reason":"must-change"`)
	s.do("POST /password/change", `{"name":"dana","old":"wrong","new":"second password"}`).want(401)
	s.do("POST /password/change", `{"name":"dana","old":"first password"}`).want(400, "new")
	s.do("POST /password/change", `{"name":"dana","old":"first password","new":"second password"}`).want(204)
	s.token("dana", "second password")
}

func TestOwnerIsNotServedOnASocket(t *testing.T) {
	serve(t, NewForOwner(scenario.Empty(t), Config{}), listen(t)).do("GET /whoami", "").want(401)
}

func TestPlainCredentialsNeedALiteralHost(t *testing.T) {
	s := newSite(t)
	logon, admin := encoded(api.Logon{Name: "admin", Password: scenario.AdminPassword}), s.admin()
	for host, status := range map[string]int{
		"localhost:8389": 200, "127.0.0.1": 200, "[::1]:8389": 200, "rebound.example:8389": 403, "localhost.example": 403,
	} {
		s.do("POST /logon", logon, "Host: "+host, "Origin: http://"+host).want(status)
		s.do("GET /whoami", "", "Host: "+host, admin).want(status)
	}
}

func TestEveryRouteWithAJSONBodyTakesItsSessionID(t *testing.T) {
	s := newSite(t)
	for i, r := range routes() {
		if r.access == public || r.access == password || r.access == upload {
			continue
		}
		// Each request has a key of its own, since one of them replaces it.
		route, uid := r.method+" "+r.path, "app"+strconv.Itoa(i)
		for _, a := range []answer{
			s.do(route, encoded(api.Credential{SessionID: s.serviceUser(uid)})),
			s.do(route, `{"sessionID": "beaten by the header"}`, "Authorization: "+s.serviceUser(uid+"b")),
		} {
			if a.status == 401 || strings.Contains(a.body, "sessionID") {
				t.Errorf("%s: %d %s", route, a.status, a.body)
			}
		}
	}
}
