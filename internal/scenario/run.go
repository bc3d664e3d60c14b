package scenario

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/directory"
)

// Run runs every rule as a subtest, through the front end that serve puts
// before the rule's own directory.
func Run(t *testing.T, serve func(*testing.T, *directory.Directory) Frontend) {
	org := buildOrganisation(t)
	names, err := fs.Glob(files, "data/*.yaml")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range names {
		rules, err := load[rule](name)
		if err != nil {
			t.Fatal(err)
		}
		for _, rule := range rules {
			t.Run(strings.TrimSuffix(path.Base(name), ".yaml")+"/"+rule.Rule, func(t *testing.T) {
				t.Parallel()
				d := org.open(t, directory.Options{MaxLevel: rule.MaxLevel, DefaultDomain: rule.Domain})
				r := &runner{t: t, connect: serve(t, d), owner: Owner(t, d), names: maps.Clone(org.names), conns: map[string]Conn{}}
				for i, s := range rule.Steps {
					r.where = fmt.Sprintf("step %d, as %s", i+1, s.As)
					r.run(s)
				}
			})
		}
	}
}

type runner struct {
	t       *testing.T
	connect Frontend
	owner   Conn
	names   map[string]string // what $name stands for
	conns   map[string]Conn
	where   string
}

func (r *runner) failf(format string, args ...any) {
	r.t.Helper()
	r.t.Fatalf("%s: %s", r.where, fmt.Sprintf(format, args...))
}

func (r *runner) run(s step) {
	if s.Bind != "" {
		r.bind(s)
		return
	}
	c := r.conn(s.As)
	switch {
	case s.WhoAmI != "":
		if reply := c.WhoAmI(); reply.Code != success || reply.Value != r.expand(s.WhoAmI) {
			r.failf("WhoAmI gave %+v, want %s", reply, s.WhoAmI)
		}
	case s.Sees != nil || s.Unseen != nil:
		r.checkSight(c, s)
	case s.Search != "":
		r.checkSearch(c, s)
	case s.Read != "":
		r.checkRead(c, s)
	case s.Compare != "":
		a := r.attributes(s.With)[0]
		r.expect(s, c.Compare(directory.CompareRequest{DN: r.expand(s.Compare), Attribute: a.Name, Value: a.Values[0]}))
	case s.Needs != nil:
		r.checkNeeds(c, s)
	default:
		r.checkWrite(c, s)
	}
}

func (r *runner) conn(name string) Conn {
	switch {
	case r.conns[name] != nil:
	case name == "anonymous":
		r.conns[name] = r.connect()
	default:
		r.bind(step{As: name, Bind: "$" + name, Password: new(passwordPrefix + name)})
	}
	return r.conns[name]
}

func (r *runner) bind(s step) {
	if s.Password == nil {
		r.failf("the bind has no password")
	}
	c := r.connect()
	r.expect(s, c.Bind(r.expand(s.Bind), r.expand(*s.Password)))
	if s.As != "" {
		r.conns[s.As] = c
	}
}

func (r *runner) expect(s step, reply Reply) {
	if matched := r.expand(s.Matched); reply.Code != s.Code || reply.Matched != matched {
		r.failf("got %d (%s) with matchedDN %q, want %d with %q", reply.Code, reply.Message, reply.Matched, s.Code, matched)
	}
}

var reference = regexp.MustCompile(`\$[a-z]+`)

func (r *runner) expand(text string) string {
	return reference.ReplaceAllStringFunc(text, func(name string) string {
		value, ok := r.names[name[1:]]
		if !ok {
			r.failf("%s is not defined", name)
		}
		return value
	})
}

func (r *runner) expandAll(texts []string) []string {
	var expanded []string
	for _, text := range texts {
		expanded = append(expanded, r.expand(text))
	}
	return expanded
}

func (r *runner) attributes(set attributes) []directory.Attribute {
	var list []directory.Attribute
	for _, name := range slices.Sorted(maps.Keys(set)) {
		list = append(list, directory.Attribute{Name: name, Values: r.expandAll(set[name])})
	}
	return list
}
