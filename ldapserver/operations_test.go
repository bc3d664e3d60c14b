package ldapserver

import (
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory"
	"example.com/ambit/directory/filter"
	"example.com/ambit/internal/constants"
)

func attribute(name string, values ...string) directory.Attribute {
	return directory.Attribute{Name: name, Values: values}
}

func TestRequestsReachTheDirectory(t *testing.T) {
	r := newRig(t, Config{})
	c := r.client()
	check := func(err error, want any) {
		t.Helper()
		must(t, err)
		got, caller := r.dir.last()
		if _, isBind := want.(directory.BindRequest); !reflect.DeepEqual(got, want) || (caller == nil) != isBind {
			t.Errorf("the directory got %+v from %p, want %+v", got, caller, want)
		}
	}
	check(c.Bind(`CORP\dana`, "right"), directory.BindRequest{
		Name: `CORP\dana`, Password: "right", Origin: directory.Origin{Address: netip.MustParseAddr("127.0.0.1"), Protocol: "ldap"},
	})

	values := []string{"one", "", "\x04\x01\xff", strings.Repeat("é", 70000)}
	add := ldap.NewAddRequest("cn=a", []ldap.Control{ldap.NewControlManageDsaIT(true)})
	add.Attribute("photo", values)
	check(c.Add(add), directory.AddRequest{DN: "cn=a", Attributes: []directory.Attribute{attribute("photo", values...)}})

	modify := ldap.NewModifyRequest("cn=a", nil)
	modify.Add("a", values)
	modify.Delete("b", nil)
	modify.Replace("c", []string{""})
	modify.Increment("d", "-2")
	check(c.Modify(modify), directory.ModifyRequest{DN: "cn=a", Changes: []directory.Change{
		{Op: directory.ChangeAdd, Attribute: attribute("a", values...)},
		{Op: directory.ChangeDelete, Attribute: attribute("b")},
		{Op: directory.ChangeReplace, Attribute: attribute("c", "")},
		{Op: directory.ChangeIncrement, Attribute: attribute("d", "-2")},
	}})

	check(c.Del(ldap.NewDelRequest("cn=a", nil)), directory.DeleteRequest{DN: "cn=a"})
	check(c.ModifyDN(ldap.NewModifyDNRequest("cn=a", "cn=b", false, "")), directory.RenameRequest{DN: "cn=a", NewRDN: "cn=b"})
	check(c.ModifyDN(ldap.NewModifyDNRequest("cn=a", "cn=b", true, "ou=c")),
		directory.RenameRequest{DN: "cn=a", NewRDN: "cn=b", DeleteOldRDN: true, NewParent: "ou=c"})

	for value, want := range map[string]bool{"yes": true, "no": false} {
		holds, err := c.Compare("cn=a", "sn", value)
		check(err, directory.CompareRequest{DN: "cn=a", Attribute: "sn", Value: value})
		if holds != want {
			t.Errorf("comparing %q gave %v", value, holds)
		}
	}
	for password, want := range map[string]string{"chosen": "", "": "generated"} {
		result, err := c.PasswordModify(ldap.NewPasswordModifyRequest("dn:uid=omar", "old", password))
		check(err, directory.PasswordRequest{Account: "uid=omar", Old: "old", New: password})
		if result.GeneratedPassword != want {
			t.Errorf("the generated password is %q, want %q", result.GeneratedPassword, want)
		}
	}

	_, err := c.Search(ldap.NewSearchRequest("ou=a", ldap.ScopeChildren, ldap.DerefAlways, 7, 9, true, "(cn=*)", []string{"cn", "+"}, nil))
	check(err, directory.SearchRequest{
		Base: "ou=a", Scope: directory.ScopeChildren, Filter: filter.Filter{Op: filter.Present, Attribute: "cn"},
		Attributes: []string{"cn", "+"}, TypesOnly: true, SizeLimit: 7, TimeLimit: 9 * time.Second, RootDSE: r.rootDSE,
	})
	if who, err := c.WhoAmI(nil); err != nil || who.AuthzID != "dn:uid=dana" {
		t.Errorf("WhoAmI = %+v, %v", who, err)
	}
	r.counted("modify_dn success", 2)
	r.counted("compare compareTrue", 1)
}

func TestFiltersDecodeAsTheirTextParses(t *testing.T) {
	r := newRig(t, Config{})
	c := r.client()
	for _, text := range []string{
		`(cn=a\2a\00\ff)`, "(cn=)", "(a>=1)", "(a<=1)", "(a~=b)", "(a=b*)", "(a=*b)", "(a=*b*)", "(a=b*c*d*e)",
		"(&(a=1)(|(b=2)(!(c=*))))", "(ou:dn:=x)", "(cn:2.5.13.5:=x)", "(:dn:caseExactMatch:=x)",
	} {
		_, err := c.Search(&ldap.SearchRequest{BaseDN: "ou=a", Filter: text})
		must(t, err)
		want, err := filter.Parse(text)
		must(t, err)
		request, _ := r.dir.last()
		if got := request.(directory.SearchRequest).Filter; !reflect.DeepEqual(got, want) {
			t.Errorf("%s arrived as %#v, want %#v", text, got, want)
		}
	}
}

func TestEntriesArriveWhole(t *testing.T) {
	result, err := newRig(t, Config{}).client().Search(&ldap.SearchRequest{BaseDN: "count=1000", Filter: "(a=*)"})
	must(t, err)
	if len(result.Entries) != 1000 {
		t.Fatalf("%d entries", len(result.Entries))
	}
	for i, got := range result.Entries {
		want := numberedEntry(i)
		if got.DN != want.DN || !slices.Equal(got.GetAttributeValues("description"), want.Attributes[0].Values) || got.Attributes[1].Name != "mail" {
			t.Fatalf("entry %d is %+v", i, got)
		}
	}
}

func TestRootDSE(t *testing.T) {
	controls := []string{
		ldap.ControlTypePaging, ldap.ControlTypeServerSideSorting, "2.16.840.1.113730.3.4.9",
		ldap.ControlTypeDirSync, ldap.ControlTypeSyncRequest,
		"1.3.6.1.1.12", "1.3.6.1.1.13.1", "1.3.6.1.1.13.2", ldap.ControlTypeSubtreeDelete, "1.2.840.113556.1.4.1413",
		ldap.ControlTypeBeheraPasswordPolicy, "1.3.6.1.4.1.4203.1.10.2", "1.3.6.1.4.1.4203.666.5.2", ldap.ControlTypeManageDsaIT,
	}
	for _, last := range []string{"1339", "417", "2064", "2065", "801", "1340", "619", "2239", "2066"} {
		controls = append(controls, "1.2.840.113556.1.4."+last)
	}
	serverTLS, _ := certificate(t)
	for _, cfg := range []Config{{}, {TLS: serverTLS, Version: "1.2"}} {
		result, err := newRig(t, cfg).client().Search(&ldap.SearchRequest{Filter: "(objectClass=*)"})
		must(t, err)
		e := result.Entries[0]
		if slices.Contains(e.GetAttributeValues("supportedExtension"), oidStartTLS) != (cfg.TLS != nil) ||
			!slices.Equal(e.GetAttributeValues("supportedControl"), controls) ||
			e.GetAttributeValue("supportedLDAPVersion") != "3" || e.GetAttributeValue("vendorVersion") != cfg.Version {
			t.Errorf("the root DSE is %+v", rootDSE(cfg))
		}
	}
}

func TestEveryFaultHasItsCode(t *testing.T) {
	r := newRig(t, Config{})
	c := r.client()
	codes := []uint16{80, 2, 3, 4, 11, 16, 17, 18, 19, 20, 21, 32, 34, 49, 50, 50, 51, 52, 53, 64, 65, 66, 68, 69, 122, 76}
	if faults := constants.Count(t, "../directory/internal/proto", "Fault"); faults != len(codes) {
		t.Errorf("%d faults have %d codes", faults, len(codes))
	}
	for fault, want := range codes {
		err := c.Del(ldap.NewDelRequest(fmt.Sprint("fault=", fault), nil))
		got, ok := errors.AsType[*ldap.Error](err)
		if !ok || got.ResultCode != want || want != 80 && (got.MatchedDN != "dc=near" || got.Err.Error() != "refused") {
			t.Errorf("fault %d gave %v, want code %d", fault, err, want)
		}
	}
	if r.seen.get("delete ") > 0 {
		t.Error("a result code has no name")
	}
}

func TestInternalErrorsAndPanicsCostOneRequest(t *testing.T) {
	r := newRig(t, Config{})
	w := r.wire()
	for _, dn := range []string{"cn=broken", "cn=panic"} {
		for _, op := range []string{searchOp(dn, anyEntry), deleteOp(dn), bindOp(dn, "secret")} {
			if got := w.send(msg(1, op)).expect(1, other).message; got != errInternal.message {
				t.Errorf("the client was told %q", got)
			}
		}
	}
	w.login()
	r.counted("panic", 3)
	if !r.seen.logged("disk on fire") || !r.seen.logged("the fake was asked to") || r.seen.logged("secret") {
		t.Error("the log should hold both causes and no password")
	}
}

// requestCases are requests that reach no further than the server, or only just.
var requestCases = []struct {
	name    string
	message string
	want    resultCode
}{
	{"long-form lengths", "\x30\x84\x00\x00\x00\x0d\x02\x01\x01\x4a\x84\x00\x00\x00\x04cn=a", success},
	{"anonymous bind", msg(1, bindOp("", "")), success},
	{"password without name", msg(1, bindOp("", "right")), invalidCredentials},
	{"name without password", msg(1, bindOp("uid=dana", "")), unwillingToPerform},
	{"SASL", msg(1, el(0x60, num(3), str(""), el(0xa3, str("EXTERNAL")))), authMethodNotSupported},
	{"LDAPv2", msg(1, el(0x60, num(2), str("uid=dana"), el(0x80, "right"))), protocolError},
	{"bind with a fourth element", msg(1, el(0x60, num(3), str(""), el(0x80, "x"), str(""))), protocolError},
	{"unknown extended operation", msg(1, extended("1.2.3")), protocolError},
	{"extended operation without name", msg(1, el(0x77)), protocolError},
	{"StartTLS without certificate", msg(1, extended(oidStartTLS)), protocolError},
	{"WhoAmI with value", msg(1, extended(oidWhoAmI, "x")), protocolError},
	{"Password Modify without value", msg(1, extended(oidPasswordModify)), success},
	{"empty new password", msg(1, extended(oidPasswordModify, seq(el(0x82)))), unwillingToPerform},
	{"password fields out of order", msg(1, extended(oidPasswordModify, seq(el(0x82, "new"), el(0x80, "uid=omar")))), protocolError},
	{"unknown control", msg(1, deleteOp("cn=a"), seq(str("1.2.3"), no, str("x"))), success},
	{"control that gldap panics on", msg(1, deleteOp("cn=a"), seq(str(oidPagedResults), str(seq()))), success},
	{"unknown critical control", msg(1, deleteOp("cn=a"), seq(str("1.2.3"), yes)), unavailableCriticalExtension},
	{"criticality out of place", msg(1, deleteOp("cn=a"), seq(str("1.2.3"), str(""), yes)), protocolError},
	{"critical paging on delete", msg(1, deleteOp("cn=a"), pageControl(1, "")), unavailableCriticalExtension},
	{"paging twice", msg(1, searchOp("ou=a", anyEntry), pageControl(1, ""), pageControl(1, "")), protocolError},
	{"negative page size", msg(1, searchOp("ou=a", anyEntry), pageControl(-1, "")), protocolError},
	{"paging without value", msg(1, searchOp("ou=a", anyEntry), seq(str(oidPagedResults))), protocolError},
	{"sort by nothing", msg(1, searchOp("ou=a", anyEntry), seq(str(oidSort), yes, str(seq()))), protocolError},
	{"sort key out of order", msg(1, searchOp("ou=a", anyEntry), seq(str(oidSort), yes, str(seq(seq(str("cn"), "\x81\x01\xff", el(0x80, "x")))))), protocolError},
	{"negative window", msg(1, searchOp("ou=a", anyEntry), seq(str(oidWindow), str(seq(num(-1), num(0), el(0x81, "a"))))), protocolError},
	{"window without target", msg(1, searchOp("ou=a", anyEntry), seq(str(oidWindow), str(seq(num(0), num(0))))), protocolError},
	{"window without sort", msg(1, searchOp("ou=a", anyEntry), seq(str(oidWindow), str(seq(num(0), num(0), el(0x81, "a"))))), virtualListViewError},
	{"assertion without filter", msg(1, deleteOp("cn=a"), seq(str(oidAssertion))), protocolError},
	{"assertion of two filters", msg(1, deleteOp("cn=a"), seq(str(oidAssertion), str(anyEntry+anyEntry))), protocolError},
	{"assertion past the filter limit", msg(1, deleteOp("cn=a"), seq(str(oidAssertion), str(el(0xa1, strings.Repeat(el(0xa0), 5000))))), adminLimitExceeded},
	{"pre-read of no list", msg(1, deleteOp("cn=a"), seq(str(oidPreRead), str(str("cn")))), protocolError},
	{"critical post-read on delete", msg(1, deleteOp("cn=a"), seq(str(oidPostRead), yes, str(seq()))), unavailableCriticalExtension},
	{"tree delete with a value", msg(1, deleteOp("cn=a"), seq(str(oidTreeDelete), str("x"))), protocolError},
	{"critical domain scope", msg(1, searchOp("ou=a", anyEntry), seq(str(oidDomainScope), yes)), success},
	{"scope 4", msg(1, el(0x63, str(""), enum(4), enum(0), num(0), num(0), no, anyEntry, seq())), protocolError},
	{"negative size limit", msg(1, el(0x63, str(""), enum(0), enum(0), num(-1), num(0), no, anyEntry, seq())), protocolError},
	{"search without filter", msg(1, el(0x63, str(""), enum(0), enum(0), num(0), num(0), no)), protocolError},
	{"number as attribute name", msg(1, searchOp("ou=a", anyEntry, num(1))), protocolError},
	{"empty and", msg(1, searchOp("ou=a", el(0xa0))), success},
	{"filter of a later standard", msg(1, searchOp("ou=a", el(0xaa))), success},
	{"not of two", msg(1, searchOp("ou=a", el(0xa2, anyEntry, anyEntry))), protocolError},
	{"substrings out of order", msg(1, searchOp("ou=a", el(0xa4, str("cn"), seq(el(0x82, "z"), el(0x80, "a"))))), protocolError},
	{"match without rule or type", msg(1, searchOp("ou=a", el(0xa9, el(0x83, "x")))), protocolError},
	{"compare without value", msg(1, el(0x6e, str("cn=a"), seq(str("cn")))), protocolError},
	{"move to the root", msg(1, el(0x6c, str("cn=a"), str("cn=b"), yes, el(0x80))), affectsMultipleDSAs},
	{"new parent under the wrong tag", msg(1, el(0x6c, str("cn=a"), str("cn=b"), yes, str("ou=c"))), protocolError},
	{"modify operation 256", msg(1, modifyOp("cn=a", 256, "cn")), protocolError},
	{"number as modify value", msg(1, modifyOp("cn=a", 0, "cn", num(1))), protocolError},
	{"add that gldap rejects", msg(1, el(0x68, str("cn=a"))), protocolError},
	{"add that gldap rejects half-way", msg(1, addOp("cn=a", "cn", el(0x0c, "\xff"), strings.Repeat(str("x"), 5000))), protocolError},
	{"add nested too deep", msg(1, addOp("cn=a", "cn", seq(seq(seq(seq()))))), protocolError},
	{"child longer than its parent", msg(1, el(0x68, str("cn=a"), "\x30\x02\x04\x7f")), protocolError},
	{"operation longer than its message", seq(num(1), "\x4a\x7f"), protocolError},
}

func TestEveryRequestGetsAResult(t *testing.T) {
	r := newRig(t, Config{})
	for _, tc := range requestCases {
		t.Run(tc.name, func(t *testing.T) {
			w, before := dial(t, r.address), r.dir.count()
			w.send(tc.message).expect(1, tc.want)
			if tc.want != success && r.dir.count() != before {
				t.Error("the refused request reached the directory")
			}
			w.login()
		})
	}
	r.counted("panic", 0)
}

func TestWhatIsNotLDAPEndsTheConnection(t *testing.T) {
	r := newRig(t, Config{})
	for _, input := range []string{"GET / HTTP/1.0\r\n\r\n", "\x16\x03\x01", "\x30\x80", seq(), msg(0, deleteOp("")), msg(1<<31, deleteOp("")), msg(1, el(0x7e))} {
		r.wire().send(input).expectNotice(protocolError)
	}
}

func TestUnbind(t *testing.T) {
	r := newRig(t, Config{})
	w := r.wire().send(msg(1, searchOp("cn=block", anyEntry)))
	r.await(r.dir.entered)
	w.send(msg(2, el(0x42), seq(str("1.2.3"), yes)), msg(3, deleteOp("cn=a"))).expectEnd()
	r.counted("unbind success", 1)
	r.counted("search canceled", 1)
	r.counted("delete success", 0)
}
