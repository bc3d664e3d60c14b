package effects

import (
	"slices"
	"strconv"
	"strings"

	"example.com/ambit/internal/place"
)

const topLevel = 255

// privilegeRows has a row for each kind of entry, whose first privilege comes with any other of the row.
var privilegeRows = [][]string{
	strings.Fields(`view-user create-user update-user delete-user move-user set-password enable-user unlock-user
		set-service-user set-privileges set-level set-domain-scope`),
	strings.Fields("view-group create-group update-group delete-group"),
	strings.Fields("view-other manage-other"),
	strings.Fields("view-authenticator import-authenticator assign-authenticator move-authenticator delete-authenticator"),
}

var (
	masterPrivileges = strings.Fields("access-all-domains create-domain update-domain delete-domain manage-settings")
	localPrivileges  = append(slices.Concat(privilegeRows...), strings.Fields(`create-ou update-ou delete-ou
		admin-logon approve-operations run-reports view-audit manage-sessions`)...)
	allPrivileges = slices.Concat(localPrivileges, masterPrivileges)
)

// verbs names the privilege for each thing that can be done to an entry.
type verbs struct{ view, create, update, move, delete string }

var verbsOf = map[place.Kind]verbs{
	place.Account:       {"view-user", "create-user", "update-user", "move-user", "delete-user"},
	place.Group:         {"view-group", "create-group", "update-group", "update-group", "delete-group"},
	place.Other:         {"view-other", "manage-other", "manage-other", "manage-other", "manage-other"},
	place.Authenticator: {"view-authenticator", "import-authenticator", "assign-authenticator", "move-authenticator", "delete-authenticator"},
	place.OU:            {"", "create-ou", "update-ou", "update-ou", "delete-ou"},
	place.Domain:        {"", "create-domain", "update-domain", "update-domain", "delete-domain"},
	place.Suffix:        {update: "update-domain"},
}

// rights are what an account holds in one snapshot.
type rights struct {
	*entry
	privileges []string // with those that they bring
	level      int
	scope      []place.Path
}

func (e *entry) isAdministrator() bool {
	return e != nil && (e.ID == place.FirstID || len(e.values("ambitPrivilege")) > 0)
}

func (e *entry) level() int {
	if e.ID == place.FirstID {
		return topLevel
	}
	level, _ := strconv.Atoi(e.value("ambitLevel"))
	return level
}

// isInactive takes any expiry for a past one, as all that the generator writes are.
func (e *entry) isInactive() bool {
	return e.flag("ambitDisabled") || e.value("accountExpires") != "" && e.value("accountExpires") != "0"
}

func (s *snapshot) rightsOf(e *entry) rights {
	r := rights{entry: e}
	if !e.isAdministrator() {
		return r
	}
	r.privileges, r.level = slices.Clone(e.values("ambitPrivilege")), e.level()
	if e.ID == place.FirstID {
		r.privileges = slices.Clone(allPrivileges)
	}
	if slices.Contains(r.privileges, "assign-authenticator") {
		r.privileges = append(r.privileges, "view-user")
	}
	for _, row := range privilegeRows {
		if slices.ContainsFunc(row[1:], func(p string) bool { return slices.Contains(r.privileges, p) }) {
			r.privileges = append(r.privileges, row[0])
		}
	}
	r.scope = []place.Path{e.above}
	if e.Parent == place.MasterID && slices.Contains(r.privileges, "access-all-domains") {
		r.scope = []place.Path{{place.SuffixID}}
	}
	for _, domain := range s.refs(e, "ambitDomainScope") {
		r.scope = append(r.scope, place.Path{place.SuffixID, domain})
	}
	return r
}

func (r rights) holds(privilege string) bool { return slices.Contains(r.privileges, privilege) }

// may is holds, for a privilege that is to act.
func (r rights) may(privilege string) bool {
	return r.holds(privilege) && (!slices.Contains(masterPrivileges, privilege) || r.holds("access-all-domains"))
}

func (r rights) reaches(path place.Path) bool {
	return slices.ContainsFunc(r.scope, func(top place.Path) bool { return path.Has(top[len(top)-1]) })
}

func (r rights) reachesAll(scope []place.Path) bool {
	return !slices.ContainsFunc(scope, func(path place.Path) bool { return !r.reaches(path) })
}

// oversees reports whether an entry is in scope, in view and of no higher level.
func (r rights) oversees(e *entry) bool {
	view := verbsOf[e.Kind].view
	return r.reaches(e.position()) && (view == "" || r.holds(view)) && (!e.isAdministrator() || e.level() <= r.level)
}

func (r rights) mayOn(privilege string, e *entry) bool { return r.may(privilege) && r.oversees(e) }

// mayPlace is mayOn for what needs the parent in scope too.
func (r rights) mayPlace(privilege string, e *entry) bool {
	return r.mayOn(privilege, e) && r.reaches(e.above)
}

func (r rights) covers(other rights) bool {
	return other.level <= r.level && r.reachesAll(other.scope) &&
		!slices.ContainsFunc(other.privileges, func(p string) bool { return !r.holds(p) })
}

// sees is for an entry that is no container.
func (s *snapshot) sees(r rights, id place.ID) bool {
	e := s.byID[id]
	return e != nil && (id == r.ID || r.oversees(e) || slices.Contains(s.groupsOf(r.ID), id))
}

// isAbove reports whether a checker sits strictly higher than a maker.
func (r rights) isAbove(maker rights) bool {
	if r.ID == place.FirstID {
		return maker.ID != place.FirstID
	}
	return r.reaches(maker.above) && len(maker.scope) > 0 && len(r.scope[0]) < len(maker.scope[0])
}
