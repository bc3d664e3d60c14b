package activedirectory

import (
	"slices"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"
)

var bySurname = []string{alice, bob, mustChange, zoe, disabled, locked, expired, jsmith}

func listStaff(controls ...ldap.Control) *ldap.SearchRequest {
	return with(query(staff, ldap.ScopeSingleLevel, anything, "1.1"), controls...)
}

func TestSort(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	c := s.as(t, admin)
	must(t, c.replace(alice, "description", "a", "z"))
	for keys, want := range map[string][]string{
		"sn":                         bySurname,
		"sn:caseIgnoreOrderingMatch": bySurname,
		"-sAMAccountName":            {zoe, mustChange, locked, jsmith, expired, disabled, bob, alice},
		"mail -sn":                   {alice, zoe, jsmith, expired, locked, disabled, mustChange, bob},
		"-description uid":           {disabled, expired, jsmith, locked, mustChange, zoe, bob, alice}, // by the least value
		"accountExpires sn":          append([]string{expired}, except(bySurname, expired)...),
		"userPassword:2.5.13.18 sn":  bySurname,
	} {
		same(t, keys, dns(c.search(listStaff(sortBy(strings.Fields(keys)...)))), want...)
		paged, err := c.SearchWithPaging(listStaff(sortBy(strings.Fields(keys)...)), 3)
		must(t, err)
		same(t, keys+", paged", dns(paged), want...)
	}

	limited := listStaff(sortBy("sn"))
	limited.SizeLimit = 2
	first, err := c.Search(limited)
	wantCode(t, err, 4)
	same(t, "within a size limit", dns(first), bySurname[:2]...)

	for _, keys := range [][]string{{"noSuchAttr"}, {"sn:1.2.3"}, {"sn:integerOrderingMatch"}, slices.Repeat([]string{"sn"}, 9), slices.Repeat([]string{"sn"}, 99)} {
		control := sortBy(keys...)
		paged, err := c.SearchWithPaging(listStaff(control), 3)
		must(t, err)
		same(t, keys[0]+", unsorted", dns(paged), staffers...)
		control.Criticality = true
		_, err = c.Search(listStaff(control))
		wantCode(t, err, 12)
	}
}

func TestSortedPagesFollowChanges(t *testing.T) {
	t.Parallel()
	c := newSite(t).as(t, admin)
	paging := ldap.NewControlPaging(4)
	page := c.search(listStaff(sortBy("sn"), paging))
	paging.SetCookie(ldap.FindControl(page.Controls, ldap.ControlTypePaging).(*ldap.ControlPaging).Cookie)
	for _, other := range [][]ldap.Control{{paging}, {sortBy("-sn"), paging}} {
		_, err := c.Search(listStaff(other...))
		wantCode(t, err, 53, "different search")
	}
	must(t, c.Del(ldap.NewDelRequest(locked, nil)))
	must(t, c.ModifyDN(ldap.NewModifyDNRequest(expired, "uid=expired", true, groups)))
	same(t, "the second page", dns(c.search(listStaff(sortBy("sn"), paging))), disabled, jsmith)
}

func TestVirtualListView(t *testing.T) {
	t.Parallel()
	c := newSite(t).as(t, lookup)
	for _, tc := range []struct {
		name     string
		control  ldap.Control
		position string
		want     []string
	}{
		{"the start", window(2, 1, atOffset(1, 0)), "1", bySurname[:2]},
		{"the middle", window(1, 1, atOffset(4, 8)), "4", bySurname[2:5]},
		{"in proportion", window(0, 0, atOffset(50, 100)), "4", bySurname[3:4]},
		{"the end", window(1, 5, atOffset(100, 100)), "8", bySurname[6:]},
		{"past the end", window(1, 1, atOffset(20, 0)), "9", bySurname[7:]},
		{"everything", window(1<<40, 1<<40, atOffset(3, 0)), "3", bySurname},
		{"a value", window(0, 1, atValue("m")), "4", bySurname[3:5]},
		{"a value past all", window(1, 1, atValue("zz")), "9", bySurname[7:]},
	} {
		result := c.search(listStaff(sortBy("sn"), tc.control))
		same(t, tc.name, dns(result), tc.want...)
		same(t, tc.name+": position, count, result", leaves(t, result.Controls, oidWindowResult), tc.position, "8", "0")
	}
	empty := c.search(with(query(staff, ldap.ScopeSingleLevel, "(uid=nobody)"), sortBy("sn"), window(1, 1, atOffset(1, 0))))
	same(t, "an empty list", leaves(t, empty.Controls, oidWindowResult), "0", "0", "0")

	first := window(0, 1, atOffset(1, 0))
	for _, tc := range []struct {
		controls []ldap.Control
		code     uint16
	}{
		{[]ldap.Control{first}, 76},
		{[]ldap.Control{sortBy("sn"), window(0, 0, atOffset(9, 8))}, 76},
		{[]ldap.Control{sortBy("sn"), first, ldap.NewControlPaging(2)}, 53},
		{[]ldap.Control{sortBy("noSuchAttr"), first}, 12},
		{[]ldap.Control{sortBy("uSNChanged"), window(0, 0, atValue("x"))}, 18},
	} {
		_, err := c.Search(listStaff(tc.controls...))
		wantCode(t, err, tc.code)
	}
}
