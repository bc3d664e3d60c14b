package activedirectory

import (
	"context"
	"errors"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/credential"
	"example.com/ambit/ldapserver"
)

const (
	suffix = "dc=example,dc=com"
	admin  = "uid=admin,dc=master," + suffix
	corp   = "dc=corp," + suffix
	staff  = "ou=Staff," + corp
	groups = "ou=Groups," + corp

	lookup     = "cn=lookup," + corp // reads all of corp
	alice      = "cn=Alice Archer," + staff
	bob        = "cn=Bob Baker," + staff
	zoe        = "cn=Zoë Müller," + staff
	jsmith     = `cn=Smith\, John,` + staff
	disabled   = "uid=disabled," + staff
	expired    = "uid=expired," + staff
	mustChange = "uid=mustchange," + staff
	locked     = "uid=locked," + staff

	backend     = "cn=backend," + groups     // alice, zoe, jsmith
	engineering = "cn=engineering," + groups // bob, backend
	allStaff    = "cn=all-staff," + groups   // engineering
	unix        = "cn=unix," + groups        // alice, by memberUid
	unique      = "cn=unique," + groups      // alice, by uniqueMember

	password = "Test-Passw0rd" // everyone's
	maxAge   = 90 * 24 * time.Hour
	idleTime = time.Hour // of a session

	bitAnd  = ":1.2.840.113556.1.4.803:"
	bitOr   = ":1.2.840.113556.1.4.804:"
	inChain = ":1.2.840.113556.1.4.1941:"
)

var (
	founded   = time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)
	staffers  = []string{alice, bob, zoe, jsmith, disabled, expired, mustChange, locked}
	allGroups = []string{backend, engineering, allStaff, unix, unique}
)

// site is a directory with its server, and a clock that moves only when told to.
type site struct {
	t       *testing.T
	dir     *directory.Directory
	url     string
	elapsed atomic.Int64
}

func (s *site) options() directory.Options {
	limits := directory.SessionLimits{IdleTimeout: idleTime}
	return directory.Options{
		Now:           func() time.Time { return founded.Add(time.Duration(s.elapsed.Load())) },
		Hasher:        credential.NewHasher(credential.Cost{MemoryKiB: 8, Passes: 1}, 4, 64),
		DefaultDomain: "corp",
		Passwords:     directory.PasswordPolicy{MinLength: 7, History: 3, MaxAge: maxAge},
		Lockout:       directory.Lockout{Threshold: 3},
		Sessions:      directory.Sessions{Interactive: limits, Service: limits},
	}
}

func (s *site) wait(d time.Duration) { s.elapsed.Add(int64(d)) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newSite serves the entries above.
func newSite(t *testing.T) *site { return openSite(t, newStore(t)) }

// newStore returns the path of a closed store.
func newStore(t *testing.T) string {
	path, s := t.TempDir(), &site{t: t}
	must(t, directory.Init(path, suffix, password, s.options()))
	var err error
	s.dir, err = directory.Open(path, s.options())
	must(t, err)
	defer func() { must(t, s.dir.Close()) }()

	s.seed(corp, "objectClass: domain", "associatedDomain: corp.example.com", "ambitNetBIOSName: NTCORP")
	s.seed(staff, "objectClass: organizationalUnit")
	s.seed(groups, "objectClass: organizationalUnit")
	s.seedPerson(lookup, "lookup", "sn: Lookup", "ambitPrivilege: view-user", "ambitPrivilege: view-group", "ambitLevel: 10")
	s.seedPerson(alice, "alice", "givenName: Alice", "sn: Archer", "mail: alice@example.com")
	s.seedPerson(bob, "bob", "givenName: Bob", "sn: Baker", "userPrincipalName: robert@corp.example.com", "description: marshal")
	s.seedPerson(zoe, "zoe", "givenName: Zoë", "sn: Müller", "mail: zoe@example.com")
	s.seedPerson(jsmith, "jsmith", "givenName: John", "sn: Smith")
	s.seedPerson(disabled, "disabled", "cn: Marsha", "sn: Off", "userAccountControl: 514")
	s.seedPerson(expired, "expired", "cn: Expired", "sn: Past", "accountExpires: 130000000000000000")
	s.seedPerson(mustChange, "mustchange", "cn: Must", "sn: Change", "pwdLastSet: 0")
	s.seedPerson(locked, "locked", "cn: Locked", "sn: Out", "ambitLocked: TRUE")
	s.seed(backend, "objectClass: groupOfNames", "member: "+alice, "member: "+zoe, "member: "+jsmith)
	s.seed(engineering, "objectClass: group", "member: "+bob, "member: "+backend)
	s.seed(allStaff, "objectClass: groupOfNames", "member: "+engineering)
	s.seed(unix, "objectClass: posixGroup", "gidNumber: 500", "memberUid: alice")
	s.seed(unique, "objectClass: groupOfUniqueNames", "uniqueMember: "+alice)
	return path
}

func openSite(t *testing.T, path string) *site {
	s := &site{t: t}
	var err error
	s.dir, err = directory.Open(path, s.options())
	must(t, err)
	t.Cleanup(func() {
		_, err := s.dir.Verify(context.Background(), func(problem string) { t.Errorf("verify: %s", problem) })
		must(t, errors.Join(err, s.dir.Close()))
	})
	server, err := ldapserver.New(s.dir, ldapserver.Config{})
	must(t, err)
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	served := make(chan error, 1)
	go func() { served <- server.Serve(listener) }()
	t.Cleanup(func() { must(t, errors.Join(server.Shutdown(context.Background()), <-served)) })
	s.url = "ldap://" + listener.Addr().String()
	return s
}

// attributes reads lines of "name: value". The values of one name stand together.
func attributes(lines []string) (list []directory.Attribute) {
	for _, line := range lines {
		name, value, _ := strings.Cut(line, ": ")
		if len(list) == 0 || list[len(list)-1].Name != name {
			list = append(list, directory.Attribute{Name: name})
		}
		list[len(list)-1].Values = append(list[len(list)-1].Values, value)
	}
	return list
}

func (s *site) seed(dn string, lines ...string) {
	s.t.Helper()
	must(s.t, s.dir.Add(s.t.Context(), s.dir.Owner(), directory.AddRequest{DN: dn, Attributes: attributes(lines)}))
}

func (s *site) seedPerson(dn, uid string, lines ...string) {
	s.t.Helper()
	s.seed(dn, append(lines, "objectClass: inetOrgPerson", "uid: "+uid, "userPassword: "+password)...)
}
