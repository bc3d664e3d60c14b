package directory_test

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/report"
	"example.com/ambit/internal/scenario"
)

// sheet keeps a report's rows by their first cell.
type sheet struct {
	head report.Head
	rows map[string]map[string]string
}

func (s *sheet) Begin(head report.Head) error {
	s.head, s.rows = head, map[string]map[string]string{}
	return nil
}

func (s *sheet) Row(cells []string) error {
	s.rows[cells[0]] = map[string]string{}
	for i, cell := range cells {
		s.rows[cells[0]][s.head.Columns[i].Name] = cell
	}
	return nil
}

func (o *office) report(c *directory.Caller, req directory.ReportRequest) map[string]map[string]string {
	o.Helper()
	var s sheet
	o.must(o.d.Report(o.Context(), c, req, &s))
	return s.rows
}

// matching returns one attribute of the entries that a search finds.
func (o *office) matching(c *directory.Caller, base string, scope directory.Scope, text, attribute string) map[string]string {
	f, err := filter.Parse(text)
	o.must(err)
	found := map[string]string{}
	req := directory.SearchRequest{Base: base, Scope: scope, Filter: f, Attributes: []string{attribute}}
	_, err = o.d.Search(o.Context(), c, req, func(e *directory.Entry) error {
		found[e.DN] = ""
		for _, a := range e.Attributes {
			found[e.DN] = a.Values[0]
		}
		return nil
	})
	o.must(err)
	return found
}

const isAccount = "(|(objectClass=account)(objectClass=person))"

// reportingBureau has one of everything in each of several places, and runners who see different parts.
func reportingBureau(t *testing.T) (b *bureau, runners []string) {
	b = newBureau(t)
	apac := b.add("dc=apac,"+scenario.Suffix, "objectClass: domain", "description: far away")
	b.set(officeDomain, "description: not for those below")
	for i, parent := range []string{bureauTeam, officeSales, officeDomain, apac} {
		n := strconv.Itoa(i)
		b.hireIn(parent, "locked"+n, "ambitLocked: TRUE")
		b.stock(parent, "free"+n)
		b.stock(bureauTeam, "held"+n, b.hireIn(parent, "holder"+n))
		b.stock(parent, "senior"+n, b.hireIn(parent, "senior"+n, "ambitPrivilege: view-user", "ambitLevel: 200"))
		b.add("cn=group,"+parent, "objectClass: groupOfNames")
		robot, _ := b.service("robot" + n)
		if parent != officeDomain {
			b.move(robot, parent)
		}
	}
	b.set("cn=group,"+apac, "member: "+b.dn["parent"])
	b.appoint(officeDomain, "blind", "ambitPrivilege: view-authenticator")
	b.appoint(officeDomain, "wide", "ambitPrivilege: view-user|view-group")
	b.set(b.dn["wide"], "ambitDomainScope: "+apac)
	runners = []string{"maker", "parent", "domain", "blind", "wide", "global"}
	for _, uid := range runners {
		b.set(b.dn[uid], "+ambitPrivilege: run-reports")
	}
	return b, append(runners, "first")
}

func TestReportsHoldWhatSearchFinds(t *testing.T) {
	b, runners := reportingBureau(t)
	b.wait(100 * 24 * time.Hour)
	loggedOn := ""
	for _, uid := range runners {
		c := b.by(uid)
		loggedOn += "(entryDN=" + b.dn[uid] + ")"
		for _, base := range []string{scenario.Suffix, officeSales} {
			for _, r := range []struct{ name, filter, column, attribute string }{
				{"accounts", isAccount, "role", "ambitRole"},
				{"authenticators", "(objectClass=ambitAuthenticator)", "assignedTo", "ambitAssignedTo"},
				{"containers", "(&(|(objectClass=domain)(objectClass=organizationalUnit))(!(entryDN=" + scenario.Suffix + ")))", "description", "description"},
				{"administrators", "(ambitPrivilege=*)", "level", "ambitLevel"},
				{"locked", "(ambitLocked=TRUE)", "failures", "ambitLockCount"},
				{"dormant", "(&" + isAccount + "(!(|(ambitServiceUser=TRUE)" + loggedOn + ")))", "uid", "uid"},
				{"keys", "(ambitServiceUser=TRUE)", "uid", "uid"},
			} {
				got := map[string]string{}
				for dn, row := range b.report(c, directory.ReportRequest{Name: r.name, Base: base}) {
					got[dn] = row[r.column]
					b.checkCounts(c, r.name, row)
				}
				want := b.matching(c, base, directory.ScopeSubtree, r.filter, r.attribute)
				if !maps.Equal(got, want) || uid == "first" && len(got) == 0 {
					t.Errorf("%s of %s as %s:\n got %v\nwant %v", r.name, base, uid, got, want)
				}
			}
		}
	}
}

func (b *bureau) checkCounts(c *directory.Caller, name string, row map[string]string) {
	base, scope, filters := row["dn"], directory.ScopeOne, map[string]string{}
	switch name {
	case "containers":
		filters = map[string]string{
			"accounts": isAccount, "administrators": "(ambitPrivilege=*)", "groups": "(objectClass=groupOfNames)", "authenticators": "(ambitSerial=*)",
		}
	case "accounts":
		base, scope, filters["authenticators"] = scenario.Suffix, directory.ScopeSubtree, "(ambitAssignedTo="+row["dn"]+")"
	}
	for column, text := range filters {
		if want := len(b.matching(c, base, scope, text, "1.1")); row[column] != strconv.Itoa(want) {
			b.Errorf("%s counts %s %s, and search %d", row["dn"], row[column], column, want)
		}
	}
}

func TestReportOfLogonsCountsSeenAccounts(t *testing.T) {
	b, runners := reportingBureau(t)
	callers := map[string]*directory.Caller{}
	for _, uid := range runners {
		callers[uid] = b.by(uid)
	}
	b.wait(24 * time.Hour)
	const plain = "(&" + isAccount + "(!(|(ambitServiceUser=TRUE)(ambitLocked=TRUE)(uid=holder*)(uid=senior*))))"
	for dn := range b.matching(b.d.Owner(), scenario.Suffix, directory.ScopeSubtree, plain, "1.1") {
		b.must(b.try(dn, officePassword))
		b.must(b.try(dn, officePassword))
		b.expect(b.try(dn, "wrong"), "52e")
	}
	b.expect(b.try("nobody@emea", "wrong"), "52e")
	b.wait(24 * time.Hour)
	for uid, c := range callers {
		for _, base := range []string{scenario.Suffix, officeSales} {
			n, unknown := len(b.matching(c, base, directory.ScopeSubtree, plain, "1.1")), 0
			if uid == "first" && base == scenario.Suffix {
				unknown = 1
			}
			want := b.asJSON(map[string]map[string]string{
				"2030-01-02": {"day": "2030-01-02", "succeeded": strconv.Itoa(2 * n), "failed": strconv.Itoa(n + unknown), "accounts": strconv.Itoa(n)},
				"2030-01-03": {"day": "2030-01-03", "succeeded": "0", "failed": "0", "accounts": "0"},
			})
			if got := b.asJSON(b.report(c, directory.ReportRequest{Name: "logons", Base: base, Days: 2})); got != want {
				t.Errorf("%s as %s:\n got %s\nwant %s", base, uid, got, want)
			}
		}
	}
}

func TestReportCells(t *testing.T) {
	b := newBureau(t)
	robot, _ := b.service("robot", "ambitPrivilege: unlock-user", "ambitDisabled: TRUE")
	b.wait(5 * 24 * time.Hour)
	b.by("maker")
	b.wait(10 * 24 * time.Hour)
	for _, c := range []struct {
		directory.ReportRequest
		dn, column, want string
	}{
		{directory.ReportRequest{Name: "keys"}, robot, "ageDays", "15"},
		{directory.ReportRequest{Name: "accounts"}, robot, "state", "disabled"},
		{directory.ReportRequest{Name: "accounts"}, b.dn["maker"], "lastLogon", "2030-01-06T00:00:00Z"},
		{directory.ReportRequest{Name: "administrators"}, robot, "privileges", "view-user unlock-user"},
		{directory.ReportRequest{Name: "administrators"}, robot, "scope", officeDomain},
		{directory.ReportRequest{Name: "dormant", Days: 10}, b.dn["maker"], "idleDays", "10"},
		{directory.ReportRequest{Name: "dormant", Days: 11}, b.dn["maker"], "idleDays", ""},
		{directory.ReportRequest{Name: "dormant", Days: 11}, clerk, "idleDays", "15"},
	} {
		if got := b.report(b.d.Owner(), c.ReportRequest)[c.dn][c.column]; got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestReportRefusals(t *testing.T) {
	b := newBureau(t)
	b.set(b.dn["parent"], "+ambitPrivilege: run-reports")
	for _, c := range []struct {
		runner string
		directory.ReportRequest
		want string
	}{
		{"maker", directory.ReportRequest{Name: "accounts"}, "missing-privilege"},
		{"parent", directory.ReportRequest{Name: "accounts", Base: bureauMaster}, "no such entry"},
		{"parent", directory.ReportRequest{Name: "accounts", Base: "dc=absent," + scenario.Suffix}, "no such entry"},
		{"parent", directory.ReportRequest{Name: "users"}, "the reports are accounts, "},
		{"parent", directory.ReportRequest{Name: "accounts", Days: 3}, "takes no days"},
		{"parent", directory.ReportRequest{Name: "logons", Days: 1 << 30}, "between 1 and 3660"},
	} {
		var s sheet
		if got := answerOf(b.d.Report(b.Context(), b.by(c.runner), c.ReportRequest, &s)); !strings.Contains(got, c.want) || s.rows != nil {
			t.Errorf("%+v: got %q and %v", c, got, slices.Collect(maps.Keys(s.rows)))
		}
	}
}
