package console

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"example.com/ambit/internal/demo"
)

type (
	object     map[string]any
	attributes map[string][]string
)

// client prepares and inspects the directory beside the browser.
type client struct {
	t             *testing.T
	authorization string
}

func (c client) call(method, path string, body object, reply any) (status int) {
	c.t.Helper()
	var data io.Reader
	if body != nil {
		text, _ := json.Marshal(body)
		data = bytes.NewReader(text)
	}
	request, _ := http.NewRequestWithContext(c.t.Context(), method, shared.url+"api/v1/"+path, data)
	request.Header.Set("Content-Type", "application/json")
	if c.authorization != "" {
		request.Header.Set("Authorization", c.authorization)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		c.t.Fatal(err)
	}
	defer response.Body.Close()
	if reply != nil {
		if err := json.NewDecoder(response.Body).Decode(reply); err != nil {
			c.t.Fatal(err)
		}
	}
	return response.StatusCode
}

func (c client) must(method, path string, body object, reply any) {
	c.t.Helper()
	if status := c.call(method, path, body, reply); status >= 300 {
		c.t.Fatalf("%s %s %v: status %d", method, path, body, status)
	}
}

func asAdmin(t *testing.T) client {
	t.Helper()
	setUp(t)
	var reply struct{ SessionID string }
	client{t: t}.must("POST", "logon", object{"name": "admin", "password": demo.Password}, &reply)
	return client{t, "Bearer " + reply.SessionID}
}

func (c client) add(dn, class string, more attributes) string {
	c.t.Helper()
	name, rest, _ := strings.Cut(dn, "=")
	value, _, _ := strings.Cut(rest, ",")
	all := attributes{"objectClass": {class}, name: {value}}
	for name, values := range more {
		all[name] = values
	}
	c.must("POST", "entries", object{"dn": dn, "attributes": all}, nil)
	return dn
}

// addAccount makes an account with the demo's password.
func (c client) addAccount(dn string, privileges ...string) string {
	c.t.Helper()
	more := attributes{"userPassword": {demo.Password}}
	if privileges != nil {
		more["ambitPrivilege"], more["ambitLevel"] = privileges, []string{"10"}
	}
	return c.add(dn, "account", more)
}

var domains atomic.Int32

// addDomain makes a domain that no other test uses.
func (c client) addDomain() (name, dn string) {
	c.t.Helper()
	name = fmt.Sprintf("test%d", domains.Add(1))
	return name, c.add("dc="+name+","+demo.Suffix, "domain", nil)
}

// read returns nil for an entry that is absent.
func (c client) read(dn string) attributes {
	c.t.Helper()
	var reply struct {
		Entries []struct{ Attributes attributes }
	}
	if c.call("POST", "search", object{"base": dn, "scope": "base"}, &reply) == http.StatusNotFound {
		return nil
	}
	return reply.Entries[0].Attributes
}

func (c client) expect(dn, attribute string, want ...string) {
	c.t.Helper()
	entry := c.read(dn)
	if entry == nil {
		c.t.Fatalf("%s is absent", dn)
	}
	if got := slices.Sorted(slices.Values(entry[attribute])); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		c.t.Errorf("%s of %s is %q, want %q", attribute, dn, got, want)
	}
}

func (c client) expectAbsent(dn string) {
	c.t.Helper()
	if c.read(dn) != nil {
		c.t.Errorf("%s exists", dn)
	}
}
