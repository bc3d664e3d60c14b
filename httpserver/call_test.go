package httpserver

import (
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/constants"
	"example.com/ambit/internal/scenario"
)

func TestBadRequests(t *testing.T) {
	s := newSite(t)
	admin := s.admin()
	for _, c := range []struct {
		route, body string
		status      int
		says        string
	}{
		{"POST /search", ``, 400, "must be a JSON object"},
		{"POST /search", `null`, 400, "must be a JSON object"},
		{"POST /search", `{"base":`, 400, "whole JSON object"},
		{"POST /search", `{base}`, 400, "byte 2"},
		{"POST /search", `{}{}`, 400, "goes on after"},
		{"POST /search", `{"fliter":"x"}`, 400, `unknown field \"fliter\"`},
		{"POST /search", `{"base":"a","Base":"b"}`, 400, "given twice"},
		{"POST /search", "{\"base\":\"\xff\"}", 400, "not UTF-8"},
		{"POST /search", `{"attributes":"cn"}`, 400, `in \"attributes\": found string, expected a list`},
		{"POST /search", `{"scope":"all"}`, 400, "base, one, sub"},
		{"POST /search", `{"filter":"(cn=a"}`, 400, "filter"},
		{"POST /search", `{"pageSize":-1}`, 400, "negative"},
		{"POST /search", `{"cursor":"x"}`, 400, "needs a pageSize"},
		{"POST /search", `{"base":"nonsense"}`, 400, "invalid-dn"},
		{"POST /entries", `{"dn":"cn=a","attributes":{"cn":["a"],"CN":["b"]}}`, 400, "given twice"},
		{"POST /entries", `{"dn":"cn=a","binary":{"jpegPhoto":["!"]}}`, 400, "base64"},
		{"PATCH /entries", `{"dn":"cn=a","changes":[{"op":"set"}]}`, 400, "change 1"},
		{"POST /entries/delete", `{}`, 400, "missing"},
		{"POST /logon", `{"name":"a","password":1234567}`, 400, "found number, expected a string"},
		{"POST /logon", `{"name":"` + strings.Repeat("a", maxAnonymousBody) + `"}`, 413, "too-large"},
		{"POST /search", strings.Repeat(" ", maxBody+1), 413, "too-large"},
		{"GET /audit?limt=1", ``, 400, "unknown parameter"},
		{"GET /audit?since=yesterday", ``, 400, "must be a time"},
		{"POST /import?dryRun=yes", ``, 400, "true or false"},
		{"PUT /settings/sessions", `{"maxConcurrent":1,"maxLength":"1 day","idleTimeout":"1h"}`, 400, "durations"},
		{"GET /search", ``, 405, "takes POST"},
		{"GET /nothing", ``, 404, "no-such-route"},
	} {
		a := s.do(c.route, c.body, admin).want(c.status, c.says)
		if a.header.Get("Cache-Control") != "no-store" || a.header.Get("Content-Security-Policy") != contentPolicy {
			t.Errorf("%s: the headers are %v", c.route, a.header)
		}
	}
	large := `{"filter":"(cn=a)"}` + strings.Repeat(" ", maxAnonymousBody)
	s.do("POST /search", large, admin).want(200)
	s.do("POST /search", large).want(413, "Authorization")
}

func TestEveryFaultHasAReply(t *testing.T) {
	for fault := directory.BadRequest; int(fault) < constants.Count(t, "../directory/internal/proto", "Fault"); fault++ {
		if _, ok := faultKinds[fault]; !ok {
			t.Errorf("fault %d has none", fault)
		}
	}
}

type recorder struct {
	mu     sync.Mutex
	events []string
}

func (r *recorder) Served(route string, status int, _ time.Duration) {
	r.note(fmt.Sprint(route, " ", status))
}
func (r *recorder) Panicked() { r.note("panic") }

func (r *recorder) note(event string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.events = append(r.events, event)
}

func TestFailuresCostOneRequest(t *testing.T) {
	seen := &recorder{}
	server := New(scenario.Empty(t), Config{Observer: seen, Console: http.NotFoundHandler()})
	server.http.Handler = server.handler([]route{
		{"POST", "/panic/{id}", public, func(*call) error { panic("a secret") }},
		{"POST", "/midway", public, func(c *call) error { return errors.Join(c.send(make([]byte, 1<<16)), errors.New("a secret")) }},
	})
	s := serve(t, server, listen(t))
	if a := s.do("POST /panic/7", "").want(500, "internal"); strings.Contains(a.body, "secret") {
		t.Errorf("the cause reached the client: %s", a.body)
	}
	if _, err := s.try("POST", api.Prefix+"/midway", ""); err == nil {
		t.Error("half a reply passed for a whole one")
	}
	page, err := s.try("GET", "/any/thing", "")
	must(t, err)
	if page.header.Get("Content-Security-Policy") != contentPolicy {
		t.Errorf("the console's headers are %v", page.header)
	}
	seen.mu.Lock()
	defer seen.mu.Unlock()
	if want := []string{"panic", "POST /panic/{id} 500", "POST /midway 500", "console 404"}; !slices.Equal(seen.events, want) {
		t.Errorf("counted %q, want %q", seen.events, want)
	}
}

func TestHandlersCannotActAsTheOwner(t *testing.T) {
	for _, name := range []string{"Owner", "Rescue"} {
		if _, ok := reflect.TypeFor[service]().MethodByName(name); ok {
			t.Errorf("a handler could call %s", name)
		}
	}
}
