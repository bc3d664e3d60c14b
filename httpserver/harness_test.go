package httpserver

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/scenario"
)

const (
	goodPassword = "a good password"
	inMaster     = "," + scenario.Master
)

// site is a server on loopback with a client of its own.
type site struct {
	t      *testing.T
	server *Server
	dir    *directory.Directory
	url    string
	client *http.Client
}

func newSite(t *testing.T) *site { return serve(t, New(scenario.Empty(t), Config{}), listen(t)) }

func listen(t *testing.T) net.Listener {
	l, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	return l
}

func serve(t *testing.T, server *Server, l net.Listener) *site {
	s := &site{t, server, server.dir.(*directory.Directory), "http://" + l.Addr().String(), &http.Client{Transport: &http.Transport{}}}
	s.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	served := make(chan error, 1)
	go func() { served <- server.Serve(l) }()
	t.Cleanup(func() {
		s.client.CloseIdleConnections()
		must(t, errors.Join(server.Shutdown(context.Background()), <-served))
	})
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// answer is a whole reply.
type answer struct {
	t      *testing.T
	status int
	header http.Header
	body   string
}

// do sends a route such as "POST /search". Headers are "Name: value".
func (s *site) do(route, body string, headers ...string) answer {
	s.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	a, err := s.try(method, api.Prefix+path, body, headers...)
	must(s.t, err)
	return a
}

func (s *site) try(method, path, body string, headers ...string) (answer, error) {
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader(body))
	must(s.t, err)
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Add(name, value)
	}
	request.Host = request.Header.Get("Host")
	response, err := s.client.Do(request)
	if err != nil {
		return answer{}, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return answer{s.t, response.StatusCode, response.Header, string(text)}, err
}

func (a answer) want(status int, texts ...string) answer {
	a.t.Helper()
	if a.status != status || slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(a.body, text) }) {
		a.t.Fatalf("got %d %.400s\nwant %d with %q", a.status, a.body, status, texts)
	}
	return a
}

func decoded[T any](a answer) (value T) {
	a.t.Helper()
	must(a.t, json.Unmarshal([]byte(a.body), &value))
	return value
}

func encoded(body any) string {
	text, err := json.Marshal(body)
	if err != nil {
		panic(err)
	}
	return string(text)
}

func (s *site) token(name, password string) string {
	s.t.Helper()
	return decoded[api.Credential](s.do("POST /logon", encoded(api.Logon{Name: name, Password: password})).want(200)).SessionID
}

func bearer(token string) string { return "Authorization: Bearer " + token }

// admin returns the header of a new session of the first administrator.
func (s *site) admin() string { return bearer(s.token("admin", scenario.AdminPassword)) }

// account adds one to the master domain.
func (s *site) account(uid string, privileges ...string) {
	attributes := []directory.Attribute{
		{Name: "objectClass", Values: []string{"account"}}, {Name: "userPassword", Values: []string{goodPassword}},
	}
	if privileges != nil {
		attributes = append(attributes, directory.Attribute{Name: "ambitPrivilege", Values: privileges})
	}
	d := s.dir
	must(s.t, d.Add(s.t.Context(), d.Owner(), directory.AddRequest{DN: "uid=" + uid + inMaster, Attributes: attributes}))
}

func (s *site) replace(uid, attribute string, values ...string) {
	change := directory.Change{Op: directory.ChangeReplace, Attribute: directory.Attribute{Name: attribute, Values: values}}
	d := s.dir
	must(s.t, d.Modify(s.t.Context(), d.Owner(), directory.ModifyRequest{DN: "uid=" + uid + inMaster, Changes: []directory.Change{change}}))
}

// serviceUser adds one, and returns its credential.
func (s *site) serviceUser(uid string, privileges ...string) string {
	s.account(uid, privileges...)
	s.replace(uid, "ambitServiceUser", "TRUE")
	key, err := s.dir.SetPassword(s.t.Context(), s.dir.Owner(), directory.PasswordRequest{Account: uid})
	must(s.t, err)
	return "Apikey " + uid + "@master:" + key
}
