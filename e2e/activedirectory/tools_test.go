package activedirectory

import (
	"os/exec"
	"strings"
	"testing"

	"example.com/ambit/internal/rig"
)

// toolRun is one run of an OpenLDAP client. Its exit status is mostly the result code.
type toolRun struct {
	name, as string
	command  []string
	input    string
	status   int
	prints   []string // in this order
}

func words(line string, more ...string) []string { return append(strings.Fields(line), more...) }

func modifying(dn, name, value string) string {
	return "dn: " + dn + "\nchangetype: modify\nreplace: " + name + "\n" + name + ": " + value + "\n"
}

const (
	searchStaff = "ldapsearch -s one -b " + staff
	tess        = "uid=tess," + staff
	newTess     = "dn: " + tess + "\nobjectClass: inetOrgPerson\ncn: Tess\nsn: Test\n"
)

var toolRuns = []toolRun{
	{"sort", lookup, words(searchStaff + " -E !sss=-sn uid"), "", 0, []string{"uid: jsmith", "uid: bob", "uid: alice", "sortResult: (0)"}},
	{"sort in pages", lookup, words(searchStaff + " -E sss=sn -E pr=5/noprompt uid"), "", 0, []string{"uid: alice", "sortResult: (0)", "uid: jsmith", "sortResult: (0)"}},
	{"unsorted pages", lookup, words(searchStaff + " -E sss=nothing -E pr=5/noprompt uid"), "", 0, []string{"uid: alice", "sortResult: (16)", "uid: locked", "sortResult: (16)"}},
	{"critical sort that fails", lookup, words(searchStaff + " -E !sss=sn:integerOrderingMatch"), "", 12, []string{"sortResult: (18)"}},
	// ldapsearch asks for the next window until it gets one that it cannot read, and then exits with 1.
	{"VLV", lookup, words(searchStaff + " -E sss=sn -E vlv=0/1:m uid"), "q\n", 1, []string{"uid: zoe", "uid: disabled", "pos=4 count=8"}},
	{"VLV out of range", lookup, words(searchStaff + " -E sss=sn -E vlv=0/1/9/8 uid"), "q\n", 76, []string{"(61)"}},
	{"assertion on a search", lookup, words(searchStaff + " -e assert=(ou=Other)"), "", 122, nil},
	{"true assertion on a compare", lookup, words("ldapcompare -e assert=(uid=alice)", alice, "sn:Archer"), "", 6, nil},
	{"false assertion on a compare", lookup, words("ldapcompare -e assert=(uid=bob)", alice, "sn:Archer"), "", 122, nil},
	{"assertion on a compare of the schema", lookup, words("ldapcompare -e assert=(cn=Other) cn=Subschema cn:Subschema"), "", 122, nil},
	{"domain scope and ManageDsaIT", lookup, words(searchStaff + " -MM -E !domainScope (uid=bob) uid"), "", 0, []string{"uid: bob"}},

	{"too short on an add", admin, words("ldapadd -e ppolicy"), newTess + "userPassword: short\n", 19, []string{"error=6"}},
	{"post-read of an add", admin, words("ldapadd -e !postread=sAMAccountName"), newTess, 0, []string{"==> postread", "sAMAccountName: tess"}},
	{"assertion on a modify", admin, words("ldapmodify -e assert=(sn=Other)"), modifying(tess, "sn", "New"), 122, nil},
	{"reads of a modify", admin, words("ldapmodify -e preread=sn -e postread=sn"), modifying(tess, "sn", "New"), 0, []string{"==> preread", "sn: Test", "==> postread", "sn: New"}},
	{"permissive modify", admin, words("ldapmodify -e !1.2.840.113556.1.4.1413"), "dn: " + tess + "\nchangetype: modify\nadd: sn\nsn: New\n", 0, nil},
	{"reads of a move", admin, words("ldapmodrdn -r -e preread=uid -e postread=uid -s "+groups, tess, "uid=tia"), "", 0, []string{tess, "uid: tess", "uid=tia," + groups, "uid: tia"}},
	{"pre-read of a delete", admin, words("ldapdelete -e preread=sn uid=tia," + groups), "", 0, []string{"==> preread", "sn: New"}},

	{"time before expiry", alice, words("ldapwhoami -e ppolicy"), "", 0, []string{"Password expires in 7776000 seconds"}},
	{"locked", locked, words("ldapwhoami -e ppolicy"), "", 49, []string{"Account locked"}},
	{"too short on a modify", alice, words("ldapmodify -e ppolicy"), modifying(alice, "userPassword", "short"), 19, []string{"error=6"}},
	{"in history", alice, words("ldappasswd -e ppolicy -s " + password), "", 1, []string{"error=8"}},
	{"a write before the change", mustChange, words("ldapmodify -e ppolicy"), modifying(mustChange, "sn", "x"), 50, []string{"error=2"}},
	{"a search before the change", mustChange, words(searchStaff + " -e ppolicy"), "", 50, []string{"error=2"}},
	{"a due password without a bind", "", words("ldappasswd -a "+password+" -s another-one", mustChange), "", 0, nil},

	{"delete of a full container", admin, words("ldapdelete " + staff), "", 66, nil},
	{"tree delete", admin, words("ldapdelete -e !1.2.840.113556.1.4.805 " + staff), "", 0, nil},
	{"the tree is gone", admin, words(searchStaff), "", 32, nil},
}

// Not parallel: a child process briefly holds the lock of any store that another test is reopening.
func TestControlsWithOpenLDAPTools(t *testing.T) {
	rig.Require(t, "ldapsearch")
	s := newSite(t)
	for _, run := range toolRuns {
		t.Run(run.name, func(t *testing.T) {
			args := []string{"-x", "-H", s.url}
			if run.as != "" {
				args = append(args, "-D", run.as, "-w", password)
			}
			cmd := exec.CommandContext(t.Context(), run.command[0], append(args, run.command[1:]...)...)
			cmd.Stdin = strings.NewReader(run.input)
			out, err := cmd.CombinedOutput()
			rest, found := string(out), true
			for i := 0; i < len(run.prints) && found; i++ {
				_, rest, found = strings.Cut(rest, run.prints[i])
			}
			if cmd.ProcessState.ExitCode() != run.status || !found {
				t.Errorf("got %v, want exit status %d and %q in:\n%s", err, run.status, run.prints, out)
			}
		})
	}
}
