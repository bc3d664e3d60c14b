package directory_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

// The oracle: the administration model once more, as plainly as it can be
// written, over the whole tree as its owner reads it.

type entryKind int

const (
	kindSuffix entryKind = iota
	kindDomain
	kindOU
	kindAccount
	kindGroup
	kindOther
)

var (
	containerKinds = []entryKind{kindSuffix, kindDomain, kindOU}

	// The first privilege of a row comes with each of the others.
	privilegeRows = [][]string{
		{
			"view-user", "create-user", "update-user", "delete-user", "move-user", "set-password", "enable-user",
			"unlock-user", "set-service-user", "set-privileges", "set-level", "set-domain-scope", "assign-authenticator",
		},
		{"view-group", "create-group", "update-group", "delete-group"},
		{"view-other", "manage-other"},
		{"view-authenticator", "import-authenticator", "assign-authenticator", "move-authenticator", "delete-authenticator"},
	}
	masterOnly     = []string{"access-all-domains", "create-domain", "update-domain", "delete-domain", "manage-settings"}
	anywhere       = slices.Concat(slices.Concat(privilegeRows[:3]...), []string{"create-ou", "update-ou", "delete-ou", "view-audit"})
	referenceTypes = []string{"member", "memberUid", "manager", "seeAlso", "ambitDomainScope"}

	privilegesFor = map[entryKind]struct{ view, create, update, move, remove string }{
		kindSuffix:  {"", "", "update-domain", "update-domain", "delete-domain"},
		kindDomain:  {"", "create-domain", "update-domain", "update-domain", "delete-domain"},
		kindOU:      {"", "create-ou", "update-ou", "update-ou", "delete-ou"},
		kindAccount: {"view-user", "create-user", "update-user", "move-user", "delete-user"},
		kindGroup:   {"view-group", "create-group", "update-group", "update-group", "delete-group"},
		kindOther:   {"view-other", "manage-other", "manage-other", "manage-other", "manage-other"},
	}
)

// fact is an entry as it really is.
type fact struct {
	id, dn string
	kind   entryKind
	parent *fact
	values map[string][]string
	refers map[string][]*fact // in step with values
}

type truth struct{ all []*fact } // sorted by DN

func (tr *trial) readTruth() truth {
	reply := tr.owner.Search(scenario.Query{
		Base: scenario.Suffix, Scope: directory.ScopeSubtree, Filter: "(objectClass=*)", Attributes: []string{"*", "+"},
	})
	if reply.Code != 0 {
		tr.failf("the owner cannot read: %+v", reply)
	}
	var w truth
	byName := map[string]*fact{}
	for _, e := range reply.Entries {
		f := &fact{dn: e.DN, values: valuesByName(e), refers: map[string][]*fact{}}
		f.id, f.kind = f.first("entryUUID"), f.classify()
		w.all, byName[f.dn] = append(w.all, f), f
		if f.kind == kindAccount {
			byName[f.first("uid")] = f
		}
	}
	slices.SortFunc(w.all, func(a, b *fact) int { return strings.Compare(a.dn, b.dn) })
	for _, f := range w.all {
		_, above, _ := strings.Cut(f.dn, ",")
		f.parent = byName[above]
		for _, name := range append([]string{"memberOf", "creatorsName", "modifiersName"}, referenceTypes...) {
			for _, value := range f.values[name] {
				if byName[value] == nil {
					tr.failf("%s of %s dangles: %s", name, f.dn, value)
				}
				f.refers[name] = append(f.refers[name], byName[value])
			}
		}
	}
	return w
}

func valuesByName(e directory.Entry) map[string][]string {
	values := make(map[string][]string, len(e.Attributes))
	for _, a := range e.Attributes {
		slices.Sort(a.Values)
		values[a.Name] = a.Values
	}
	return values
}

func (w truth) find(is func(*fact) bool) *fact {
	if i := slices.IndexFunc(w.all, is); i >= 0 {
		return w.all[i]
	}
	return nil
}

func (w truth) where(is func(*fact) bool) []*fact {
	return slices.DeleteFunc(slices.Clone(w.all), func(f *fact) bool { return !is(f) })
}

func (w truth) named(dn string) *fact { return w.find(func(f *fact) bool { return f.dn == dn }) }
func (w truth) same(as *fact) *fact   { return w.find(func(f *fact) bool { return f.id == as.id }) }

func (w truth) ofKind(kinds ...entryKind) []*fact {
	return w.where(func(f *fact) bool { return slices.Contains(kinds, f.kind) })
}

func (f *fact) String() string {
	return fmt.Sprint(f.dn, " level ", f.values["ambitLevel"], " ", f.values["ambitPrivilege"], f.values["ambitDomainScope"])
}

func (f *fact) first(name string) string {
	if len(f.values[name]) == 0 {
		return ""
	}
	return f.values[name][0]
}

func (f *fact) is(class string) bool { return slices.Contains(f.values["objectClass"], class) }

func (f *fact) classify() entryKind {
	switch {
	case f.dn == scenario.Suffix:
		return kindSuffix
	case f.is("domain"):
		return kindDomain
	case f.is("organizationalUnit"):
		return kindOU
	case strings.HasPrefix(f.dn, "uid="):
		return kindAccount
	case f.is("groupOfNames"), f.is("posixGroup"):
		return kindGroup
	}
	return kindOther
}

func (f *fact) rdn() string {
	rdn, _, _ := strings.Cut(f.dn, ",")
	return rdn
}

func (f *fact) domain() *fact {
	for f != nil && f.kind != kindDomain {
		f = f.parent
	}
	return f
}

// under compares identities, so it also works between two states of the tree.
func (f *fact) under(top *fact) bool { return f != nil && (f.id == top.id || f.parent.under(top)) }

func (f *fact) administers() bool { return len(f.values["ambitPrivilege"]) > 0 }
func (f *fact) disabled() bool    { return f.first("ambitDisabled") == "TRUE" }
func (f *fact) service() bool     { return f.first("ambitServiceUser") == "TRUE" }

func (f *fact) level() int {
	level, _ := strconv.Atoi(f.first("ambitLevel")) // none counts as 0
	return level
}

func (f *fact) holds(privilege string) bool {
	held := f.values["ambitPrivilege"]
	for _, row := range privilegeRows {
		if row[0] == privilege {
			return slices.ContainsFunc(row, func(p string) bool { return slices.Contains(held, p) })
		}
	}
	return slices.Contains(held, privilege)
}

// may is holds, less the privileges that lie idle without access-all-domains.
func (f *fact) may(privilege string) bool {
	return f.holds(privilege) && (!slices.Contains(masterOnly, privilege) || f.holds("access-all-domains"))
}

func (f *fact) scope() []*fact {
	switch {
	case !f.administers():
		return nil
	case f.holds("access-all-domains"):
		return []*fact{f.parent.parent}
	}
	return append([]*fact{f.parent}, f.refers["ambitDomainScope"]...)
}

func (f *fact) reaches(targets ...*fact) bool {
	return !slices.ContainsFunc(targets, func(target *fact) bool { return !slices.ContainsFunc(f.scope(), target.under) })
}

func (f *fact) outranks(other *fact) bool { return f.administers() && f.level() > other.level() }

func (f *fact) covers(other *fact) bool {
	lacks := func(privilege string) bool { return !f.holds(privilege) }
	return f.administers() && !other.outranks(f) && f.reaches(other.scope()...) &&
		!slices.ContainsFunc(other.values["ambitPrivilege"], lacks)
}

func (f *fact) role() string {
	switch {
	case f.dn == scenario.Admin:
		return "first"
	case !f.administers():
		return "user"
	case f.parent.dn == scenario.Master:
		return "global"
	case f.parent.kind == kindDomain:
		return "delegated"
	}
	return "ou"
}

type visibility int

const (
	hidden visibility = iota
	barePath
	whole
)

// sight says how one account sees each entry.
type sight map[*fact]visibility

func (w truth) sightOf(account *fact) sight {
	s := sight{account: whole}
	for _, f := range w.all {
		view := privilegesFor[f.kind].view
		if account.reaches(f) && (view == "" || account.holds(view)) && !f.outranks(account) {
			s[f] = whole
		}
	}
	for _, group := range w.groupsOf(account, func(*fact) bool { return true }) {
		s[group] = whole
	}
	for _, f := range w.all {
		for above := f.parent; s[f] == whole && above != nil; above = above.parent {
			s[above] = max(s[above], barePath)
		}
	}
	return s
}

// groupsOf follows membership upwards, through the groups that pass.
func (w truth) groupsOf(member *fact, pass func(*fact) bool) []*fact {
	chain := []*fact{member}
	for i := 0; i < len(chain); i++ {
		chain = append(chain, w.where(func(group *fact) bool {
			listed := slices.Contains(group.refers["member"], chain[i]) || slices.Contains(group.refers["memberUid"], chain[i])
			return listed && pass(group) && !slices.Contains(chain[1:], group)
		})...)
	}
	return chain[1:]
}

func (s sight) sees(f *fact) bool { return s[f] != hidden }

// values returns what is seen of an attribute.
func (s sight) values(f *fact, name string) []string {
	if s[f] != whole && !slices.Contains(pathAttributes(f), name) {
		return nil
	}
	var seen []string
	for i, value := range f.values[name] {
		if f.refers[name] == nil || s.sees(f.refers[name][i]) {
			seen = append(seen, value)
		}
	}
	return seen
}

func pathAttributes(f *fact) []string {
	naming, _, _ := strings.Cut(f.dn, "=")
	return []string{"objectClass", naming, "entryUUID"}
}
