package e2e

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/internal/rig"
)

// tools runs OpenLDAP's command-line clients against one address, as one account.
type tools struct {
	t      *testing.T
	caFile string
	flags  []string
}

// tools binds anonymously when name is empty.
func (s *server) tools(url, name, password string) tools {
	return tools{s.t, s.certificateFile(), []string{"-x", "-H", url, "-D", name, "-w", password}}
}

// run checks the exit status, which for most is the LDAP result code, and returns all that was printed.
func (c tools) run(status int, input, program string, args ...string) string {
	c.t.Helper()
	rig.Require(c.t, program)
	cmd := exec.CommandContext(c.t.Context(), program, slices.Concat(c.flags, args)...)
	cmd.Env = append(os.Environ(), "LDAPTLS_CACERT="+c.caFile, "LDAPTLS_REQCERT=demand")
	cmd.Stdin = strings.NewReader(input)
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status {
		c.t.Fatalf("%s %q: got %v, want exit status %d\n%s", program, args, err, status, out)
	}
	return string(out)
}

func (c tools) search(args ...string) string {
	c.t.Helper()
	return c.run(0, "", "ldapsearch", append([]string{"-LLL", "-o", "ldif-wrap=no"}, args...)...)
}

// wantLines checks the lines that start with the prefix, in any order.
func wantLines(t *testing.T, output, prefix string, want ...string) {
	t.Helper()
	if got := linesAfter(output, prefix); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		t.Errorf("after %q: got %q, want %q, in:\n%s", prefix, got, want, output)
	}
}

// linesAfter returns the rest of each line that starts with the prefix, sorted.
func linesAfter(output, prefix string) (rests []string) {
	for line := range strings.SplitSeq(output, "\n") {
		if rest, ok := strings.CutPrefix(line, prefix); ok {
			rests = append(rests, rest)
		}
	}
	slices.Sort(rests)
	return rests
}

func TestToolsThroughAnEntrysLife(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.populate()
	admin := s.tools("ldap://"+s.LDAP, rig.FirstAdministrator, adminPassword)
	const zoe, team = "uid=zoe," + sales, "cn=team," + emea

	admin.run(0, "dn: "+zoe+`
objectClass: inetOrgPerson
objectClass: posixAccount
uid: zoe
cn: Zoë Müller
sn: Müller
mail: zoe@example.com
uidNumber: 1000
gidNumber: 100
homeDirectory: /home/zoe

dn: `+team+`
objectClass: groupOfNames
cn: team
member: `+zoe+"\n", "ldapadd")
	found := admin.search("-b", rig.Suffix, "(cn=ZOË M*)", "cn", "memberOf")
	wantLines(t, found, "cn:: ", "Wm/DqyBNw7xsbGVy")
	wantLines(t, found, "memberOf: ", team)

	const changes = "dn: " + zoe + "\nchangetype: modify\nincrement: uidNumber\nuidNumber: 5\n-\ndelete: mail\nmail: "
	admin.run(16, changes+"absent@example.com\n", "ldapmodify") // undoes the increment too
	admin.run(0, changes+"ZOE@example.com\n", "ldapmodify")
	admin.run(6, "", "ldapcompare", zoe, "uidNumber:1005")
	admin.run(5, "", "ldapcompare", zoe, "uidNumber:1000")
	admin.run(16, "", "ldapcompare", zoe, "mail:zoe@example.com")

	const moved = "uid=zmueller,ou=trade," + emea
	admin.run(0, "", "ldapmodrdn", "-r", zoe, "uid=zmueller")
	admin.run(0, "", "ldapmodrdn", "-r", sales, "ou=trade")
	wantLines(t, admin.search("-b", team, "member"), "member: ", moved)
	admin.run(0, "", "ldapmodrdn", "-s", emea, moved, "uid=zmueller")
	wantLines(t, admin.search("-b", team, "member"), "member: ", "uid=zmueller,"+emea)

	admin.run(66, "", "ldapdelete", "ou=trade,"+emea)
	admin.run(0, "", "ldapdelete", "-r", "ou=trade,"+emea, "uid=zmueller,"+emea)
	wantLines(t, admin.search("-b", team, "member"), "member: ")
	wantLines(t, admin.run(32, "", "ldapsearch", "-LLL", "-b", moved), "Matched DN: ", emea)
}

func TestToolsOverEachTransport(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.populate()
	for _, transport := range [][]string{{"ldap://" + s.LDAP}, {"ldap://" + s.LDAP, "-ZZ"}, {"ldaps://" + s.LDAPS}} {
		url, flags := transport[0], transport[1:]
		for _, name := range []string{dana, "dana@emea", `EMEA\dana`} {
			wantLines(t, s.tools(url, name, userPassword).run(0, "", "ldapwhoami", flags...), "dn:", dana)
		}
		s.tools(url, dana, "a wrong password").run(49, "", "ldapwhoami", flags...)
		s.tools(url, dana, "").run(53, "", "ldapwhoami", flags...)
	}
}

func TestToolsBeforeABind(t *testing.T) {
	t.Parallel()
	s := serve(t)
	anonymous := s.tools("ldap://"+s.LDAP, "", "")
	wantLines(t, anonymous.run(0, "", "ldapwhoami"), "anonymous", "")

	root := anonymous.search("-b", "", "-s", "base", "+")
	wantLines(t, root, "namingContexts: ", rig.Suffix)
	wantLines(t, root, "subschemaSubentry: ", "cn=Subschema")
	classes := anonymous.search("-b", "cn=Subschema", "-s", "base", "(objectClass=subschema)", "objectClasses")
	if !strings.Contains(classes, "NAME 'inetOrgPerson'") {
		t.Errorf("the schema lacks inetOrgPerson:\n%s", classes)
	}
	anonymous.run(50, "", "ldapsearch", "-b", rig.Suffix)
	anonymous.run(50, "", "ldapdelete", rig.FirstAdministrator)
}

func TestToolsPageAndLimit(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.populate()
	delegate := s.tools("ldap://"+s.LDAP, dana, userPassword)
	everyone := []string{"-b", rig.Suffix, "(objectClass=person)", "uid"}

	paged := delegate.run(0, "", "ldapsearch", append([]string{"-E", "!pr=3/noprompt"}, everyone...)...)
	wantLines(t, paged, "uid: ", "dana", "helen", "ivan", "omar")
	wantLines(t, paged, "result: ", "0 Success", "0 Success")

	if got := linesAfter(delegate.run(4, "", "ldapsearch", append([]string{"-z", "3"}, everyone...)...), "uid: "); len(got) != 3 {
		t.Errorf("a size limit of 3 gave %q", got)
	}
	delegate.run(0, "", "ldapsearch", append([]string{"-z", "4"}, everyone...)...) // unseen entries do not count
	delegate.run(12, "", "ldapsearch", append([]string{"-e", "!1.3.6.1.4.1.32473.1"}, everyone...)...)
}

func TestToolsChangePasswords(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.populate()
	url := "ldap://" + s.LDAP
	const chosen = "a password that omar chose"

	refused := s.tools(url, omar, userPassword).run(1, "", "ldappasswd", "-a", "not the old password", "-s", chosen)
	wantLines(t, refused, "Result: ", "Server is unwilling to perform (53)")
	s.tools(url, omar, userPassword).run(0, "", "ldappasswd", "-a", userPassword, "-s", chosen)
	s.tools(url, omar, userPassword).run(49, "", "ldapwhoami")
	s.tools(url, omar, chosen).run(0, "", "ldapwhoami")

	generated := linesAfter(s.tools(url, helen, userPassword).run(0, "", "ldappasswd", omar), "New password: ")
	if len(generated) != 1 {
		t.Fatalf("generated passwords: %q", generated)
	}
	s.tools(url, omar, generated[0]).run(0, "", "ldapwhoami")
	wantLines(t, s.tools(url, helen, userPassword).run(1, "", "ldappasswd", ivan), "Result: ", "No such object (32)")
}
