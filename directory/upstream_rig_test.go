package directory_test

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory"
	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/rig"
)

// The base below which slapd has its people, and the domain that it backs.
const (
	farBase    = ",ou=base," + rig.Suffix
	nearDomain = ",dc=corp," + rig.Suffix
)

// backed is a directory in front of a slapd. Its methods take DNs without the
// base or the domain. An account's password is "secret of" and its first uid.
type backed struct {
	*directory.Directory
	t     *testing.T
	slapd *rig.Slapd
	far   *ldap.Conn
	now   time.Time
}

func newBacked(t *testing.T, u directory.Upstream, entries ...string) *backed {
	t.Helper()
	t.Parallel()
	rig.Require(t, "slapd")
	b := &backed{t: t, now: time.Now()}
	var err error
	b.slapd, err = rig.NewSlapd(t.TempDir(), rig.SlapdOptions{Password: "root", Database: "dbnosync\naccess to * by self write by * read"})
	b.must(err)
	b.must(b.slapd.Load(t.Context(), strings.NewReader("dn: "+rig.Suffix+"\nobjectClass: domain\ndc: example\n\n"+
		"dn: "+farBase[1:]+"\nobjectClass: organizationalUnit\nou: base\n")))
	b.must(b.slapd.Start(t.Context()))
	t.Cleanup(b.slapd.Kill)
	b.far, err = ldap.DialURL("ldap://" + b.slapd.LDAP)
	b.must(err)
	t.Cleanup(func() { _ = b.far.Close() })
	b.must(b.far.Bind(rig.FirstAdministrator, "root"))
	b.farAdd(entries...)

	data, options := filepath.Join(t.TempDir(), "data"), directory.Options{
		Hasher: credential.NewHasher(credential.Cost{}, 2, 16), Lockout: directory.Lockout{Threshold: 3},
		Now: func() time.Time { return b.now },
	}
	b.must(directory.Init(data, rig.Suffix, "first secret", options))
	b.Directory, err = directory.Open(data, options)
	b.must(err)
	u.Domain, u.Config = "corp", upstream.Config{
		URLs: []string{"ldap://" + b.slapd.LDAP}, BaseDN: farBase[1:], Timeout: time.Minute,
		BindDN: cmp.Or(u.BindDN, rig.FirstAdministrator), BindPassword: cmp.Or(u.BindPassword, "root"),
	}
	detach, err := b.AttachUpstreams([]directory.Upstream{u})
	b.must(err)
	t.Cleanup(func() {
		detach()
		b.must(b.Close())
	})
	b.sync()
	return b
}

func (b *backed) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *backed) refuses(err error, fault directory.Fault, text string) {
	b.t.Helper()
	if err == nil || directory.FaultOf(err) != fault || !strings.Contains(err.Error(), text) {
		b.t.Errorf("got %v, want fault %d with %q", err, fault, text)
	}
}

// attributesByName makes an OU of ou=, an account of uid=, and a POSIX group of cn=.
func attributesByName(dn string) map[string][]string {
	rdn, _, _ := strings.Cut(dn, ",")
	kind, name, _ := strings.Cut(rdn, "=")
	return map[string]map[string][]string{
		"ou":  {"objectClass": {"organizationalUnit"}, "ou": {name}},
		"cn":  {"objectClass": {"posixGroup"}, "cn": {name}, "gidNumber": {"100"}},
		"uid": {"objectClass": {"inetOrgPerson"}, "uid": {name}, "cn": {name}, "sn": {name}, "userPassword": {"secret of " + name}},
	}[kind]
}

func (b *backed) farAdd(dns ...string) {
	b.t.Helper()
	for _, dn := range dns {
		request := ldap.NewAddRequest(dn+farBase, nil)
		for name, values := range attributesByName(dn) {
			request.Attribute(name, values)
		}
		b.must(b.far.Add(request))
	}
}

func (b *backed) farSet(dn, name string, values ...string) {
	b.t.Helper()
	request := ldap.NewModifyRequest(dn+farBase, nil)
	request.Replace(name, values)
	b.must(b.far.Modify(request))
}

func (b *backed) farMove(from, to string) {
	b.t.Helper()
	rdn, parent, _ := strings.Cut(to+farBase, ",")
	b.must(b.far.ModifyDN(ldap.NewModifyDNRequest(from+farBase, rdn, true, parent)))
}

func (b *backed) farDelete(dns ...string) {
	b.t.Helper()
	for _, dn := range dns {
		b.must(b.far.Del(ldap.NewDelRequest(dn+farBase, nil)))
	}
}

func (b *backed) add(dn string) {
	b.t.Helper()
	request := directory.AddRequest{DN: dn + nearDomain}
	for name, values := range attributesByName(dn) {
		if name == "userPassword" {
			values = []string{"local secret"}
		}
		request.Attributes = append(request.Attributes, directory.Attribute{Name: name, Values: values})
	}
	b.must(b.Add(b.t.Context(), b.Owner(), request))
}

func (b *backed) set(dn, name string, values ...string) error {
	change := directory.Change{Op: directory.ChangeReplace, Attribute: directory.Attribute{Name: name, Values: values}}
	return b.Modify(b.t.Context(), b.Owner(), directory.ModifyRequest{DN: dn + nearDomain, Changes: []directory.Change{change}})
}

func (b *backed) move(from, to string) error {
	rdn, parent, _ := strings.Cut(to+nearDomain, ",")
	return b.Rename(b.t.Context(), b.Owner(), directory.RenameRequest{DN: from + nearDomain, NewRDN: rdn, NewParent: parent, DeleteOldRDN: true})
}

func (b *backed) bind(uid, password string) error {
	c, err := b.Bind(b.t.Context(), directory.BindRequest{Name: uid + "@corp", Password: password})
	c.Close()
	return err
}

// sync checks that a dry run foretells the sync, that the sync has one conflict
// for each text, and that it leaves a sound store and nothing for the next one to write.
func (b *backed) sync(conflicts ...string) directory.SyncReport {
	b.t.Helper()
	run := func(dryRun bool) directory.SyncReport {
		b.t.Helper()
		report, err := b.SyncUpstream(b.t.Context(), b.Owner(), "corp", dryRun)
		b.must(err)
		return report
	}
	planned, done := run(true), run(false)
	if fmt.Sprint(planned.Changes, planned.Conflicts) != fmt.Sprint(done.Changes, done.Conflicts) {
		b.t.Errorf("planned %v\n   done %v", planned, done)
	}
	if len(done.Conflicts) != len(conflicts) || slices.ContainsFunc(conflicts, func(text string) bool { return !strings.Contains(fmt.Sprint(done.Conflicts), text) }) {
		b.t.Errorf("got the conflicts %v, want %q", done.Conflicts, conflicts)
	}
	before := b.lastRecord()
	if again := run(false); len(again.Changes) > 0 || again.Fetched > 0 || b.lastRecord().Number != before.Number {
		b.t.Errorf("a second sync did %+v", again)
	}
	_, err := b.Verify(b.t.Context(), func(problem string) { b.t.Error(problem) })
	b.must(err)
	return planned
}

func (b *backed) lastRecord() (last directory.AuditRecord) {
	b.must(b.Audit(b.t.Context(), b.Owner(), directory.AuditQuery{Limit: 1}, func(r directory.AuditRecord) error {
		last = r
		return nil
	}))
	return last
}

// has checks which entries of the domain match a filter.
func (b *backed) has(text string, want ...string) {
	b.t.Helper()
	f, err := filter.Parse(text)
	b.must(err)
	var got []string
	request := directory.SearchRequest{Base: nearDomain[1:], Scope: directory.ScopeChildren, Filter: f}
	_, err = b.Search(b.t.Context(), b.Owner(), request, func(e *directory.Entry) error {
		got = append(got, strings.TrimSuffix(e.DN, nearDomain))
		return nil
	})
	b.must(err)
	slices.Sort(got)
	if !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		b.t.Errorf("%s: got %q, want %q", text, got, want)
	}
}
