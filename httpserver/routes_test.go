package httpserver

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/scenario"
)

func TestSearchLosesNothing(t *testing.T) {
	s := newSite(t)
	admin, count := s.admin(), maxPageSize+5
	var ldif strings.Builder
	for i := range count {
		fmt.Fprintf(&ldif, "dn: uid=u%04d%s\nobjectClass: account\ndescription: %0300d\n\n", i, inMaster, i)
	}
	s.do("POST /import", ldif.String(), admin).want(200, `"entries":`+strconv.Itoa(count))
	search := func(q api.Search, header string) answer {
		q.Filter = "(uid=u*)"
		return s.do("POST /search", encoded(q), header)
	}

	whole := search(api.Search{}, admin).want(200)
	if page := decoded[api.Page](whole); len(page.Entries) != count || page.Cursor != "" || page.Truncated || len(whole.body) < streamAfter {
		t.Errorf("without pages: %d entries in %d bytes, cursor %q", len(page.Entries), len(whole.body), page.Cursor)
	}
	if page := decoded[api.Page](search(api.Search{SizeLimit: 2}, admin)); len(page.Entries) != 2 || !page.Truncated {
		t.Errorf("with a size limit: %+v", page)
	}

	q := api.Search{PageSize: 1 << 30, Sort: []string{"-uid"}, Attributes: []string{"1.1"}}
	first := decoded[api.Page](search(q, admin))
	q.Cursor = first.Cursor
	if len(first.Entries) != maxPageSize {
		t.Errorf("the first page has %d entries", len(first.Entries))
	}
	for range 2 { // a client may ask again
		if last := decoded[api.Page](search(q, admin)); len(last.Entries) != 5 || last.Cursor != "" || last.Entries[4].DN != "uid=u0000"+inMaster {
			t.Errorf("the last page is %+v", last)
		}
	}
	search(q, "Authorization: "+s.serviceUser("app", "view-user")).want(410)
	q.Sort = nil
	search(q, admin).want(410)
}

func TestCursorsAreBounded(t *testing.T) {
	var s cursors
	now, dana := time.Unix(0, 0), searchOwner{account: "dana", weight: 1}
	keep := func(owner searchOwner) string { return s.keep(new(directory.Cursor), owner, now) }
	waiting, id := keep(dana), keep(dana)
	for range 2 * roomPerAccount {
		s.find(id, dana, now)
		id = keep(dana)
		keep(searchOwner{account: "omar", weight: sortedWeight})
	}
	if want := roomPerAccount + roomPerAccount/sortedWeight; len(s.kept) != want || s.find(waiting, dana, now) == nil {
		t.Errorf("%d are kept, want %d with the one that was never used", len(s.kept), want)
	}
	if s.find(id, dana, now.Add(cursorLifetime+1)) != nil {
		t.Error("a cursor outlived its time")
	}
	for i := range 2 * roomInAll {
		keep(searchOwner{account: strconv.Itoa(i), weight: 1})
	}
	if len(s.kept) != roomInAll {
		t.Errorf("%d are kept, want %d", len(s.kept), roomInAll)
	}
}

func TestWrites(t *testing.T) {
	s := newSite(t)
	admin, dn := s.admin(), `"dn":"cn=Zoë`+inMaster+`"`
	photo := func(value string) {
		t.Helper()
		s.do("POST /search", `{"filter":"(sn=z)","attributes":["jpegPhoto"]}`, admin).want(200, `"binary":{"jpegPhoto":["`+value+`"]}`)
	}
	add := `{"dn":"CN=Zoë, DC=Master,dc=example,dc=com","attributes":{"objectClass":["inetOrgPerson"],"sn":["z"]},"binary":{"jpegPhoto":["/9j/"]}}`
	s.do("POST /entries", add, admin).want(201, inMaster)
	s.do("POST /entries", add, admin).want(409, "entry-exists")
	photo("/9j/")
	change := `,"changes":[{"op":"replace","attribute":"jpegPhoto","binary":["YWJj"]}]}`
	s.do("PATCH /entries", "{"+dn+`,"assertion":"(sn=other)"`+change, admin).want(412)
	s.do("PATCH /entries", "{"+dn+`,"assertion":"(sn=z)"`+change, admin).want(204)
	photo("YWJj") // though it is valid text
	s.do("POST /entries/rename", "{"+dn+`,"newRDN":"cn=Zed"}`, admin).want(200, "cn=Zed"+inMaster)
	s.do("POST /entries/delete", "{"+dn+"}", admin).want(404, `"matchedDN":"`+scenario.Master)

	page := decoded[api.AuditPage](s.do("GET /audit?target=cn%3Dz&outcome=done&limit=2", "", admin).want(200, `"protocol":"http"`))
	rest := decoded[api.AuditPage](s.do(fmt.Sprint("GET /audit?target=cn%3Dz&outcome=done&limit=1&after=", page.After), "", admin))
	if len(page.Records) != 2 || len(rest.Records) != 1 || rest.Records[0].Action != "add" || rest.After != 0 {
		t.Errorf("the audit log's pages are %+v and %+v", page, rest)
	}
	s.do("GET /audit/verify", "", admin).want(200, `"hash"`)
}

func TestImportIsUnderTheCallersRights(t *testing.T) {
	s := newSite(t)
	admin, reader := s.admin(), "Authorization: "+s.serviceUser("app", "view-user")
	const route, users = "POST /import?format=csv&into=master", "uid,cn\nann,Ann\n"
	s.do(route, users, reader).want(403)
	s.do(route+"&dryRun", users, admin).want(200, `"entries":1`)
	s.do(route, "--x\r\n\r\n"+users+"\r\n--x\r\n", admin, "Content-Type: multipart/form-data; boundary=x").want(400)
	s.do("GET /resolve?name=ann", "", admin).want(404)
	s.do(route, users, admin).want(200)
	s.do("GET /resolve?name=ann", "", admin).want(200, "uid=ann"+inMaster)
	s.do("POST /import", "dn: uid=b"+inMaster+"\nobjectClass: account\ndescription:< file:routes.go\n", admin).want(400, "not accepted here")
}

func TestSettingsAndOffers(t *testing.T) {
	s := newSite(t)
	s.account("helen", "admin-logon", "view-user")
	admin, helen := s.admin(), bearer(s.token("helen", goodPassword))
	const limits = `{"maxConcurrent":10,"maxLength":"1h30m","idleTimeout":"10m"}`
	s.do("PUT /settings/sessions", limits, helen).want(403, "missing-privilege")
	s.do("PUT /settings/sessions", limits, admin).want(204)
	s.do("GET /settings/sessions", "", admin).want(200, limits)
	s.do("DELETE /settings/sessions", "", admin).want(204)
	s.do("GET /settings/sessions", "", admin).want(200, `"maxConcurrent":0`)

	s.do("GET /info", "", helen).want(200, `"topLevel":255`)
	s.do("GET /actions", "", helen).want(200, "set-password")
	s.do("GET /privileges?account=helen", "", admin).want(200, `"grantable":true`)
	s.do("POST /allowed", `{"dn":"`+scenario.Master+`"}`, helen).want(200, `["view","admin-logon"]`)
	s.do("GET /upstreams", "", admin).want(200, `{"upstreams":[]}`)
	s.do("POST /upstreams/master/sync", "{}", helen).want(403)
	s.do("POST /upstreams/master/check", "", helen).want(403)
}

func TestShortDuration(t *testing.T) {
	for _, want := range []string{"24h", "10h", "10m", "1h30m", "1h0m5s", "1m30s", "0s"} {
		if d, _ := time.ParseDuration(want); shortDuration(d) != want {
			t.Errorf("got %s, want %s", shortDuration(d), want)
		}
	}
}
