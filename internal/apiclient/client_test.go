package apiclient

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

func TestServerURLs(t *testing.T) {
	for server, fault := range map[string]string{
		"http://127.0.0.1:8389":        "",
		"http://[::1]:8389/":           "",
		"http://localhost":             "",
		"https://ambit.example/behind": "",
		"http://ambit.example":         "beyond loopback",
		"http://127.0.0.1.example":     "beyond loopback",
		"https://a:secret@example":     "cannot hold",
		"ambit.example:8389":           "must be a URL",
		"ldap://localhost":             "must be a URL",
	} {
		_, err := New(server, nil)
		if got := fmt.Sprint(err); (err == nil) != (fault == "") || !strings.Contains(got, fault) || strings.Contains(got, "secret") {
			t.Errorf("%s: got %v, want %q", server, err, fault)
		}
	}
}

func clientOf(t *testing.T, handler http.HandlerFunc) *Client {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	c, err := New(server.URL, nil)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestPasswordFollowsNoRedirect(t *testing.T) {
	c := clientOf(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/elsewhere" {
			t.Error("it did")
		}
		http.Redirect(w, r, "/elsewhere", http.StatusTemporaryRedirect)
	})
	if err := c.Logon(t.Context(), "a", "b"); !strings.Contains(fmt.Sprint(err), "307") {
		t.Errorf("got %v", err)
	}
}

func TestEveryPageIsFetched(t *testing.T) {
	pages := []string{
		`{"entries":[{"dn":"a"}],"cursor":"c"}`, `{"entries":[{"dn":"b"}]}`,
		`{"records":[{"number":9}],"after":9}`, `{"records":[{"number":8}]}`,
	}
	queue := make(chan string, len(pages))
	for _, page := range pages {
		queue <- page
	}
	close(queue)
	c := clientOf(t, func(w http.ResponseWriter, r *http.Request) {
		if len(queue) == 1 && r.URL.Query().Get("after") != "9" {
			t.Errorf("the second page was asked for with %s", r.URL.RawQuery)
		}
		fmt.Fprint(w, <-queue)
	})
	if entries, err := c.Search(t.Context(), api.Search{}); err != nil || len(entries) != 2 {
		t.Errorf("got %v, %v", entries, err)
	}
	records := 0
	if err := c.Audit(t.Context(), directory.AuditQuery{}, func(directory.AuditRecord) error { records++; return nil }); err != nil || records != 2 {
		t.Errorf("got %d records, %v", records, err)
	}
}
