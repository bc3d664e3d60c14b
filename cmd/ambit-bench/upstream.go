package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

const (
	upstreamName = "upstream"

	// There is one such group for each 100 accounts.
	teamSize = 300
	// The most that Ambit may hold in front of each 100,000 accounts.
	upstreamMemory = 320 << 20
)

var (
	firstSync = workload{name: upstreamName, title: "First sync, against slapadd -q", target: 1.0 / 4, aim: 1.0 / 2}
	idleSync  = workload{name: upstreamName, title: "Sync with no change, against ldapsearch", target: 1.0 / 2, aim: 1}
)

func upstreamBind(title string) workload {
	return workload{
		name: upstreamName, title: title, target: 0.1, aim: 0.2, bindDN: dnOf(0), entries: always(0),
		request: func(c *client, t task) { c.bind(dnOf(t.account), password) },
		readBack: func(c *client, t task) {
			c.search(dnOf(t.account), ldap.ScopeBaseObject, "uid", uidOf(t.account), fetched...)
		},
	}
}

// upstreamRun is Ambit in front of a slapd.
type upstreamRun struct {
	*bench
	p           population
	dir, config string
	slapd       *rig.Slapd
	ambit       *rig.Ambit
	rows        []row
}

// contestUpstream measures what it costs to stand in front of slapd. The rate of a sync is in accounts.
func (b *bench) contestUpstream(ctx context.Context, p population) (rows []row, err error) {
	u := &upstreamRun{bench: b, p: p}
	if u.dir, err = os.MkdirTemp(b.scratch, "upstream-"); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, u.stop(), os.RemoveAll(u.dir)) }()
	for _, step := range []func(context.Context) error{u.syncFirst, u.syncIdle, u.bindIndexed, u.restart, u.bindUnindexed} {
		if err := step(ctx); err != nil {
			return nil, fmt.Errorf("workload %s: %w", upstreamName, err)
		}
	}
	var peak int64
	for _, r := range u.rows {
		peak = max(peak, r.Ambit.Memory)
	}
	limit, result := int64(max(int(p), 100_000))*upstreamMemory/100_000, "met"
	if peak > limit {
		result = "**missed**"
	}
	u.report.Notes = append(u.report.Notes, fmt.Sprintf("In front of %d accounts Ambit holds %d MiB at its peak, of at most %d: %s", p, peak>>20, limit>>20, result))
	return u.rows, nil
}

func (u *upstreamRun) stop() (err error) {
	if u.ambit != nil {
		err = u.ambit.Stop()
	}
	if u.slapd != nil && u.slapd.Process != nil {
		err = errors.Join(err, u.slapd.Stop())
	}
	return err
}

func (u *upstreamRun) configureSlapd(indexes string) (err error) {
	u.slapd, err = rig.NewSlapd(u.dir, rig.SlapdOptions{Password: password, Database: "index " + indexes + " eq"})
	return err
}

// withPasswords yields the accounts, each with a password, and then their groups, whose members come from all over.
func (p population) withPasswords(yield func(ldap.AddRequest) bool) {
	secret := attribute("userPassword", saltedSHA())
	for e := range p.accounts() {
		e.Attributes = append(e.Attributes, secret)
		if !yield(e) {
			return
		}
	}
	for team := range int(p) / 100 {
		members, name := make([]string, min(teamSize, int(p))), "team"+strconv.Itoa(team)
		for i := range members {
			members[i] = dnOf((team*7 + i*(int(p)/len(members))) % int(p))
		}
		if !yield(entry("cn="+name+","+spareOU, attribute("objectClass", "groupOfNames"), attribute("cn", name), attribute("member", members...))) {
			return
		}
	}
}

func (u *upstreamRun) timed(took time.Duration, memory int64) round {
	return round{Requests: 1, Entries: int(u.p), PerSecond: float64(u.p) / took.Seconds(), Memory: memory}
}

func (u *upstreamRun) syncFirst(ctx context.Context) error {
	u.progress.Printf("%s: loading %d accounts into slapd", upstreamName, u.p)
	if err := u.configureSlapd("objectClass,uid,entryUUID"); err != nil {
		return err
	}
	loaded, err := timeEntries(func(file *os.File) error { return slapadd(ctx, u.slapd, file) }, u.p.containers(), u.p.withPasswords)
	if err != nil {
		return err
	}
	if err := errors.Join(u.slapd.Start(ctx), rig.InitAmbit(ctx, u.bench.ambit, filepath.Join(u.dir, "ambit"), password)); err != nil {
		return err
	}
	first, _, err := u.serve(ctx)
	u.rows = append(u.rows, newRow(firstSync, int(u.p), []round{first}, []round{u.timed(loaded, 0)}))
	return err
}

var syncLine = regexp.MustCompile(`msg="upstream sync(?:ed".* fetched=(\d+) .*conflicts=0| failed|ed").*\n`)

// serve starts Ambit, and times it to the end of its first sync.
func (u *upstreamRun) serve(ctx context.Context) (r round, fetched string, err error) {
	u.config = filepath.Join(u.dir, "ambit.yaml")
	settings := fmt.Sprintf("data: ambit\nupstreams: [{domain: emea, urls: ['ldap://%s'], base_dn: %q, bind_dn: %q, bind_password_file: secret, sync_interval: 24h}]",
		u.slapd.LDAP, domainDN, rig.FirstAdministrator)
	if err := errors.Join(os.WriteFile(u.config, []byte(settings), 0o600), os.WriteFile(filepath.Join(u.dir, "secret"), []byte(password), 0o600)); err != nil {
		return r, "", err
	}
	started := time.Now()
	if u.ambit, err = rig.StartAmbit(ctx, u.bench.ambit, "--config", u.config); err != nil {
		return r, "", err
	}
	watching, stop := context.WithCancel(ctx)
	defer stop()
	memory := peakMemory(watching, u.ambit.Pid())
	for !syncLine.MatchString(u.ambit.Log()) {
		// A large sync outlasts one wait.
		if err := u.ambit.Await(ctx, func() bool { return syncLine.MatchString(u.ambit.Log()) }); err != nil && !errors.Is(err, context.DeadlineExceeded) {
			return r, "", err
		}
	}
	took, line := time.Since(started), syncLine.FindStringSubmatch(u.ambit.Log())
	stop()
	if line[1] == "" {
		return r, "", fmt.Errorf("the sync was not clean:\n%s", u.ambit.Log())
	}
	u.progress.Printf("%s: synced after %.1f s; ambit is process %d, metrics on %s", upstreamName, took.Seconds(), u.ambit.Pid(), u.ambit.Metrics)
	return u.timed(took, <-memory), line[1], nil
}

func (u *upstreamRun) syncIdle(ctx context.Context) error {
	var rounds [2][]round
	for range u.rounds {
		for side, cmd := range []*exec.Cmd{
			rig.AmbitCommand(ctx, u.bench.ambit, "upstream", "sync", "--config", u.config),
			exec.CommandContext(ctx, "ldapsearch", "-xLLL", "-H", "ldap://"+u.slapd.LDAP, "-D", rig.FirstAdministrator, "-w", password,
				"-b", domainDN, "-E", "pr=500/noprompt", "entryUUID", "entryCSN"),
		} {
			watching, stop := context.WithCancel(ctx)
			started, memory := time.Now(), peakMemory(watching, []int{u.ambit.Pid(), u.slapd.Pid()}[side])
			err := cmd.Run()
			stop()
			if err != nil {
				return fmt.Errorf("%s: %w", filepath.Base(cmd.Path), err)
			}
			rounds[side] = append(rounds[side], u.timed(time.Since(started), <-memory))
		}
	}
	u.rows = append(u.rows, newRow(idleSync, int(u.p), rounds[0], rounds[1]))
	return nil
}

func (u *upstreamRun) restart(ctx context.Context) error {
	if err := u.ambit.Stop(); err != nil {
		return err
	}
	r, fetched, err := u.serve(ctx)
	if err == nil {
		u.report.Notes = append(u.report.Notes, fmt.Sprintf("After a restart in front of %d accounts, the sync fetches %s and has ended after %.1f s",
			u.p, fetched, float64(u.p)/r.PerSecond))
	}
	return err
}

func (u *upstreamRun) bindIndexed(ctx context.Context) error {
	return u.bind(ctx, "Bind through Ambit, against slapd itself")
}

func (u *upstreamRun) bindUnindexed(ctx context.Context) error {
	if err := errors.Join(u.stop(), u.configureSlapd("objectClass,uid")); err != nil {
		return err
	}
	if err := u.slapd.Start(ctx); err != nil {
		return err
	}
	if _, _, err := u.serve(ctx); err != nil {
		return err
	}
	return u.bind(ctx, "The same, with no index on entryUUID")
}

func (u *upstreamRun) bind(ctx context.Context, title string) error {
	r, err := u.contest(ctx, upstreamBind(title), u.p,
		&server{Process: u.ambit.Process, name: "Ambit", address: u.ambit.LDAP}, &server{Process: u.slapd.Process, name: "slapd", address: u.slapd.LDAP})
	u.rows = append(u.rows, r)
	return err
}
