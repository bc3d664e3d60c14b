package httpserver

import (
	"encoding/base64"
	"net/url"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"example.com/ambit/internal/api"
	"example.com/ambit/internal/scenario"
)

func TestAuthenticatorRoutes(t *testing.T) {
	const master, token = "dc=master," + scenario.Suffix, "ambitSerial=one,dc=master," + scenario.Suffix
	s := newSite(t)
	admin := s.admin()
	file := api.TokenFile{Into: master, Content: base64.StdEncoding.EncodeToString([]byte("one,3132333435363738393031323334353637383930,hotp"))}
	s.do("POST /authenticators/import", encoded(file)).want(401)
	s.do("POST /authenticators/import", encoded(api.TokenFile{Into: master, Content: "!"}), admin).want(400, "not base64")
	s.do("POST /authenticators/import", encoded(api.TokenFile{Into: master, Key: "xyz"}), admin).want(400, "hex digits")
	s.do("POST /authenticators/import", encoded(api.TokenFile{Into: master}), admin).want(400, "neither PSKC")
	s.do("POST /authenticators/import", encoded(file), admin).want(200, `"imported":1`)
	s.do("POST /authenticators/import", encoded(file), admin).want(409, "upload:1")

	s.do("GET /authenticators/free?account=admin&limit=0", "", admin).want(400, "limit")
	s.do("GET /authenticators/free?account=nobody", "", admin).want(404)
	s.do("GET /authenticators/free?account=admin&prefix=x", "", admin).want(200, `"dns":[]`)
	s.do("GET /authenticators/free?account=admin", "", admin).want(200, token)
	s.do("POST /authenticators/resynchronise", encoded(api.Resynchronise{DN: token, First: "755224", Second: "359152"}), admin).want(422)
	s.do("POST /authenticators/resynchronise", encoded(api.Resynchronise{DN: token, First: "755224", Second: "287082"}), admin).want(204)

	e := decoded[api.Enrolment](s.do("POST /authenticators/enrol", `{"account": "admin"}`, admin).want(200, "data:image/png;base64,"))
	uri, err := url.Parse(e.URI)
	must(t, err)
	code, err := totp.GenerateCode(uri.Query().Get("secret"), time.Now())
	must(t, err)
	s.do("POST /authenticators/enrol/confirm", encoded(api.ConfirmEnrolment{Ticket: e.Ticket}), admin).want(422)
	s.do("POST /authenticators/enrol/confirm", encoded(api.ConfirmEnrolment{Ticket: e.Ticket, Code: code}), admin).want(201, "ambitSerial=APP-")
	s.do("POST /logon", encoded(api.Logon{Name: "admin", Password: scenario.AdminPassword})).want(401)

	// The one field serves as the credential, with its code, and as the old password.
	assign := api.Modify{DN: token, Changes: []api.Change{{Op: "add", Attribute: "ambitAssignedTo", Values: []string{"uid=admin," + master}}}}
	s.do("PATCH /entries", encoded(assign), admin).want(204)
	s.do("POST /password/change", encoded(api.ChangePassword{Name: "admin", Old: scenario.AdminPassword + "359152", New: "a new password"})).want(204)
	s.token("admin", "a new password969429")
}

func TestWhoMayImportNothingTakesNoPlace(t *testing.T) {
	s := newSite(t)
	reader := "Authorization: " + s.serviceUser("reader", "view-user")
	for range maxImports {
		s.server.imports <- struct{}{}
	}
	for _, route := range []string{"POST /import", "POST /import?dryRun", "POST /authenticators/import"} {
		s.do(route, "{}", reader).want(403)
		s.do(route, "{}", s.admin()).want(503, "other imports")
	}
}
