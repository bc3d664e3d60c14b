package directory_test

import (
	"errors"
	"net/netip"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/filter"
	"example.com/ambit/internal/scenario"
)

const (
	officeDomain   = "dc=emea," + scenario.Suffix
	officeSales    = "ou=sales," + officeDomain
	officePassword = "everybody's password"
)

var officeOrigin = directory.Origin{Address: netip.MustParseAddr("192.0.2.1"), Protocol: "ldap"}

// office is a directory with one domain and one OU, whose clock the test moves.
type office struct {
	*testing.T
	d       *directory.Directory
	path    string
	options directory.Options
	elapsed atomic.Int64
}

func hasherOf(memoryKiB uint32) *credential.Hasher {
	return credential.NewHasher(credential.Cost{MemoryKiB: memoryKiB, Passes: 1}, 4, 256)
}

func newOffice(t *testing.T, options directory.Options) *office {
	o := &office{T: t, path: t.TempDir(), options: options}
	o.options.Now = o.now
	if options.Hasher == nil {
		o.options.Hasher = hasherOf(8)
	}
	o.must(directory.Init(o.path, scenario.Suffix, officePassword, o.options))
	o.open()
	t.Cleanup(func() { o.must(o.d.Close()) })
	o.add(officeDomain, "objectClass: domain")
	o.add(officeSales, "objectClass: organizationalUnit")
	return o
}

func (o *office) now() time.Time {
	return time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(o.elapsed.Load()))
}

func (o *office) wait(d time.Duration) { o.elapsed.Add(int64(d)) }

func (o *office) open() {
	d, err := directory.Open(o.path, o.options)
	o.must(err)
	o.d = d
}

// restart closes the directory, does what needs its files, and opens it again.
func (o *office) restart(meanwhile ...func()) {
	o.must(o.d.Close())
	for _, work := range meanwhile {
		work()
	}
	o.open()
}

func (o *office) must(err error) {
	o.Helper()
	if err != nil {
		o.Fatal(err)
	}
}

// expect holds an error to be the one that answerOf names so.
func (o *office) expect(err error, want string) {
	o.Helper()
	if got := answerOf(err); got != want {
		o.Errorf("got %q (%v), want %q", got, err, want)
	}
}

var dataCode = regexp.MustCompile(`, data (\w+),`)

// answerOf names a result by the most telling of its data code, reason, rule and text.
func answerOf(err error) string {
	why, refused := errors.AsType[*directory.Error](err)
	switch {
	case err == nil:
		return "ok"
	case !refused:
		return err.Error()
	case why.Fault == directory.InvalidCredentials && dataCode.MatchString(why.Message):
		return dataCode.FindStringSubmatch(why.Message)[1]
	case why.Reason != "":
		return string(why.Reason)
	case why.Rule != "":
		return why.Rule
	case why.Fault == directory.NotBound:
		return "not-bound"
	}
	return why.Message
}

// attributeIn reads "name: value|value".
func attributeIn(line string) directory.Attribute {
	name, values, _ := strings.Cut(line, ": ")
	return directory.Attribute{Name: name, Values: strings.FieldsFunc(values, func(r rune) bool { return r == '|' })}
}

func (o *office) addAs(c *directory.Caller, dn string, lines ...string) error {
	req := directory.AddRequest{DN: dn}
	for _, line := range lines {
		req.Attributes = append(req.Attributes, attributeIn(line))
	}
	return o.d.Add(o.Context(), c, req)
}

func (o *office) add(dn string, lines ...string) string {
	o.Helper()
	o.must(o.addAs(o.d.Owner(), dn, lines...))
	return dn
}

// hire adds an account with officePassword to the domain, and returns its DN.
func (o *office) hire(uid string, lines ...string) string {
	o.Helper()
	return o.hireIn(officeDomain, uid, lines...)
}

func (o *office) hireIn(parent, uid string, lines ...string) string {
	o.Helper()
	return o.add("uid="+uid+","+parent, append(lines, "objectClass: account", "userPassword: "+officePassword)...)
}

// service adds a service user, and returns its DN and key.
func (o *office) service(uid string, lines ...string) (dn, key string) {
	dn = o.hire(uid, lines...)
	o.set(dn, "ambitServiceUser: TRUE")
	key, err := o.d.SetPassword(o.Context(), o.d.Owner(), directory.PasswordRequest{Account: dn})
	o.must(err)
	return dn, key
}

// setAs replaces attributes. A line that starts with + adds, and one with - deletes.
func (o *office) setAs(c *directory.Caller, dn string, lines ...string) error {
	req := directory.ModifyRequest{DN: dn}
	for _, line := range lines {
		op, signed := map[byte]directory.ChangeOp{'+': directory.ChangeAdd, '-': directory.ChangeDelete}[line[0]]
		if !signed {
			op = directory.ChangeReplace
		}
		req.Changes = append(req.Changes, directory.Change{Op: op, Attribute: attributeIn(strings.TrimLeft(line, "+-"))})
	}
	return o.d.Modify(o.Context(), c, req)
}

func (o *office) set(dn string, lines ...string) {
	o.Helper()
	o.must(o.setAs(o.d.Owner(), dn, lines...))
}

func (o *office) move(dn, parent string) string {
	o.Helper()
	rdn, _, _ := strings.Cut(dn, ",")
	o.must(o.d.Rename(o.Context(), o.d.Owner(), directory.RenameRequest{DN: dn, NewRDN: rdn, NewParent: parent}))
	return rdn + "," + parent
}

func (o *office) remove(dn string) {
	o.Helper()
	o.must(o.d.Delete(o.Context(), o.d.Owner(), directory.DeleteRequest{DN: dn, Subtree: true}))
}

func (o *office) search(c *directory.Caller, base string, scope directory.Scope, attribute string) (map[string]string, error) {
	found := map[string]string{}
	req := directory.SearchRequest{
		Base: base, Scope: scope, Attributes: []string{attribute}, Filter: filter.Filter{Op: filter.Present, Attribute: "objectClass"},
	}
	_, err := o.d.Search(o.Context(), c, req, func(e *directory.Entry) error {
		found[e.DN] = ""
		for _, a := range e.Attributes {
			found[e.DN] = strings.Join(a.Values, "|")
		}
		return nil
	})
	return found, err
}

func (o *office) expectValue(dn, attribute, want string) {
	o.Helper()
	found, err := o.search(o.d.Owner(), dn, directory.ScopeBase, attribute)
	if err != nil || found[dn] != want {
		o.Errorf("%s = %q, %v; want %q", attribute, found[dn], err, want)
	}
}

// use makes a request that any caller may make.
func (o *office) use(c *directory.Caller) error {
	_, err := o.search(c, scenario.Suffix, directory.ScopeBase, "1.1")
	return err
}

func (o *office) bind(name, password string) (*directory.Caller, error) {
	return o.d.Bind(o.Context(), directory.BindRequest{Name: name, Password: password, Origin: officeOrigin})
}

// try binds and unbinds.
func (o *office) try(name, password string) error {
	c, err := o.bind(name, password)
	c.Close()
	return err
}

func (o *office) as(name string) *directory.Caller {
	o.Helper()
	c, err := o.bind(name, officePassword)
	o.must(err)
	return c
}

func (o *office) setPassword(c *directory.Caller, account, old, password string) error {
	_, err := o.d.SetPassword(o.Context(), c, directory.PasswordRequest{Account: account, Old: old, New: password})
	return err
}

func (o *office) records(c *directory.Caller, q directory.AuditQuery) (list []directory.AuditRecord) {
	o.Helper()
	o.must(o.d.Audit(o.Context(), c, q, func(r directory.AuditRecord) error {
		list = append(list, r)
		return nil
	}))
	return list
}

func (o *office) lastRecord() directory.AuditRecord {
	o.Helper()
	return o.records(o.d.Owner(), directory.AuditQuery{Limit: 1})[0]
}

// answersAtOnce runs n requests in parallel, and counts their answers.
func answersAtOnce(n int, request func() error) map[string]int {
	var running sync.WaitGroup
	results, start := make([]error, n), make(chan struct{})
	for i := range n {
		running.Go(func() {
			<-start
			results[i] = request()
		})
	}
	close(start)
	running.Wait()
	answers := map[string]int{}
	for _, err := range results {
		answers[answerOf(err)]++
	}
	return answers
}
