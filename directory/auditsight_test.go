package directory_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

const auditorRights = "ambitPrivilege: view-audit|view-user|view-group"

// expectNoTrace holds that a text is in the whole log, and not in what an auditor is shown.
func (o *office) expectNoTrace(auditor *directory.Caller, text string) {
	o.Helper()
	if !strings.Contains(fmt.Sprint(o.records(o.d.Owner(), directory.AuditQuery{})), text) {
		o.Errorf("%q is not on record at all", text)
	}
	for _, r := range o.records(auditor, directory.AuditQuery{}) {
		if strings.Contains(fmt.Sprint(r), text) {
			o.Errorf("the auditor learns of %q: %+v", text, r)
		}
	}
}

func TestAuditorLearnsNothingOfUnseenEntries(t *testing.T) {
	o := newOffice(t, directory.Options{})
	auditor := o.as(o.hire("auditor", auditorRights, "ambitLevel: 10"))
	apac := o.add("dc=apac,"+scenario.Suffix, "objectClass: domain")
	omar, victor := o.hire("omar"), o.hire("victor", "ambitPrivilege: update-user", "ambitLevel: 80")

	o.must(o.setAs(o.as(victor), omar, "description: seen", "seeAlso: "+victor))
	r := o.records(auditor, directory.AuditQuery{Limit: 1})[0]
	if r.Target != omar || len(r.Changes) != 1 || r.Actor+r.Address+r.Protocol+r.Hash != "" {
		t.Errorf("a change by an unseen administrator shows as %+v", r)
	}
	if found := o.records(auditor, directory.AuditQuery{Actor: "victor"}); found != nil {
		t.Errorf("a query matches an unseen actor: %+v", found)
	}
	o.guess(victor, "52e")
	o.expect(o.addAs(o.d.Owner(), victor, "objectClass: account"), "the name is taken")
	o.expectNoTrace(auditor, "victor")

	o.guess("nobody@emea", "52e")
	o.expectNoTrace(auditor, "nobody")

	promoted := o.hire("promoted")
	o.set(promoted, "ambitPrivilege: run-reports", "ambitLevel: 200")
	o.remove(promoted)
	o.expectNoTrace(auditor, "run-reports")

	emigrant := o.hire("emigrant")
	group := o.add("cn=staff,"+officeDomain, "objectClass: posixGroup", "gidNumber: 1", "memberUid: emigrant")
	o.move(emigrant, apac)
	o.set(group, "-memberUid: emigrant")
	o.expectNoTrace(auditor, "emigrant")

	team := o.add("ou=team,"+o.add("ou=merger,"+apac, "objectClass: organizationalUnit"), "objectClass: organizationalUnit")
	o.hireIn(team, "lena")
	o.expectNoTrace(o.as(o.hireIn(o.move(team, officeDomain), "helen", auditorRights)), "merger")

	_, err := o.d.VerifyAudit(t.Context(), auditor)
	o.expect(err, "out-of-scope")
}

// Nothing is deleted here, so each name in a record belongs to an entry that a search can judge.
func TestAuditShowsWhatASearchShows(t *testing.T) {
	o := newOffice(t, directory.Options{})
	random := rand.New(rand.NewPCG(3, 1)) //nolint:gosec // repeatable on purpose
	pick := func(from []string) string { return from[random.IntN(len(from))] }
	level := func() string { return fmt.Sprint("ambitLevel: ", random.IntN(3)) }
	containers := []string{officeDomain, officeSales, o.add("dc=n9000,"+scenario.Suffix, "objectClass: domain")}
	var leaves, auditors []string
	for n := range 150 {
		name := fmt.Sprintf("n%04d", n)
		switch choice := random.IntN(8); {
		case choice == 0:
			containers = append(containers, o.add("ou="+name+","+pick(containers), "objectClass: organizationalUnit"))
		case choice == 1 || leaves == nil:
			leaves = append(leaves, o.hireIn(pick(containers), name))
		case choice == 2:
			auditors = append(auditors, o.hireIn(pick(containers), name, auditorRights+"|update-user", level()))
		case choice == 3:
			members := "member: " + pick(slices.Concat(leaves, auditors))
			leaves = append(leaves, o.add("cn="+name+","+pick(containers), "objectClass: groupOfNames", members))
		case choice == 4:
			i := random.IntN(len(leaves))
			leaves[i] = o.move(leaves[i], pick(containers))
		case choice == 5 && auditors != nil:
			o.set(pick(auditors), level())
		case choice == 6 && auditors != nil:
			_ = o.setAs(o.as(pick(auditors)), pick(leaves), "description: x") // a refusal is as good
		default:
			o.set(pick(leaves), "seeAlso: "+pick(slices.Concat(leaves, auditors, containers)))
		}
	}
	for _, dn := range auditors {
		c := o.as(dn)
		found, err := o.search(c, scenario.Suffix, directory.ScopeSubtree, "1.1")
		o.must(err)
		records := o.records(c, directory.AuditQuery{})
		if len(records) == 0 || records[0].Action != "bind" || records[0].Actor != dn {
			t.Errorf("%s is not shown its own bind", dn)
		}
		seen := fmt.Sprint(found)
		for _, r := range records {
			for _, token := range nameToken.FindAllString(fmt.Sprint(r), -1) {
				if !strings.Contains(seen, token) {
					t.Errorf("%s cannot find %s, and is shown %+v", dn, token, r)
				}
			}
		}
	}
}
