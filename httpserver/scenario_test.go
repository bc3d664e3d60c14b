package httpserver

import (
	"crypto/rand"
	"maps"
	"net/http"
	"slices"
	"sync"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/scenario"
)

// TestScenarios requires the answers that LDAP gives. Most accounts of the
// scenarios may not log on, so the test binds them itself and has the server take
// its word for who is asking. All that follows the credential is the real path.
func TestScenarios(t *testing.T) { scenario.Run(t, serveScenario) }

func serveScenario(t *testing.T, d *directory.Directory) scenario.Frontend {
	var callers sync.Map
	server := New(d, Config{})
	server.vouch = func(r *http.Request) *directory.Caller {
		found, _ := callers.Load(r.Header.Get("Test-Caller"))
		caller, _ := found.(*directory.Caller)
		return caller
	}
	s := serve(t, server, listen(t))
	return func() scenario.Conn { return &scenarioConn{s, &callers, rand.Text()} }
}

type scenarioConn struct {
	*site
	callers *sync.Map
	id      string
}

// promisedStatuses are those that scripts rely on, by LDAP's result code.
var promisedStatuses = map[int][]int{32: {404}, 49: {401}, 50: {401, 403}}

func (c *scenarioConn) ask(route string, body any) (answer, scenario.Reply) {
	a := c.do(route, encoded(body), "Test-Caller: "+c.id)
	if a.status < 300 {
		return a, scenario.Reply{}
	}
	e := decoded[api.ErrorReply](a).Error
	if want, promised := promisedStatuses[e.LDAPCode]; e.LDAPCode == 0 || promised && !slices.Contains(want, a.status) {
		c.t.Errorf("%s: status %d with %s", route, a.status, a.body)
	}
	return a, scenario.Reply{Code: e.LDAPCode, Matched: e.MatchedDN, Message: e.Message}
}

func (c *scenarioConn) write(route string, body any) scenario.Reply {
	_, reply := c.ask(route, body)
	return reply
}

func (c *scenarioConn) Bind(name, password string) scenario.Reply {
	caller, err := c.dir.Bind(c.t.Context(), directory.BindRequest{Name: name, Password: password})
	c.callers.Store(c.id, caller)
	c.t.Cleanup(caller.Close)
	if err != nil {
		return scenario.Reply{Code: faultKinds[directory.FaultOf(err)].ldap, Message: err.Error()}
	}
	return scenario.Reply{}
}

func (c *scenarioConn) WhoAmI() scenario.Reply {
	a, reply := c.ask("GET /whoami", api.Credential{})
	reply.Value = decoded[api.Identity](a).DN
	return reply
}

func (c *scenarioConn) Search(q scenario.Query) scenario.Reply {
	search := api.Search{
		Base: q.Base, Scope: []string{"base", "one", "sub", "children"}[q.Scope], Filter: q.Filter,
		Attributes: q.Attributes, SizeLimit: q.SizeLimit, PageSize: q.PageSize,
	}
	var entries []directory.Entry
	for {
		a, reply := c.ask("POST /search", search)
		page := decoded[api.Page](a)
		for _, e := range page.Entries {
			entries = append(entries, directory.Entry{DN: e.DN, Attributes: attributesFromJSON(e)})
		}
		if page.Truncated {
			reply.Code = 4
		}
		search.Cursor = page.Cursor
		if page.Cursor == "" {
			reply.Entries = entries
			return reply
		}
	}
}

func (c *scenarioConn) Compare(r directory.CompareRequest) scenario.Reply {
	a, reply := c.ask("POST /compare", api.Compare{DN: r.DN, Attribute: r.Attribute, Value: r.Value})
	if reply.Code == 0 {
		reply.Code = map[bool]int{false: 5, true: 6}[decoded[api.Comparison](a).Equal]
	}
	return reply
}

func (c *scenarioConn) Add(r directory.AddRequest) scenario.Reply {
	e := api.Entry{DN: r.DN, Attributes: map[string][]string{}}
	for _, a := range r.Attributes {
		e.Attributes[a.Name] = a.Values
	}
	return c.write("POST /entries", e)
}

func (c *scenarioConn) Modify(r directory.ModifyRequest) scenario.Reply {
	request := api.Modify{DN: r.DN}
	for _, change := range r.Changes {
		op := []string{"add", "delete", "replace", "increment"}[change.Op]
		request.Changes = append(request.Changes, api.Change{Op: op, Attribute: change.Name, Values: change.Values})
	}
	return c.write("PATCH /entries", request)
}

func (c *scenarioConn) Delete(r directory.DeleteRequest) scenario.Reply {
	return c.write("POST /entries/delete", api.Delete{DN: r.DN})
}

func (c *scenarioConn) Rename(r directory.RenameRequest) scenario.Reply {
	return c.write("POST /entries/rename", api.Rename{DN: r.DN, NewRDN: r.NewRDN, NewParent: r.NewParent, KeepOldRDN: !r.DeleteOldRDN})
}

func (c *scenarioConn) SetPassword(r directory.PasswordRequest) scenario.Reply {
	fields := map[string]string{"account": r.Account, "old": r.Old, "new": r.New}
	maps.DeleteFunc(fields, func(_, value string) bool { return value == "" })
	a, reply := c.ask("POST /password", fields)
	reply.Value = decoded[api.Secret](a).Generated
	return reply
}
