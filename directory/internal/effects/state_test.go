package effects

import (
	"fmt"
	"slices"
	"strings"

	"example.com/ambit/internal/place"
)

// faults lists what must never be so, whoever wrote it.
func (s *snapshot) faults() []violation {
	if !s.examined {
		s.examined, s.found = true, append(s.nameFaults(), s.accountFaults()...)
	}
	return slices.Clone(s.found)
}

func (s *snapshot) nameFaults() (found []violation) {
	type name struct {
		domain place.ID
		text   string
	}
	owners := make(map[name]place.ID, len(s.all))
	claim := func(e *entry, n name, rule string) {
		n.text = strings.ToLower(n.text)
		if other := owners[n]; other != 0 && other != e.ID {
			found = append(found, violation{rule, fmt.Sprintf("%q of #%d and #%d", n.text, min(other, e.ID), max(other, e.ID))})
		}
		owners[n] = e.ID
	}
	for _, e := range s.all {
		if logon := s.logonNames[e.ID]; logon != "" {
			claim(e, name{e.domain(), "sAMAccountName=" + logon}, "a sAMAccountName finds one account or group of a domain")
		}
		if e.Kind != place.Account {
			continue
		}
		for _, uid := range e.values("uid") {
			claim(e, name{text: uid + "@" + s.byID[e.domain()].value("dc")}, "a bind name leads to one account")
		}
		for _, principal := range e.values("userPrincipalName") {
			claim(e, name{text: principal}, "a bind name leads to one account")
		}
	}
	return found
}

func (s *snapshot) accountFaults() (found []violation) {
	for _, e := range s.all {
		check := func(holds bool, rule string) {
			if !holds {
				found = append(found, violation{rule, fmt.Sprintf("#%d", e.ID)})
			}
		}
		if e.Kind != place.Account {
			continue
		}
		scope := s.refs(e, "ambitDomainScope")
		forMaster := slices.ContainsFunc(e.values("ambitPrivilege"), func(p string) bool { return slices.Contains(masterPrivileges, p) })
		check(len(scope) == 0 || len(e.above) == 2 && e.Parent != place.MasterID && !slices.Contains(scope, place.MasterID),
			"a domain scope stands directly in a domain, and has nothing to do with master")
		check(!forMaster || e.Parent == place.MasterID, "the privileges over all domains stand directly in master")
		check(!e.isAdministrator() || e.ID == place.FirstID || e.value("ambitLevel") != "", "an administrator has a level")
		check(e.Secrets.Password == "" || !e.flag("ambitServiceUser"), "a service user has no password")
		check(e.Secrets.Key == "" || e.flag("ambitServiceUser"), "only a service user has a key")
	}
	return found
}
