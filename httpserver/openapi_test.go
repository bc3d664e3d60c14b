package httpserver

import (
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

type document struct {
	Paths      map[string]map[string]struct{ Security *[]map[string][]string }
	Components struct {
		Schemas map[string]struct {
			Properties map[string]struct{ Type string }
		}
	}
}

func TestOpenAPI(t *testing.T) {
	s := newSite(t)
	served := s.do("GET /openapi.json", "").want(200, `"openapi":"3.`)
	doc := decoded[document](served)

	t.Run("has the routes and no others", func(t *testing.T) {
		described := map[string]bool{} // whether it needs a credential
		for path, operations := range doc.Paths {
			for method, operation := range operations {
				described[strings.ToUpper(method)+" "+path] = operation.Security == nil
			}
		}
		for _, r := range routes() {
			name := r.method + " " + r.path
			guarded, ok := described[name]
			delete(described, name)
			if !ok || guarded != (r.access == signedIn || r.access == upload || r.access == jsonUpload) {
				t.Errorf("%s: described %v, as needing a credential %v", name, ok, guarded)
			}
			if guarded {
				s.do(name, "").want(401)
			}
		}
		if len(described) > 0 {
			t.Errorf("described, but not served: %v", described)
		}
	})

	t.Run("has the fields of the bodies and no others", func(t *testing.T) {
		fields := map[string]map[string]string{}
		for _, body := range []any{
			api.ErrorReply{}, api.Credential{}, api.Logon{}, api.SetPassword{}, api.Secret{}, api.ChangePassword{},
			api.Search{}, api.Page{}, api.Compare{}, api.Comparison{}, api.Add{}, api.Modify{}, api.Delete{}, api.Rename{}, api.Named{},
			api.Info{}, api.Administrators{}, api.Actions{}, api.Question{}, api.AuditPage{}, api.Sessions{}, api.SessionSettings{},
			api.TokenFile{}, api.TokensImported{}, api.FreeTokens{}, api.Resynchronise{}, api.Enrol{}, api.Enrolment{}, api.ConfirmEnrolment{},
			api.Cluster{}, api.Upstreams{}, api.Findings{}, api.Sync{}, api.DeletedEntries{}, directory.RestoredEntry{},
			api.Receipt{}, api.PendingOperations{}, api.Decision{}, api.Checkers{}, api.NameChecker{}, api.Reports{},
			directory.Offer{}, directory.Verdict{}, directory.AuditChain{}, directory.SyncReport{}, directory.ImportResult{},
		} {
			describe(reflect.TypeOf(body), fields)
		}
		for name, schema := range doc.Components.Schemas {
			described := map[string]string{}
			for property, value := range schema.Properties {
				described[property] = value.Type
			}
			if !maps.Equal(described, fields[name]) {
				t.Errorf("%s is described as %v, but is %v", name, described, fields[name])
			}
		}
		var referred []string
		for _, match := range regexp.MustCompile(`#/components/schemas/(\w+)`).FindAllStringSubmatch(served.body, -1) {
			referred = append(referred, match[1])
		}
		slices.Sort(referred)
		if want := slices.Sorted(maps.Keys(fields)); !slices.Equal(slices.Compact(referred), want) || len(doc.Components.Schemas) != len(want) {
			t.Errorf("the document must define and use exactly %v", want)
		}
	})
}

// describe returns the JSON type of t, which is "" for a reference, and notes the fields of each struct in it.
func describe(t reflect.Type, structs map[string]map[string]string) string {
	switch kind := t.Kind(); {
	case kind == reflect.String || t == reflect.TypeFor[time.Time]():
		return "string"
	case kind == reflect.Bool:
		return "boolean"
	case kind == reflect.Map:
		return "object"
	case kind == reflect.Pointer:
		return describe(t.Elem(), structs)
	case kind == reflect.Slice:
		describe(t.Elem(), structs)
		return "array"
	case kind != reflect.Struct:
		return "integer"
	}
	structs[t.Name()] = map[string]string{}
	for _, field := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			structs[t.Name()][name] = describe(field.Type, structs)
		}
	}
	return ""
}
