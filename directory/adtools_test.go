package directory_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/filter"
	"example.com/ambit/internal/scenario"
)

// What is the same as in Samba is shown in e2e/differential. Here is what depends on rights, settings or the clock.

func (o *office) expectFound(c *directory.Caller, text string, want ...string) {
	o.Helper()
	f, err := filter.Parse(text)
	o.must(err)
	var got []string
	req := directory.SearchRequest{Base: scenario.Suffix, Scope: directory.ScopeSubtree, Filter: f, PageSize: 1}
	for first := true; first || req.After != nil; first = false {
		req.After, err = o.d.Search(o.Context(), c, req, func(e *directory.Entry) error {
			got = append(got, e.DN)
			return nil
		})
		o.must(err)
	}
	if !slices.Equal(got, want) {
		o.Errorf("%s finds %q, want %q", text, got, want)
	}
}

func TestPolicyAndStateInADsAttributes(t *testing.T) {
	const day = 24 * time.Hour
	o := newOffice(t, directory.Options{
		Passwords: directory.PasswordPolicy{MinLength: 9, History: 4, MaxAge: 10 * day},
		Lockout:   directory.Lockout{Threshold: 2, Duration: time.Minute},
	})
	for attribute, want := range map[string]string{
		"maxPwdAge": "-8640000000000", "minPwdLength": "9", "pwdHistoryLength": "4", "lockoutThreshold": "2", "lockoutDuration": "-600000000",
	} {
		o.expectValue(officeDomain, attribute, want)
		o.expectValue(scenario.Suffix, attribute, want)
	}
	fileTime := func(d time.Duration) string { return fmt.Sprint(ad.FileTime(o.now().Add(d).Unix())) }
	omar := o.hire("omar")
	o.expectValue(omar, "msDS-UserPasswordExpiryTimeComputed", fileTime(10*day))
	o.expectValue(omar, "pwdChangedTime", "20300101000000Z")
	o.expectValue(omar, "lastLogonTimestamp", "")
	o.wait(day)
	c := o.as(omar)
	o.expectValue(omar, "lastLogonTimestamp", fileTime(0))
	o.expectFound(c, "(maxPwdAge=*)") // it sees the domain as a bare path
	o.expect(o.try(omar, "wrong"), "52e")
	o.expectValue(omar, "badPwdCount", "1")
	o.expect(o.try(omar, "wrong"), "52e")
	o.expectValue(omar, "msDS-User-Account-Control-Computed", "16")
	o.wait(9 * day)
	o.expectValue(omar, "msDS-User-Account-Control-Computed", "8388608")
	const want = "comment: AcceptSecurityContext error, data 532, v1db1: the password has expired"
	if err := o.try(omar, officePassword); !strings.HasSuffix(fmt.Sprint(err), want) {
		t.Errorf("got %v, want the end %q", err, want)
	}
}

func TestADsNamesLeadOnlyToWhatIsSeen(t *testing.T) {
	o := newOffice(t, directory.Options{})
	apac := o.add("dc=apac,"+scenario.Suffix, "objectClass: domain")
	boss := o.hireIn(officeSales, "boss", "ambitPrivilege: view-user|update-user", "ambitLevel: 1")
	omar := o.add("uid=omar,"+officeSales, "objectClass: user", "cn: Omar", "manager: "+boss)
	unseen := o.add("uid=kim,"+apac, "objectClass: user", "cn: Kim", "manager: "+boss)
	c := o.as(boss)
	if found, err := o.search(c, boss, directory.ScopeBase, "directReports"); err != nil || found[boss] != omar {
		t.Errorf("directReports: %q, %v", found, err)
	}

	const users = "cn=Domain Users,"
	o.expectFound(o.d.Owner(), "(|(sAMAccountName=domain users)(uid=omar))", users+"dc=master,"+scenario.Suffix, users+officeDomain, omar, users+apac)
	o.expectFound(c, "(primaryGroupToken=513)", users+officeDomain)
	o.expectFound(o.d.Owner(), "(objectClass=group)")
	_, err := o.search(c, users+apac, directory.ScopeBase, "cn")
	o.expect(err, "no such entry")
	sids, _ := o.search(c, officeDomain, directory.ScopeBase, "objectSid")
	found, err := o.search(c, fmt.Sprintf("<SID=%x>", ad.WithRID(sids[officeDomain], 513)), directory.ScopeBase, "cn")
	if !maps.Equal(found, map[string]string{users + officeDomain: "Domain Users"}) {
		t.Errorf("RID 513: %q, %v", found, err)
	}

	ids, _ := o.search(o.d.Owner(), unseen, directory.ScopeBase, "entryUUID")
	for _, name := range []string{"<GUID=" + ids[unseen] + ">", "<GUID=00000000-0000-0000-0000-000000000001>"} {
		o.expect(o.setAs(c, name, "description: x"), "no such entry")
		o.expect(o.setAs(c, omar, "manager: "+name), "manager: value 1 names no entry")
	}
}

func TestHashesAreTakenOnlyWhenAllowed(t *testing.T) {
	const hash = "userPassword: {SHA}5en6G6MezRroT3XKqkdPOmY/BfQ=" // of "secret"
	o := newOffice(t, directory.Options{})
	omar := o.hire("omar")
	if err := o.setAs(o.d.Owner(), omar, hash); !strings.Contains(fmt.Sprint(err), "passwords.accept_hashes") {
		t.Errorf("the refusal does not name the setting: %v", err)
	}
	o.d.Reconfigure(t.Context(), directory.Options{Passwords: directory.PasswordPolicy{AcceptHashes: true}}, "")
	o.must(o.setAs(o.as(omar), omar, hash))
	o.expect(o.try(omar, "secret"), "ok")
	ann := o.hire("ann")
	asAnn := o.as(ann)
	o.set(ann, "pwdLastSet: 0")
	o.expect(o.setAs(asAnn, ann, hash), "a password that must be changed is sent as itself, since a hash could be of the old one")
	o.expect(o.setAs(o.d.Owner(), omar, "userPassword: {SSHA}!"), "userPassword: the hash is malformed")
	role := o.add("cn=reader,"+officeDomain, "objectClass: organizationalRole|simpleSecurityObject", hash)
	o.expect(o.try(role, "secret"), "ok")
}

func TestOnesOwnPasswordBringsItsDay(t *testing.T) {
	o := newOffice(t, directory.Options{})
	omar := o.hire("omar")
	o.set(omar, "+objectClass: shadowAccount")
	c, today := o.as(omar), fmt.Sprint(o.now().Unix()/86400)
	o.expect(o.setAs(c, omar, "shadowLastChange: "+today), "missing-privilege")
	o.expect(o.setAs(c, omar, "userPassword: a new one", "shadowLastChange: 99999"), "missing-privilege")
	o.must(o.setAs(c, omar, "userPassword: a new one", "shadowLastChange: "+today))
	o.expectValue(omar, "shadowLastChange", today)
}

func TestACopyIsAddedWithoutWhatWasComputed(t *testing.T) {
	o := newOffice(t, directory.Options{})
	omar := o.hire("omar")
	ann := o.add("cn=ann,"+officeDomain, "objectClass: user", "sAMAccountName: ann", "streetAddress: 1 Main St", "manager: "+omar)
	team := o.add("cn=team,"+officeDomain, "objectClass: group", "member: "+omar+"|"+ann)
	for dn, edited := range map[string][]string{omar: {"uid"}, team: {"cn"}, ann: {"cn", "sAMAccountName"}} {
		name := "copy-" + edited[len(edited)-1]
		req := directory.AddRequest{DN: edited[0] + "=" + name + "," + officeSales}
		_, err := o.d.Search(t.Context(), o.d.Owner(), directory.SearchRequest{Base: dn}, func(e *directory.Entry) error {
			for _, a := range e.Attributes {
				a.Values = slices.Clone(a.Values)
				if slices.Contains(edited, a.Name) {
					a.Values = []string{name}
				}
				req.Attributes = append(req.Attributes, a)
			}
			return nil
		})
		o.must(err)
		o.must(o.d.Add(t.Context(), o.d.Owner(), req))
		o.expectValue(req.DN, "sAMAccountName", name)
		o.expectValue(req.DN, "memberOf", "")
	}
}

func TestNoOpJudgesAndChangesNothing(t *testing.T) {
	leader, follower, _ := newPair(t, directory.Options{MakerChecker: directory.MakerChecker{Operations: []directory.Operation{directory.DeleteUser}}})
	omar, maker := follower.hire("omar"), follower.hire("maker", "ambitPrivilege: delete-user")
	request := directory.DeleteRequest{DN: omar, Conditions: directory.Conditions{NoOp: true}}
	for _, o := range []*office{leader, follower} {
		o.expect(o.d.Delete(t.Context(), o.d.Owner(), request), "no-operation")
		o.expect(o.d.Delete(t.Context(), o.as(maker), request), "no-operation") // and it does not wait for approval
		if got := answerOf(o.d.Delete(t.Context(), o.as(omar), request)); got == "ok" || got == "no-operation" {
			t.Errorf("one who may not delete gets %q", got)
		}
		o.expectValue(omar, "uid", "omar")
	}
}

// A store may have defined, in its own way, what has since become built in.
func TestAStoresOwnDefinitionsKeepTheirMeaning(t *testing.T) {
	const text = "EQUALITY caseIgnoreMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.15 )\n"
	const definitions = "attributetype ( 1.2.840.113556.1.4.12 NAME 'badPwdCount' " + text +
		"attributetype ( 1.3.6.1.4.1.99999.1 NAME 'isDeleted' " + text +
		"attributetype ( 1.3.6.1.4.1.99999.2 NAME 'homeMDB' " + text +
		"attributetype ( 1.2.840.113556.1.4.74 NAME 'shoeSize' " + text + // the OID of maxPwdAge
		"objectclass ( 1.3.6.1.4.1.99999.4 NAME 'vip' SUP contact AUXILIARY )\n" +
		"objectclass ( 1.3.6.1.4.1.99999.3 NAME 'contact' AUXILIARY MAY ( badPwdCount $ isDeleted $ homeMDB $ shoeSize ) )\n"
	o := newOffice(t, directory.Options{})
	_, err := o.d.Import(t.Context(), o.d.Owner(), directory.ImportRequest{SchemaFiles: importFiles("own.schema", definitions)})
	o.must(err)
	ann := o.add("cn=ann,"+officeDomain, "objectClass: user|contact|vip", "badPwdCount: many", "isDeleted: perhaps", "homeMDB: north", "shoeSize: 44")
	var export strings.Builder
	_, err = o.d.Export(t.Context(), o.d.Owner(), directory.ExportRequest{}, &export)
	o.must(err)
	check := func() {
		t.Helper()
		o.expectFound(o.d.Owner(), "(&(badPwdCount=MANY)(isDeleted=perhaps)(homeMDB=north)(shoeSize=44)(objectClass=contact)(sAMAccountType=805306368))", ann)
		_, err = o.d.Search(t.Context(), o.d.Owner(), directory.SearchRequest{Base: ann, Attributes: []string{"*", "+"}}, func(e *directory.Entry) error {
			if text := textOf(e); strings.Count(text, "badPwdCount") != 1 || !strings.Contains(text, `badPwdCount: ["many"]`) {
				t.Errorf("the entry reads %s", text)
			}
			return nil
		})
		o.must(err)
		published, _ := o.search(nil, "cn=Subschema", directory.ScopeBase, "attributeTypes")
		if all := published["cn=Subschema"]; strings.Count(all, "'badPwdCount'") != 1 || strings.Count(all, "1.2.840.113556.1.4.74 ") != 1 {
			t.Error("a name or an OID is published twice")
		}
	}
	o.restart()
	check()
	o.restart(func() {
		o.path = t.TempDir()
		o.must(directory.Init(o.path, scenario.Suffix, officePassword, o.options))
	})
	_, err = o.d.Import(t.Context(), o.d.Owner(), directory.ImportRequest{Files: importFiles("export", export.String())})
	o.must(err)
	check()
}
