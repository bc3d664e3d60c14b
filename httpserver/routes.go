package httpserver

import (
	"net/http"
	"strings"

	"example.com/ambit/internal/api"
)

// access says what a route asks of a request before its handler runs.
type access uint8

const (
	signedIn   access = iota
	upload            // signed in; the handler reads the body itself
	jsonUpload        // an upload whose body, if it is small, may hold the credential
	optional          // the directory decides what an anonymous caller gets
	password          // the body holds a password and stands for itself
	public
)

type route struct {
	method, path string
	access       access
	handle       func(*call) error
}

func routes() []route {
	return []route{
		{"POST", "/logon", password, withBody((*call).logon)},
		{"POST", "/logoff", signedIn, (*call).logoff},
		{"GET", "/whoami", signedIn, (*call).whoAmI},
		{"POST", "/password", signedIn, withBody((*call).setPassword)},
		{"POST", "/password/change", password, withBody((*call).changePassword)},

		{"POST", "/search", optional, withBody((*call).search)},
		{"GET", "/resolve", signedIn, (*call).resolve},
		{"POST", "/compare", optional, withBody((*call).compare)},
		{"POST", "/entries", signedIn, withBody((*call).add)},
		{"PATCH", "/entries", signedIn, withBody((*call).modify)},
		{"POST", "/entries/delete", signedIn, withBody((*call).delete)},
		{"POST", "/entries/rename", signedIn, withBody((*call).rename)},
		{"GET", "/deleted", signedIn, (*call).deletedEntries},
		{"POST", "/deleted/{id}/restore", signedIn, (*call).restoreDeleted},
		{"POST", "/import", upload, (*call).importFiles},

		{"POST", "/authenticators/import", jsonUpload, (*call).importTokens},
		{"GET", "/authenticators/free", signedIn, (*call).freeTokens},
		{"POST", "/authenticators/resynchronise", signedIn, withBody((*call).resynchronise)},
		{"POST", "/authenticators/enrol", signedIn, withBody((*call).beginEnrolment)},
		{"POST", "/authenticators/enrol/confirm", signedIn, withBody((*call).confirmEnrolment)},

		{"GET", "/info", signedIn, (*call).info},
		{"GET", "/privileges", signedIn, (*call).privileges},
		{"GET", "/administrators", signedIn, (*call).administrators},
		{"GET", "/actions", signedIn, (*call).actions},
		{"POST", "/allowed", signedIn, withBody((*call).allowed)},
		{"POST", "/explain", signedIn, withBody((*call).explain)},
		{"POST", "/who-can", signedIn, withBody((*call).whoCan)},

		{"GET", "/audit", signedIn, (*call).audit},
		{"GET", "/audit/verify", signedIn, (*call).verifyAudit},
		{"GET", "/sessions", signedIn, (*call).sessions},
		{"DELETE", "/sessions/{id}", signedIn, (*call).endSession},
		{"GET", "/settings/sessions", signedIn, (*call).sessionSettings},
		{"PUT", "/settings/sessions", signedIn, withBody((*call).setSessionSettings)},
		{"DELETE", "/settings/sessions", signedIn, (*call).resetSessionSettings},

		{"GET", "/pending", signedIn, (*call).pendingOperations},
		{"GET", "/pending/{id}", signedIn, (*call).pendingOperation},
		{"GET", "/pending/{id}/checkers", signedIn, (*call).checkers},
		{"PUT", "/pending/{id}/checker", signedIn, withBody((*call).nameChecker)},
		{"POST", "/pending/{id}/approve", signedIn, (*call).approve},
		{"POST", "/pending/{id}/reject", signedIn, (*call).reject},
		{"POST", "/pending/{id}/withdraw", signedIn, (*call).withdraw},

		{"GET", "/reports", signedIn, (*call).reports},
		{"GET", "/reports/{name}", signedIn, (*call).report},

		{"GET", "/cluster", signedIn, (*call).cluster},
		{"GET", "/upstreams", signedIn, (*call).upstreams},
		{"POST", "/upstreams/{domain}/check", signedIn, (*call).checkUpstream},
		{"POST", "/upstreams/{domain}/sync", signedIn, withBody((*call).syncUpstream)},

		{"GET", "/openapi.json", public, (*call).openAPI},
	}
}

func (s *Server) handler(routes []route) http.Handler {
	mux, methods := http.NewServeMux(), map[string][]string{}
	for _, r := range routes {
		methods[r.path] = append(methods[r.path], r.method)
		mux.Handle(r.method+" "+api.Prefix+r.path, s.serve(r.method+" "+r.path, r.run))
	}
	for path, allowed := range methods {
		mux.Handle(api.Prefix+path, s.serve("unknown", wrongMethod(strings.Join(allowed, ", "))))
	}
	for _, r := range soapRoutes() {
		mux.Handle(r.method+" "+r.path, s.serve(r.method+" "+r.path, r.run))
	}
	mux.Handle(soapPath, s.serve("unknown", wrongMethod("GET, POST")))
	mux.Handle("/api/", s.serve("unknown", noSuchRoute))
	if s.cfg.Console != nil {
		mux.Handle("/", s.serve("console", (*call).console))
	} else {
		mux.Handle("/", s.serve("unknown", noSuchRoute))
	}
	return withSecurityHeaders(mux)
}

func (r route) run(c *call) error {
	if err := c.admit(r.access); err != nil {
		return err
	}
	return r.handle(c)
}

func wrongMethod(allowed string) func(*call) error {
	return func(c *call) error {
		c.w.Header().Set("Allow", allowed)
		return refuse(methodNotAllowed, "this route takes %s", allowed)
	}
}

func noSuchRoute(*call) error {
	return refuse(unknownRoute, "there is no such route; %s/openapi.json lists them", api.Prefix)
}
