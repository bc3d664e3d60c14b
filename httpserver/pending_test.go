package httpserver

import (
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/directory/credential"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/scenario"
)

func TestPendingRoutes(t *testing.T) {
	path, options := t.TempDir(), directory.Options{
		Hasher:       credential.NewHasher(credential.Cost{MemoryKiB: 8, Passes: 1}, 1, 8),
		MakerChecker: directory.MakerChecker{Operations: directory.Operations()},
	}
	must(t, directory.Init(path, scenario.Suffix, scenario.AdminPassword, options))
	d, err := directory.Open(path, options)
	must(t, err)
	t.Cleanup(func() { must(t, d.Close()) })
	s := serve(t, New(d, Config{}), listen(t))
	maker, admin := "Authorization: "+s.serviceUser("maker", "create-user"), s.admin()
	ask := func() string {
		reply := s.do("POST /entries", `{"dn":"uid=new`+inMaster+`","attributes":{"objectClass":["account"],"userPassword":["a hidden password"]}}`, maker)
		path := "/pending/" + decoded[api.Receipt](reply.want(202, `"status":"pending"`)).ID
		if got := reply.header.Get("Location"); got != api.Prefix+path {
			t.Errorf("Location is %q", got)
		}
		return path
	}

	s.do("GET /pending", "", admin).want(200, `{"operations":[]}`)
	s.do("POST "+ask()+"/withdraw", "", maker).want(200, `"withdrawn"`)
	s.do("POST "+ask()+"/reject", `{"note":"no"}`, admin).want(200, `"rejected"`)
	op := ask()
	checker := decoded[api.Checkers](s.do("GET "+op+"/checkers", "", maker).want(200)).Checkers[0]
	s.do("PUT "+op+"/checker", encoded(api.NameChecker{Checker: checker.ID}), maker).want(204)
	if all := s.do("GET /pending?decided", "", admin).want(200, `"canDecide":true`, `"note":"no"`); strings.Contains(all.body, "hidden") {
		t.Errorf("the list holds the password: %s", all.body)
	}
	s.do("POST "+op+"/approve", "{}", maker).want(403)
	s.do("POST /pending/absent/approve", "{}", admin).want(404)
	s.do("POST "+op+"/approve", `{"notes":""}`, admin).want(400)
	s.do("POST "+op+"/approve", `{"note":"fine"}`, admin).want(200, `"approved"`)
	s.do("POST "+op+"/approve", "{}", admin).want(422, "has ended")
	s.do("GET "+op, "", maker).want(200, `"note":"fine"`)
	s.do("GET /resolve?name=new", "", admin).want(200)

	s.account("peer", "admin-logon")
	desk := "Authorization: " + s.serviceUser("desk", "set-password", "admin-logon")
	reset := decoded[api.Receipt](s.do("POST /password", `{"account":"peer"}`, desk).want(202, `"generated"`))
	if strings.Contains(reset.Message+s.do("GET /pending/"+reset.ID, "", admin).want(200).body, reset.Generated) {
		t.Error("the password is told twice")
	}
	s.do("POST /logon", encoded(api.Logon{Name: "peer", Password: reset.Generated})).want(401)
	s.do("POST /pending/"+reset.ID+"/approve", "{}", admin).want(200)
	s.token("peer", reset.Generated)
}

func TestReportRoutes(t *testing.T) {
	s := newSite(t)
	admin, other := s.admin(), "Authorization: "+s.serviceUser("other", "view-user")
	s.do("GET /reports", "", admin).want(200, `"name":"dormant"`)
	for format, mediaType := range map[string]string{"": "application/json", "csv": "text/csv", "html": "text/html"} {
		h := s.do("GET /reports/keys?format="+format, "", admin).want(200, "uid=other").header
		if !strings.HasPrefix(h.Get("Content-Type"), mediaType) || !strings.Contains(h.Get("Content-Security-Policy"), "style-src 'sha256-") {
			t.Errorf("%q has the headers %v", format, h)
		}
	}
	s.do("GET /reports", "", other).want(403)
	s.do("GET /reports/keys?format=csv", "", other).want(403, "run-reports")
	s.do("GET /reports/keys?base=dc=absent", "", admin).want(404)
	for _, bad := range []string{"users", "keys?format=pdf", "logons?days=0", "logons?days=x", "keys?colour=1"} {
		s.do("GET /reports/"+bad, "", admin).want(400)
	}
}
