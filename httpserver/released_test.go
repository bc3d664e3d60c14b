package httpserver

import (
	"regexp"
	"testing"

	"example.com/ambit/internal/api"
	"example.com/ambit/internal/released"
)

func TestReleasedRoutes(t *testing.T) {
	wildcard := regexp.MustCompile(`\{\w+\}`) // no client sees its name
	var lines []string
	for _, r := range routes() {
		lines = append(lines, r.method+" "+api.Prefix+wildcard.ReplaceAllString(r.path, "{}"))
	}
	for _, r := range soapRoutes() {
		lines = append(lines, r.method+" "+r.path)
	}
	released.Keep(t, "routes.txt", lines)
}
