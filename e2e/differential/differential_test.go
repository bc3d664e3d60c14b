package differential

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

var (
	seeds    = flag.Int("seeds", 6, "number of seeds to run")
	requests = flag.Int("requests", 400, "number of requests for each seed")
)

const password = "differential-password"

func TestAgainstSlapd(t *testing.T) {
	rig.Require(t, "slapd")
	ambit, slapd := startAmbit(t), startSlapd(t)
	for seed := 1; seed <= *seeds; seed++ {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			p := pair{t: t, ambit: dial(t, ambit), slapd: dial(t, slapd)}
			p.run(newGenerator(rand.New(rand.NewPCG(uint64(seed), 0)), fmt.Sprint("seed", seed)))
		})
	}
}

// pair is a connection to each server.
type pair struct {
	t            *testing.T
	ambit, slapd *ldap.Conn
}

func (p pair) run(g *generator) {
	for _, r := range g.fixtures() {
		if a, s := p.ask(r); a.code != 0 || s.code != 0 {
			p.t.Fatalf("%s\nwas refused, and the other requests rely on it: %s", r.text, s.message)
		}
	}
	wholeTree := read(g.domain, ldap.ScopeWholeSubtree)
	g.learn(p.agreeOn(wholeTree, "the fixtures").entries)

	for _, item := range oddItems { // too rare to leave to chance
		for _, filter := range []string{item, "(!" + item + ")"} {
			p.ask(searchRequest(ldap.SearchRequest{BaseDN: g.domain, Scope: ldap.ScopeWholeSubtree, Filter: filter, Attributes: []string{"1.1"}}, 0))
		}
	}

	codes := map[uint16]int{}
	for range *requests {
		r := g.next()
		a, s := p.ask(r)
		codes[s.code]++
		if r.writes == "" || a.code != 0 && s.code != 0 {
			continue
		}
		if a.code != s.code {
			p.t.FailNow() // the trees differ now, so later differences would only echo this one
		}
		after := p.agreeOn(read(r.writes, ldap.ScopeWholeSubtree), r.text)
		g.forget(r.removes)
		g.learn(after.entries)
	}
	p.agreeOn(wholeTree, "all requests")
	if codes[ldap.LDAPResultSuccess] < *requests/3 || len(codes) < min(10, *requests/40) {
		p.t.Errorf("the requests are too alike to show much; by result code: %v", codes)
	}
}

// ask sends the request to both servers, and reports any difference.
func (p pair) ask(r request) (ambit, slapd answer) {
	ambit, slapd = r.send(p.ambit), r.send(p.slapd)
	if ambit.code >= ldap.ErrorNetwork || slapd.code >= ldap.ErrorNetwork {
		p.t.Fatalf("%s\ngot no LDAP result\nAmbit: %s\nslapd: %s", r.text, ambit.message, slapd.message)
	}
	if brokeDown(slapd) {
		p.t.Skipf("%s\nslapd has no answer to compare with: %s", r.text, slapd)
	}
	if d := difference(ambit, slapd); d != "" {
		p.t.Errorf("%s\n%s", r.text, d)
	}
	return ambit, slapd
}

// agreeOn ends the test unless both servers hold the same entries.
func (p pair) agreeOn(search request, after string) answer {
	ambit, slapd := search.send(p.ambit), search.send(p.slapd)
	if d := difference(ambit, slapd); d != "" {
		p.t.Fatalf("the trees differ after %s\n%s", after, d)
	}
	return slapd
}

func startAmbit(t *testing.T) (address string) {
	binary, err := rig.Build(t.Context(), t.TempDir(), rig.TestBuildFlags()...)
	must(t, err)
	data := filepath.Join(t.TempDir(), "data")
	must(t, rig.InitAmbit(t.Context(), binary, data, password))
	ambit, err := rig.StartAmbit(t.Context(), binary, "--data", data)
	must(t, err)
	t.Cleanup(func() { must(t, ambit.Stop()) })
	return ambit.LDAP
}

func startSlapd(t *testing.T) (address string) {
	slapd, err := rig.NewSlapd(t.TempDir(), rig.SlapdOptions{Password: password, Database: "dbnosync"})
	must(t, err)
	must(t, slapd.Load(t.Context(), strings.NewReader("dn: "+rig.Suffix+"\nobjectClass: domain\ndc: example\n")))
	must(t, slapd.Start(t.Context()))
	t.Cleanup(func() { must(t, slapd.Stop()) })
	return slapd.LDAP
}

func dial(t *testing.T, address string) *ldap.Conn {
	conn, err := ldap.DialURL("ldap://" + address)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	conn.SetTimeout(time.Minute)
	must(t, conn.Bind(rig.FirstAdministrator, password))
	return conn
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
