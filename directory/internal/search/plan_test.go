package search_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

const (
	planSuffix   = "dc=example,dc=com"
	planDomain   = "dc=corp," + planSuffix
	planUnit     = "ou=unit," + planDomain
	planPassword = "a password"
)

// planned is a directory with entries that are named in every way that the indexes must know.
type planned struct {
	*directory.Directory
	t       *testing.T
	path    string
	now     func() time.Time
	env     *view.Env
	entries []map[string][]string
}

func (p *planned) check(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

func (p *planned) add(dn string, pairs ...string) string {
	request := directory.AddRequest{DN: dn}
	for pair := range slices.Chunk(pairs, 2) {
		request.Attributes = append(request.Attributes, directory.Attribute{Name: pair[0], Values: strings.Split(pair[1], "|")})
	}
	p.check(p.Add(p.t.Context(), p.Owner(), request))
	return dn
}

func newPlanned(t *testing.T) *planned {
	path := t.TempDir()
	p := &planned{t: t, path: path, now: time.Now}
	opts := directory.Options{Now: func() time.Time { return p.now() }, Hasher: credential.NewHasher(credential.Cost{MemoryKiB: 8, Passes: 1}, 1, 1)}
	p.check(directory.Init(path, planSuffix, planPassword, opts))
	var err error
	p.Directory, err = directory.Open(path, opts)
	p.check(err)
	t.Cleanup(func() { p.check(p.Close()) })

	p.add(planDomain, "objectClass", "domain", "associatedDomain", "corp.example.com")
	p.add(planUnit, "objectClass", "organizationalUnit")
	last := p.add("uid=desk,"+planUnit, "objectClass", "user", "cn", "Desk", "userPassword", planPassword, "ambitPrivilege", "view-user|view-group")
	nested := last
	for i := range 8 {
		n, parent := fmt.Sprint(i), []string{planUnit, planDomain, planUnit}[i%3]
		first := p.add("cn=Zoë Müller "+n+","+parent, "objectClass", "user", "uid", "zoe"+n+"|alias"+n, "givenName", "Zoë", "sn", "Müller",
			"userPrincipalName", "z"+n+"@corp.example.com", "manager", last, "userAccountControl", fmt.Sprint(512+i%2*2))
		last = p.add("mail=m"+n+"@example.com,"+parent, "objectClass", "inetOrgPerson", "uid", "m"+n, "cn", "M", "sn", "M", "displayName", "Em "+n, "manager", first)
		nested = p.add("cn=team"+n+","+parent, "objectClass", "group", "sAMAccountName", "old-team"+n, "member", first+"|"+nested)
		p.add("cn=m"+n+","+parent, "objectClass", "posixGroup", "gidNumber", n, "memberUid", "m"+n+"|stranger")
		p.add("cn=unique"+n+","+parent, "objectClass", "groupOfUniqueNames", "uniqueMember", last+"|"+nested)
	}
	p.check(p.Rename(t.Context(), p.Owner(), directory.RenameRequest{DN: last, NewRDN: "title=Renamed", NewParent: planUnit}))

	all := directory.SearchRequest{Base: planSuffix, Scope: directory.ScopeSubtree, Filter: filter.Filter{Op: filter.And}, Attributes: []string{"*", "+", "tokenGroups"}}
	_, err = p.Search(t.Context(), p.Owner(), all, func(e *directory.Entry) error {
		values := map[string][]string{}
		for _, a := range e.Attributes {
			values[a.Name] = slices.Clone(a.Values)
		}
		p.entries = append(p.entries, values)
		return nil
	})
	p.check(err)
	return p
}

// openStore closes the directory, and gives the test its store.
func (p *planned) openStore() {
	p.check(p.Close())
	var err error
	p.env, err = view.NewEnv(proto.WithDefaults(proto.Options{}))
	p.check(err)
	p.env.Suffix, err = schema.Builtin().ParseName(planSuffix)
	p.check(err)
	p.env.Store, err = store.Open(filepath.Join(p.path, "store"), store.Options{Logger: slog.New(slog.DiscardHandler), CacheBytes: 1 << 20})
	p.check(err)
	p.t.Cleanup(func() { p.check(p.env.Store.Close()) })
}

// bothWays returns what a filter matches for an account among the indexes' candidates, if there are any, and in a scan.
func (p *planned) bothWays(account string, f filter.Filter) (byIndex, byScan []place.ID, indexed bool) {
	p.check(p.env.Inspect(p.t.Context(), func(v *view.Viewer) error {
		v.EffectiveRights = *v.RightsOf(v.Raw.ResolveBindName(account).Account)
		byIndex, byScan, indexed = search.BothWays(v, f)
		return nil
	}))
	return byIndex, byScan, indexed
}

func TestIndexes(t *testing.T) {
	p := newPlanned(t)
	p.openStore()
	t.Run("serve lookups", p.lookUp)
	t.Run("agree with a scan", p.agree)
}

func (p *planned) lookUp(t *testing.T) {
	const zoe, team = "cn=Zoë Müller 0," + planUnit, "cn=team0," + planUnit
	stored := p.entries[slices.IndexFunc(p.entries, func(e map[string][]string) bool { return e["entryDN"][0] == zoe })]
	var filters []filter.Filter
	for name := range strings.FieldsSeq("objectGUID objectSid entryUUID distinguishedName name sAMAccountName userPrincipalName uSNChanged whenChanged") {
		filters = append(filters, filter.Filter{Op: filter.Equal, Attribute: name, Value: stored[name][0]})
	}
	for _, text := range []string{
		"(sAMAccountName=old-team1)", "(sAMAccountName=unique1)", "(sAMAccountName=zo*)", "(userPrincipalName=m1@corp.example.com)",
		"(name=unit)", "(name=Ren*)", "(objectGUID=" + stored["entryUUID"][0] + ")", "(anr=Müller Zo)", "(anr=em)", "(anr==m1)",
		"(uSNChanged>=40)", "(whenChanged>=20000101000000.0Z)", "(objectCategory=group)", "(objectClass=group)", "(sAMAccountType=268435456)",
		"(member=" + zoe + ")", "(memberOf=" + team + ")", "(member:1.2.840.113556.1.4.1941:=" + zoe + ")", "(memberOf:1.2.840.113556.1.4.1941:=" + team + ")",
		"(&(objectCategory=person)(objectClass=user)(!(userAccountControl:1.2.840.113556.1.4.803:=2))(|(sAMAccountName=zoe0)(mail=zoe0)))",
	} {
		f, err := filter.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		filters = append(filters, f)
	}
	for _, f := range filters {
		if byIndex, byScan, indexed := p.bothWays("admin", f); !indexed || len(byIndex) == 0 || !slices.Equal(byIndex, byScan) {
			t.Errorf("%s: indexed is %v and finds %v; a scan finds %v", f, indexed, byIndex, byScan)
		}
	}
}

var plannedAttributes = strings.Fields(`sAMAccountName sAMAccountType userPrincipalName distinguishedName name objectGUID objectSid objectCategory
	objectClass userAccountControl groupType tokenGroups whenChanged uSNChanged member uniqueMember memberUid memberOf manager uid cn displayName mail`)

func (p *planned) randomFilter(r *rand.Rand, depth int) filter.Filter {
	op := []filter.Op{filter.And, filter.Or, filter.Or, filter.Not}[r.IntN(4)]
	if depth > 0 && r.IntN(2) == 0 {
		f := filter.Filter{Op: op, Children: []filter.Filter{p.randomFilter(r, depth-1)}}
		if op != filter.Not {
			f.Children = append(f.Children, p.randomFilter(r, depth-1))
		}
		return f
	}
	f := filter.Filter{Op: filter.Equal, Attribute: plannedAttributes[r.IntN(len(plannedAttributes))]}
	for f.Value == "" {
		if values := p.entries[r.IntN(len(p.entries))][f.Attribute]; len(values) > 0 {
			f.Value = values[r.IntN(len(values))]
		}
	}
	switch r.IntN(10) {
	case 0:
		f.Value = strings.ToUpper(f.Value)
	case 1, 2:
		f.Op, f.Initial, f.Value = filter.Substrings, f.Value[:1+r.IntN(len(f.Value))], ""
	case 3:
		f.Op = filter.GreaterOrEqual
	case 4:
		f.Op, f.Rule = filter.Extensible, "1.2.840.113556.1.4.1941"
	case 5:
		f.Attribute = []string{"anr", "name", "sAMAccountName", "userPrincipalName"}[r.IntN(4)]
	}
	return f
}

func (p *planned) agree(t *testing.T) {
	const rounds = 1000
	r, telling := rand.New(rand.NewPCG(4, 1941)), 0
	for i := range rounds {
		f := p.randomFilter(r, 2)
		byIndex, byScan, indexed := p.bothWays([]string{"admin", "desk@corp"}[i%2], f)
		if indexed && !slices.Equal(byIndex, byScan) {
			t.Errorf("round %d, %s: the indexes find %v, a scan %v", i, f, byIndex, byScan)
		}
		if indexed && len(byScan) > 0 {
			telling++
		}
	}
	if telling < rounds/5 {
		t.Errorf("only %d filters used an index and matched something", telling)
	}
}

// withWideEntry adds an entry of many values, and returns a filter that looks through them many times.
func withWideEntry(t *testing.T) (p *planned, dn string, costly filter.Filter) {
	p = newPlanned(t)
	values := make([]string, 1000)
	for i := range values {
		values[i] = fmt.Sprint("value ", i)
	}
	dn = p.add("ou=wide,"+planUnit, "objectClass", "organizationalUnit", "description", strings.Join(values, "|"))
	costly, err := filter.Parse("(!(|" + strings.Repeat("(description=*none*)", 500) + "))")
	p.check(err)
	return p, dn, costly
}

func TestTheWorkOnOneEntryIsBounded(t *testing.T) {
	p, dn, costly := withWideEntry(t)
	search := func(ctx context.Context, limit time.Duration) error {
		_, err := p.Search(ctx, p.Owner(), directory.SearchRequest{Base: dn, Filter: costly, TimeLimit: limit}, func(*directory.Entry) error {
			return errors.New("an entry was sent on half a filter")
		})
		return err
	}
	if err := search(t.Context(), time.Nanosecond); directory.FaultOf(err) != directory.TimeLimitExceeded {
		t.Errorf("with a time limit: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	p.now = func() time.Time { cancel(); return time.Now() } // just as the search begins
	if err := search(ctx, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("when cancelled: %v", err)
	}
	if err := p.Delete(t.Context(), p.Owner(), directory.DeleteRequest{DN: dn, Conditions: directory.Conditions{Assertion: &costly}}); directory.FaultOf(err) != directory.LimitExceeded {
		t.Errorf("as an assertion: %v", err)
	}
}
