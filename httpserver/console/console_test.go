package console

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"path"
	"regexp"
	"testing"
)

func request(method, target, etag string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(method, target, nil)
	r.Header.Set("If-None-Match", etag)
	w := httptest.NewRecorder()
	Handler().ServeHTTP(w, r)
	return w
}

func TestHandler(t *testing.T) {
	for _, c := range []struct {
		method, target string
		status         int
		contentType    string
	}{
		{"GET", "/", 200, "text/html; charset=utf-8"},
		{"HEAD", "/app.js", 200, "text/javascript; charset=utf-8"},
		{"GET", "/css/base.css", 200, "text/css; charset=utf-8"},
		{"GET", "/logo.svg", 200, "image/svg+xml"},
		{"GET", "/lib", 404, "text/plain; charset=utf-8"},
		{"GET", "/lib/", 404, "text/plain; charset=utf-8"},
		{"GET", "/../console.go", 404, "text/plain; charset=utf-8"},
		{"POST", "/", 405, "text/plain; charset=utf-8"},
	} {
		w := request(c.method, c.target, "")
		if got := w.Header().Get("Content-Type"); w.Code != c.status || got != c.contentType {
			t.Errorf("%s %s: %d %s, want %d %s", c.method, c.target, w.Code, got, c.status, c.contentType)
		}
	}
}

func TestETag(t *testing.T) {
	etag := request("GET", "/app.js", "").Header().Get("ETag")
	if got := request("GET", "/app.js", etag).Code; got != http.StatusNotModified {
		t.Errorf("with the file's ETag: %d", got)
	}
	if got := request("GET", "/routes.js", etag).Code; got != http.StatusOK {
		t.Errorf("with another file's ETag: %d", got)
	}
}

// With no build step, nothing else would notice these before a browser does.
func TestSources(t *testing.T) {
	readsMarkup := regexp.MustCompile(`innerHTML|outerHTML|insertAdjacentHTML|setHTML|document\.write|DOMParser|srcdoc|\beval\(`)
	imports := regexp.MustCompile(`(?m)from '([^']+)';$`)
	err := fs.WalkDir(static, "static", func(name string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		if contentTypes[path.Ext(name)] == "" {
			t.Errorf("%s has no content type", name)
		}
		source, err := static.ReadFile(name)
		if found := readsMarkup.Find(source); found != nil {
			t.Errorf("%s uses %s: build elements with h, so that names stay text", name, found)
		}
		for _, match := range imports.FindAllStringSubmatch(string(source), -1) {
			if _, err := fs.Stat(static, path.Join(path.Dir(name), match[1])); err != nil {
				t.Errorf("%s imports %s, which is not embedded", name, match[1])
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
