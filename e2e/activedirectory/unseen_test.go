package activedirectory

import (
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"
)

const (
	desk = "cn=desk," + corp // an administrator of corp, at level 10

	// These are unseen by desk: the first by its level, the rest by their place.
	boss     = "cn=Alan Aaron," + staff
	rival    = "dc=rival," + suffix
	outsider = "cn=Alice Abbot," + rival
	cabal    = "cn=cabal," + rival
)

var adAttributes = strings.Fields(`sAMAccountName sAMAccountType userPrincipalName distinguishedName name objectGUID objectSid
	objectCategory userAccountControl groupType primaryGroupID tokenGroups pwdLastSet accountExpires lockoutTime whenCreated
	whenChanged uSNCreated uSNChanged memberOf member uniqueMember memberUid manager managedBy`)

// twins returns desk's connections to two directories that differ only in what desk cannot see,
// and the unseen entries as the first administrator reads them.
func twins(t *testing.T) (bare, full client, unseen []*ldap.Entry) {
	path, copied := newStore(t), t.TempDir()
	t.Run("shared entries", func(t *testing.T) {
		lines := []string{"sn: Desk", "ambitLevel: 10"}
		for privilege := range strings.FieldsSeq("update-user delete-user move-user update-group delete-group delete-ou") {
			lines = append(lines, "ambitPrivilege: "+privilege)
		}
		openSite(t, path).seedPerson(desk, "desk", lines...)
	})
	must(t, os.CopyFS(copied, os.DirFS(path)))
	without, with := openSite(t, copied), openSite(t, path)
	plain, plotter := without.as(t, admin), with.as(t, admin)

	// Each write has an idle one as its twin, since the two must count the same number of changes.
	idle := func(dn string) {
		must(t, plain.Modify(modification(dn, change(ldap.DeleteAttribute, "seeAlso"), permissive)))
	}
	for _, lines := range [][]string{
		{rival, "objectClass: domain"},
		{outsider, "objectClass: user", "sAMAccountName: alice", "givenName: Alice", "sn: Abbot", "userAccountControl: 514", "manager: " + bob},
		{boss, "objectClass: user", "sAMAccountName: alan", "givenName: Alan", "sn: Aaron", "ambitPrivilege: view-user", "ambitLevel: 20", "manager: " + bob},
		{cabal, "objectClass: group", "member: " + alice, "member: " + boss, "member: " + locked},
	} {
		must(t, plotter.add(lines[0], lines[1:]...))
		idle(admin)
		unseen = append(unseen, plotter.read(lines[0], "*", "+"))
	}
	for _, link := range [][]string{
		{backend, "member", boss, outsider}, {allStaff, "member", cabal}, {unique, "uniqueMember", boss}, {unix, "memberUid", "alan"},
		{zoe, "manager", boss}, {engineering, "managedBy", boss},
	} {
		must(t, plotter.Modify(modification(link[0], change(ldap.AddAttribute, link[1], link[2:]...))))
		idle(link[0])
	}
	plotter.finds("(&(uid=*)(memberOf"+inChain+"="+allStaff+"))", alice, bob, zoe, jsmith, locked, boss)
	return without.as(t, desk), with.as(t, desk), unseen
}

// transcript prints all of a reply.
func (p pair) transcript(entries []*ldap.Entry, controls []ldap.Control, err error) string {
	var b strings.Builder
	for _, e := range entries {
		fmt.Fprintln(&b, e.DN)
		for _, a := range e.Attributes {
			fmt.Fprintf(&b, "  %s %q\n", a.Name, a.Values)
		}
	}
	for _, control := range controls {
		if page, ok := control.(*ldap.ControlPaging); ok {
			fmt.Fprintln(&b, "page", page.PagingSize, len(page.Cookie))
		} else {
			fmt.Fprintf(&b, "%q\n", control)
		}
	}
	if e, ok := errors.AsType[*ldap.Error](err); ok {
		if e.ResultCode >= ldap.ErrorNetwork {
			p.t.Errorf("there was no reply to compare: %v", err)
		}
		fmt.Fprintln(&b, "matched", e.MatchedDN)
	}
	return fmt.Sprint(b.String(), err)
}

// pair asks the twins the same, and wants the same answer.
type pair struct {
	t          *testing.T
	bare, full client
}

func (p pair) agree(what string, ask func(client) string) {
	p.t.Helper()
	want, got := ask(p.bare), ask(p.full)
	if got != want {
		p.t.Errorf("%s tells of unseen entries:\n%s\n\nwithout them:\n%s", what, got, want)
	}
}

func (p pair) search(request *ldap.SearchRequest) {
	p.t.Helper()
	p.agree(fmt.Sprint(request.BaseDN, request.Filter, request.Attributes, request.Controls), func(c client) string {
		result, err := c.Search(request)
		if result == nil {
			return p.transcript(nil, nil, err)
		}
		return p.transcript(result.Entries, result.Controls, err)
	})
}

func (p pair) modify(request *ldap.ModifyRequest) {
	p.t.Helper()
	p.agree(fmt.Sprint(*request), func(c client) string {
		result, err := c.ModifyWithResult(request)
		if result == nil {
			return p.transcript(nil, nil, err)
		}
		return p.transcript(nil, result.Controls, err)
	})
}

func everywhere(filter string, attributes ...string) *ldap.SearchRequest {
	return query(suffix, ldap.ScopeWholeSubtree, filter, attributes...)
}

// probes are filters that would match otherwise if unseen entries or values counted.
func probes(unseen []*ldap.Entry) []string {
	filters := []string{
		"(anr=al)", "(anr=Aaron Al)", "(anr==alan)", "(anr=cab)", "(objectCategory=person)", "(objectCategory=group)", "(objectClass=user)",
		"(userAccountControl" + bitAnd + "=2)", "(userAccountControl" + bitOr + "=514)", "(groupType" + bitAnd + "=2)",
		"(memberUid=alan)", "(numSubordinates=8)", "(uSNChanged>=1)", "(whenChanged>=20000101000000.0Z)",
	}
	subjects := []string{alice, bob, locked, backend, allStaff}
	for _, e := range unseen {
		subjects = append(subjects, e.DN)
		filters = append(filters, "(tokenGroups="+escaped(e.GetAttributeValue("objectSid"))+")")
		for _, name := range adAttributes {
			for _, value := range e.GetAttributeValues(name) {
				filters = append(filters, "("+name+"="+escaped(value)+")")
			}
		}
	}
	for _, dn := range subjects {
		for _, name := range []string{"member", "uniqueMember", "memberOf", "manager", "managedBy"} {
			filters = append(filters, "("+name+"="+dn+")", "("+name+inChain+"="+dn+")")
		}
	}
	for _, name := range adAttributes {
		filters = append(filters, "("+name+"=*)")
	}
	return filters
}

func TestUnseenEntriesLeaveNoTrace(t *testing.T) {
	t.Parallel()
	bare, full, unseen := twins(t)
	full.finds("(anr=al)", alice, allStaff)
	for _, part := range []struct {
		name string
		ask  func(pair, []*ldap.Entry)
	}{{"attributes", askForAttributes}, {"filters", askByFilter}, {"bases", askByBase}, {"sort and VLV", askInOrder}, {"writes", askByWriting}} {
		t.Run(part.name, func(t *testing.T) { part.ask(pair{t, bare, full}, unseen) })
	}
}

func askForAttributes(p pair, _ []*ldap.Entry) {
	p.search(everywhere(anything, "*", "+"))
	p.search(query("", ldap.ScopeBaseObject, anything, "*", "+"))
	for _, name := range adAttributes {
		for _, option := range []string{"", ";range=0-0", ";range=0-2", ";range=1-*", ";range=3-*"} {
			p.search(everywhere(anything, name+option))
		}
	}
}

func askByFilter(p pair, unseen []*ldap.Entry) {
	for _, filter := range probes(unseen) {
		p.search(everywhere(filter, "1.1"))
		p.search(everywhere("(!"+filter+")", "1.1"))
		for _, base := range []string{backend, zoe, locked} {
			p.search(with(query(base, ldap.ScopeBaseObject, anything, "1.1"), asserting(p.t, filter)))
		}
	}
}

func askByBase(p pair, unseen []*ldap.Entry) {
	for _, e := range unseen {
		guid, sid := e.GetRawAttributeValue("objectGUID"), e.GetRawAttributeValue("objectSid")
		for _, base := range []string{
			e.DN, "<GUID=" + e.GetAttributeValue("entryUUID") + ">", "<GUID=" + hex.EncodeToString(guid) + ">",
			"<SID=" + sidText(string(sid)) + ">", "<SID=" + hex.EncodeToString(sid) + ">",
		} {
			for _, control := range []ldap.Control{ldap.NewControlManageDsaIT(true), asserting(p.t, "(cn=x)"), sortBy("noSuchAttr")} {
				p.search(with(query(base, ldap.ScopeWholeSubtree, anything), control))
			}
		}
	}
}

func askInOrder(p pair, _ []*ldap.Entry) {
	for _, name := range append([]string{"sn", "numSubordinates"}, adAttributes...) {
		for _, key := range []string{name, "-" + name} {
			p.search(with(everywhere(anything, "1.1"), sortBy(key)))
			p.search(with(everywhere(anything, "1.1"), sortBy(key), window(1, 1, atOffset(1, 2))))
		}
	}
	for _, value := range []string{"A", "Ab", "B", "zz"} {
		p.search(listStaff(sortBy("sn"), window(1, 1, atValue(value))))
	}
	for size := range uint32(len(staffers) + 1) {
		p.search(listStaff(sortBy("sn"), ldap.NewControlPaging(size+1)))
	}
}

func askByWriting(p pair, unseen []*ldap.Entry) {
	all := []string{"*", "+", "tokenGroups"}
	reads := []ldap.Control{reading(oidPreRead, all...), reading(oidPostRead, all...), permissive}
	for _, dn := range []string{alice, zoe, locked, backend, allStaff, unix, unique, engineering} {
		p.modify(modification(dn, change(ldap.ReplaceAttribute, "description", "read back"), reads...))
	}
	for _, e := range unseen {
		holds := asserting(p.t, "(member="+e.DN+")")
		p.modify(modification(e.DN, change(ldap.ReplaceAttribute, "description", "x"), append(reads, holds)...))
		p.modify(modification(backend, change(ldap.ReplaceAttribute, "description", "x"), holds))
		p.modify(modification(backend, change(ldap.AddAttribute, "member", e.DN), reads...))
		p.modify(modification(backend, change(ldap.DeleteAttribute, "member", e.DN), reads...))
		p.agree("deleting "+e.DN, func(c client) string {
			return p.transcript(nil, nil, c.Del(ldap.NewDelRequest(e.DN, []ldap.Control{treeDelete, holds})))
		})
	}
	p.modify(modification(zoe, change(ldap.DeleteAttribute, "manager"), reads...))
	p.modify(modification(unix, change(ldap.DeleteAttribute, "memberUid", "alan"), reads...))
	p.modify(modification(backend, change(ldap.ReplaceAttribute, "member"), reads...))
	p.search(everywhere(anything, all...))

	// That a container is not empty cannot be hidden. What is in it can.
	err := p.full.Del(ldap.NewDelRequest(staff, []ldap.Control{treeDelete}))
	wantCode(p.t, err, 50)
	if strings.Contains(strings.ToLower(fmt.Sprint(err)), "alan") {
		p.t.Errorf("the refusal names an unseen entry: %v", err)
	}
	p.full.read(alice)
}
