package upstream_test

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/jimlambrt/gldap"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/upstream"
)

const (
	base    = "dc=corp"
	lookup  = "cn=lookup"
	groupDN = "cn=all," + base
	people  = 1200 // above Active Directory's page of 1,000
	ranged  = 500  // values in one reply
)

func personDN(i int) string { return fmt.Sprintf("cn=p%d,%s", i, base) }

func personID(i int) uuid.UUID { return uuid.UUID{1, byte(i >> 8), byte(i)} }

// fake does what Microsoft's server does and Samba does not: it takes a name with
// no password, caps a reply at 1,000 entries, and hands out values by range. A
// password "data NNN" is refused with that code.
type fake struct {
	mu           sync.Mutex
	binds        []string // name/password
	noPaging     bool
	endsEarly    bool // a range is missing
	onUserBind   func()
	renamed      bool          // the first person has another DN
	longDN       bool          // and that is too long for a bind
	trouble      string        // the code that each user's bind gets
	silent       chan struct{} // a user's bind is answered once this is closed
	changes      int           // of a password
	changeResult int
}

func (f *fake) bind(w *gldap.ResponseWriter, r *gldap.Request) {
	f.mu.Lock()
	defer f.mu.Unlock()
	m, _ := r.GetSimpleBindMessage()
	f.binds = append(f.binds, m.UserName+"/"+string(m.Password))
	reply := r.NewBindResponse(gldap.WithResponseCode(gldap.ResultSuccess))
	if password := string(m.Password); password != "" && password != "right" {
		reply.SetResultCode(gldap.ResultInvalidCredentials)
		reply.SetDiagnosticMessage("80090308: LdapErr: DSID-0C09044E, comment: AcceptSecurityContext error, " + password + ", v4563\x00")
	}
	if m.UserName != lookup && (f.trouble != "" || len(m.UserName) > 255) {
		reply.SetResultCode(gldap.ResultInvalidCredentials)
		reply.SetDiagnosticMessage("80090308: LdapErr: DSID-0C09044E, comment: AcceptSecurityContext error, data " + cmp.Or(f.trouble, "57") + ", v4563")
	}
	if f.silent != nil && m.Password == "typo" {
		f.mu.Unlock()
		<-f.silent
		f.mu.Lock()
	}
	if m.Password == "inactivated" || m.Password == "unwilling" {
		reply.SetResultCode(gldap.ResultUnwillingToPerform)
	}
	if m.UserName != lookup && f.onUserBind != nil {
		f.onUserBind()
	}
	_ = w.Write(reply)
}

func (f *fake) modify(w *gldap.ResponseWriter, r *gldap.Request) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.changes++
	_ = w.Write(r.NewModifyResponse(gldap.WithResponseCode(f.changeResult)))
}

func (f *fake) members(from int) map[string][]string {
	to, end := min(from+ranged, people), "*"
	if to < people {
		end = fmt.Sprint(to - 1)
	}
	var values []string
	for i := from; i < to && (from == 0 || !f.endsEarly); i++ {
		values = append(values, personDN(i))
	}
	return map[string][]string{
		fmt.Sprintf("member;range=%d-%s", from, end): values,
		"objectClass": {"group"}, "objectGUID": {ad.GUID(uuid.UUID{2})}, "uSNChanged": {"1"},
	}
}

func (f *fake) search(w *gldap.ResponseWriter, r *gldap.Request) {
	f.mu.Lock()
	defer f.mu.Unlock()
	m, _ := r.GetSearchMessage()
	done := r.NewSearchDoneResponse(gldap.WithResponseCode(gldap.ResultSuccess))
	send := func(dn string, values map[string][]string) {
		_ = w.Write(r.NewSearchResponseEntry(dn, gldap.WithAttributes(values)))
	}
	person := func(dn string, i int) {
		send(dn, map[string][]string{"objectClass": {"user"}, "objectGUID": {ad.GUID(personID(i))}, "uSNChanged": {"1"}, "sAMAccountName": {fmt.Sprint("p", i)}})
	}
	from := 0
	switch {
	case m.BaseDN == "":
		send("", map[string][]string{"supportedCapabilities": {"1.2.840.113556.1.4.800"}, "configurationNamingContext": {"cn=configuration"}})
	case strings.HasSuffix(m.BaseDN, "cn=configuration"):
		send("cn=corp,"+m.BaseDN, map[string][]string{"nETBIOSName": {"CORP"}, "dnsRoot": {"corp.test"}})
	case strings.HasPrefix(m.Filter, "(&") && f.longDN:
		person("cn="+strings.Repeat("x", 255)+","+base, 0)
	case m.BaseDN == groupDN:
		_, _ = fmt.Sscanf(m.Attributes[0], "member;range=%d-*", &from)
		send(groupDN, f.members(from))
	case strings.HasPrefix(m.Filter, "(&") && f.renamed:
		person("cn=other,"+base, 0)
	case strings.HasPrefix(m.Filter, "(&"):
		if strings.Contains(m.Filter, `objectGUID=\00\00\00\01`) || strings.Contains(m.Filter, "\x01") {
			person(personDN(0), 0)
		}
	default:
		size := people
		if len(m.Controls) > 0 && !f.noPaging {
			paging := m.Controls[0].(*gldap.ControlPaging)
			_, _ = fmt.Sscan(string(paging.Cookie), &from)
			size = int(paging.PagingSize)
			if from+size < people {
				done.SetControls(&gldap.ControlPaging{Cookie: fmt.Append(nil, from+size)})
			}
		}
		if from == 0 {
			send(groupDN, f.members(0))
		}
		if size > 1000 {
			size = 1000
			done.SetResultCode(gldap.ResultSizeLimitExceeded)
		}
		for i := from; i < min(from+size, people); i++ {
			person(personDN(i), i)
		}
	}
	_ = w.Write(done)
}

func (f *fake) start(t *testing.T) (url string) {
	t.Helper()
	server, serverErr := gldap.NewServer()
	mux, muxErr := gldap.NewMux()
	address := freeAddress(t)
	if err := errors.Join(serverErr, muxErr, mux.Bind(f.bind), mux.Search(f.search), mux.Modify(f.modify), server.Router(mux)); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error, 1)
	go func() { ended <- server.Run(address) }()
	for !server.Ready() {
		select {
		case err := <-ended:
			t.Fatal(err)
		case <-time.After(time.Millisecond):
		}
	}
	t.Cleanup(func() { _ = server.Stop() })
	return "ldap://" + address
}

func freeAddress(t *testing.T) string {
	t.Helper()
	l := listen(t)
	defer l.Close()
	return l.Addr().String()
}

// listen returns a server that takes connections and never says a word.
func listen(t *testing.T) net.Listener {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { l.Close() })
	return l
}

func connect(t *testing.T, config upstream.Config, urls ...string) *upstream.Client {
	t.Helper()
	config.URLs, config.BaseDN, config.BindDN = urls, base, lookup
	if config.BindPassword == "" {
		config.BindPassword = "right"
	}
	client, err := upstream.New(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return client
}

func (f *fake) sawBind(ending string) (times int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(slices.DeleteFunc(slices.Clone(f.binds), func(bind string) bool { return !strings.HasSuffix(bind, ending) }))
}
