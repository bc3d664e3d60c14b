// Package console serves the administration console: the files under static/,
// embedded in the binary. They are plain ES modules and style sheets, so there
// is nothing to build, and they reach the directory through the JSON API alone.
//
// Mount [Handler] at the root of the server that has the API under /api/v1. That
// server sets the security headers. The console needs no inline script or style
// and nothing from another origin, so the content security policy can be
// default-src 'self'.
//
// Under static/, lib/ has the element helper, the API client and DN and filter
// escaping; ui/ has tables, forms and dialogs; dialogs/ has the actions on an
// entry; and pages/ has a module for each page. To add a page, write a module
// that exports render and list it in routes.js.
package console

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"time"
)

//go:embed static
var static embed.FS

// The types are fixed here because the mime package reads the host's tables,
// and a browser refuses a module that comes with the wrong one.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// Handler returns the handler of the console's files.
func Handler() http.Handler {
	return http.HandlerFunc(serve)
}

func serve(w http.ResponseWriter, r *http.Request) {
	name := strings.TrimPrefix(r.URL.Path, "/")
	if name == "" {
		name = "index.html"
	}
	body, err := fs.ReadFile(static, "static/"+name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		w.Header().Set("Allow", "GET, HEAD")
		http.Error(w, "the console's files can only be read", http.StatusMethodNotAllowed)
		return
	}
	sum := sha256.Sum256(body)
	w.Header().Set("ETag", fmt.Sprintf(`"%x"`, sum[:12]))
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
	// Revalidating each time keeps a browser from mixing the modules of two releases.
	w.Header().Set("Cache-Control", "no-cache")
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(body))
}
