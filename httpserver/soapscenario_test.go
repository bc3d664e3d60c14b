package httpserver

import (
	"cmp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/directory/dn"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/scenario"
)

// TestScenariosOverSOAP sends each write that SOAP can express through SOAP
// alone. The rest, such as those on groups, go through the JSON API, so that
// every rule runs to its end. Searches go through both, which must agree.
func TestScenariosOverSOAP(t *testing.T) {
	var counts soapCounts
	t.Cleanup(func() {
		soap, json := counts.soap.Load(), counts.json.Load()
		t.Logf("%d writes went through SOAP and %d through JSON; %d searches were compared", soap, json, counts.searches.Load())
		if json > 100 && soap < json { // a single rule may well be about groups alone
			t.Error("most writes must go through SOAP")
		}
	})
	scenario.Run(t, func(t *testing.T, d *directory.Directory) scenario.Frontend {
		connect := serveScenario(t, d)
		return func() scenario.Conn {
			json := connect().(*scenarioConn)
			return &soapConn{json, json.soapClient("", "Test-Caller: "+json.id), scenario.Owner(t, d), &counts}
		}
	})
}

type soapCounts struct{ soap, json, searches atomic.Int64 }

type soapConn struct {
	*scenarioConn
	soap   soapClient
	owner  scenario.Conn
	counts *soapCounts
}

// soapPlace is a DN in SOAP's terms.
type soapPlace struct{ kind, id, domain, path string }

var kindsByRDN = map[string]string{"uid": "user", "ambitSerial": "digipass", "ou": "orgunit", "dc": "domain"}

// placeOf has no kind for a DN that SOAP cannot name.
func placeOf(name string) (p soapPlace) {
	below, inside := strings.CutSuffix(name, ","+scenario.Suffix)
	levels, err := dn.Parse(below)
	if !inside || err != nil || levels[len(levels)-1][0].Type != "dc" || len(levels[0]) > 1 {
		return p
	}
	p = soapPlace{kind: kindsByRDN[levels[0][0].Type], domain: levels[len(levels)-1][0].Value}
	if (p.kind == "domain") != (len(levels) == 1) {
		return soapPlace{}
	}
	if p.kind == "user" || p.kind == "digipass" {
		p.id, levels = levels[0][0].Value, levels[1:]
	}
	var path []string
	for _, rdn := range slices.Backward(levels[:len(levels)-1]) {
		path = append(path, strings.TrimPrefix(rdn.String(), "ou="))
	}
	p.path = strings.Join(path, "/")
	return p
}

// fields returns those that make the DN, with the key first.
func (p soapPlace) fields() (all, key []string) {
	domain, ou := "DOMAIN="+p.domain, "ORGANIZATIONAL_UNIT="+p.path
	switch p.kind {
	case "user":
		all = []string{"USERID=" + p.id, domain, ou}
		return all, all[:2:2]
	case "digipass":
		all = []string{"SERNO=" + p.id, domain, ou}
		return all, all[:1:1]
	case "orgunit":
		return []string{domain, ou}, []string{domain, ou}
	}
	return []string{domain}, []string{domain}
}

// reply gives a refusal the matchedDN of a name, since SOAP has none.
func (c *soapConn) reply(r soapResults, names ...string) scenario.Reply {
	reply := scenario.Reply{Code: r.Code, Message: r.Message, Value: r.Result.value("NEW_PASSWORD")}
	want, promised := map[int][]string{0: {"SUCCESS"}, 32: {"NOT_FOUND"}, 50: {"PERMISSION", "ADMIN_SESSION_STOPPED"}}[r.Code]
	if promised && !slices.Contains(want, strings.TrimPrefix(r.Status, "STAT_")) {
		c.t.Errorf("the code %d came with %s", r.Code, r.Status)
	}
	for _, name := range names {
		if r.Code == 32 && reply.Matched == "" {
			reply.Matched = c.scenarioConn.Search(scenario.Query{Base: name, Filter: "(objectClass=*)"}).Matched
		}
	}
	return reply
}

// execute runs a command on the record at a DN. Without a command, or a key for the DN, it asks the JSON API.
func (c *soapConn) execute(name, command string, fields []string, json func() scenario.Reply, also ...string) scenario.Reply {
	p := placeOf(name)
	all, key := p.fields()
	if command == "CREATE" {
		key = all
	}
	if p.kind == "" || command == "" {
		c.counts.json.Add(1)
		return json()
	}
	c.counts.soap.Add(1)
	return c.reply(c.soap.execute(p.kind+" "+command, append(key, fields...)...), append([]string{name}, also...)...)
}

// namedFields are the attributes that a user has a field for.
var namedFields = map[string]string{
	"description": "DESCRIPTION", "mail": "EMAIL", "userPassword": "PASSWORD",
}

func fieldsOf(kind string, a directory.Attribute) (fields []string) {
	id := "LDAP:" + a.Name
	if kind == "user" && len(a.Values) == 1 {
		id = cmp.Or(namedFields[a.Name], id)
	}
	for _, value := range a.Values {
		fields = append(fields, id+"="+value)
	}
	if fields == nil {
		return []string{id}
	}
	return fields
}

func (c *soapConn) Add(r directory.AddRequest) scenario.Reply {
	var fields []string
	for _, a := range r.Attributes {
		fields = append(fields, fieldsOf(placeOf(r.DN).kind, a)...)
	}
	return c.execute(r.DN, "CREATE", fields, func() scenario.Reply { return c.scenarioConn.Add(r) })
}

func (c *soapConn) Delete(r directory.DeleteRequest) scenario.Reply {
	return c.execute(r.DN, "DELETE", nil, func() scenario.Reply { return c.scenarioConn.Delete(r) })
}

func (c *soapConn) Rename(r directory.RenameRequest) scenario.Reply {
	_, parent := api.SplitDN(r.DN)
	parent = cmp.Or(r.NewParent, parent)
	from, to := placeOf(r.DN), placeOf(r.NewRDN+","+parent)
	fields, _ := to.fields()
	for i := range fields {
		fields[i] = "NEW_" + fields[i]
	}
	command := "MOVE"
	if from.kind != to.kind && c.sees(r.DN) {
		command = ""
	} else if from.kind != to.kind {
		fields = []string{"NEW_DOMAIN=other"} // any target will do for what is absent
	}
	return c.execute(r.DN, command, fields, func() scenario.Reply { return c.scenarioConn.Rename(r) }, parent)
}

func (c *soapConn) sees(name string) bool {
	return c.scenarioConn.Search(scenario.Query{Base: name, Filter: "(objectClass=*)"}).Code == 0
}

func (c *soapConn) SetPassword(r directory.PasswordRequest) scenario.Reply {
	name := c.scenarioConn.WhoAmI().Value
	if r.Account != "" {
		resolved, _ := c.dir.Resolve(c.t.Context(), c.dir.Owner(), r.Account) // an absent one keeps its name
		name = cmp.Or(resolved, r.Account)
	}
	command, fields := "GENERATE_PASSWORD", []string(nil)
	if r.New != "" {
		command, fields = "SET_PASSWORD", []string{"NEW_PASSWORD=" + r.New, "CONFIRM_NEW_PASSWORD=" + r.New}
	}
	if r.Old != "" {
		fields = append(fields, "OLD_PASSWORD="+r.Old)
	}
	if placeOf(name).kind != "user" {
		command = ""
	}
	return c.execute(name, command, fields, func() scenario.Reply { return c.scenarioConn.SetPassword(r) })
}

func (c *soapConn) Modify(r directory.ModifyRequest) scenario.Reply {
	command, fields := c.modifyCommand(r)
	return c.execute(r.DN, command, fields, func() scenario.Reply { return c.scenarioConn.Modify(r) })
}

// modifyCommand prefers a command of its own to an UPDATE. It has none for
// an increment, or for a change that depends on the value that is there.
func (c *soapConn) modifyCommand(r directory.ModifyRequest) (command string, fields []string) {
	kind := placeOf(r.DN).kind
	for i, change := range r.Changes {
		values, expressible := c.valuesAfter(r.DN, change)
		if !expressible || slices.ContainsFunc(r.Changes[:i], func(other directory.Change) bool { return other.Name == change.Name }) {
			return "", nil
		}
		if len(r.Changes) == 1 && (kind == "user" || kind == "digipass") {
			if command, fields := c.ownCommand(r.DN, change, values); command != "" {
				return command, fields
			}
		}
		fields = append(fields, fieldsOf(kind, directory.Attribute{Name: change.Name, Values: values})...)
	}
	return "UPDATE", fields
}

// read returns an attribute as the caller sees it.
func (c *soapConn) read(name, attribute string) []string {
	entries := c.scenarioConn.Search(scenario.Query{Base: name, Filter: "(objectClass=*)", Attributes: []string{attribute}}).Entries
	if len(entries) == 0 || len(entries[0].Attributes) == 0 {
		return nil
	}
	return entries[0].Attributes[0].Values
}

// valuesAfter does as a SOAP client must to add or delete a value: it reads them all.
func (c *soapConn) valuesAfter(name string, change directory.Change) (values []string, ok bool) {
	if change.Op == directory.ChangeReplace {
		return change.Values, true
	}
	values = c.read(name, change.Name)
	held := func(value string) bool { return slices.Contains(values, value) }
	switch {
	case change.Op == directory.ChangeAdd:
		return slices.Concat(values, change.Values), !slices.ContainsFunc(change.Values, held)
	case change.Op == directory.ChangeIncrement:
		return nil, false
	case len(change.Values) == 0:
		return nil, values != nil || change.Name == "userPassword"
	}
	rest := slices.DeleteFunc(slices.Clone(values), func(value string) bool { return slices.Contains(change.Values, value) })
	return rest, len(rest) == len(values)-len(change.Values)
}

func (c *soapConn) ownCommand(name string, change directory.Change, values []string) (command string, fields []string) {
	simple := map[string]string{
		"ambitDisabled=TRUE": "DISABLE", "ambitDisabled=FALSE": "ENABLE", "ambitLocked=FALSE": "UNLOCK",
		"userPassword=": "RESET_PASSWORD", "ambitAssignedTo=": "UNASSIGN",
	}
	text := strings.Join(values, ";")
	switch change.Name {
	case "ambitPrivilege":
		if change.Op != directory.ChangeReplace && len(change.Values) > 0 {
			flag := map[bool]string{true: " true", false: " false"}[change.Op == directory.ChangeAdd]
			return "SET_PERMISSION", []string{"ADMIN_PRIVILEGES=" + strings.Join(change.Values, flag+", ") + flag}
		}
	case "ambitLevel":
		if strings.Trim(text, "-0123456789") == "" {
			return "SET_PERMISSION", []string{"ADMIN_LEVEL=" + text}
		}
	case "ambitDomainScope":
		var names []string
		for _, value := range values {
			if placeOf(value).kind != "domain" {
				return "", nil
			}
			names = append(names, placeOf(value).domain)
		}
		return "SET_ADMIN_DOMAINS", []string{"ADMIN_DOMAINS=" + strings.Join(names, ",")}
	case "ambitAssignedTo":
		if holder := placeOf(text); holder.kind == "user" && c.sees(text) && c.read(name, change.Name) == nil {
			return "ASSIGN", []string{"ASSIGNED_USERID=" + holder.id, "DOMAIN=" + holder.domain}
		}
	}
	return simple[change.Name+"="+text], nil
}
