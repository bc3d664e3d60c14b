package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"example.com/ambit/internal/rig"
)

// server is one of the two contestants, running and loaded.
type server struct {
	*rig.Process
	name, version, address string
	serviceSecret          string
}

// calls returns the server's name for an attribute. slapd has no sAMAccountName, so it is asked for the same value by uid.
func (s *server) calls(attribute string) string {
	if s.name == "slapd" && attribute == "sAMAccountName" {
		return "uid"
	}
	return attribute
}

// slapdSchema gives slapd's ACLs a level to look at. The OID is under the number
// kept for examples. Sorted members are the usual tuning for large groups.
const slapdSchema = `attributetype ( 1.3.6.1.4.1.32473.1.1 NAME 'ambitLevel' EQUALITY integerMatch
  ORDERING integerOrderingMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.27 SINGLE-VALUE )
sortvals member`

// slapdDatabase has Ambit's indexes, and the fewest ACLs that give the delegate
// the view that Ambit gives it. checkAccess holds both servers to that view.
const slapdDatabase = `index objectClass,entryUUID,member,uniqueMember,memberUid,manager,uidNumber,gidNumber eq
index uid,mail,cn,sn,givenName,displayName,employeeNumber eq,subinitial

access to filter=(ambitLevel>=101)
  by dn.exact="` + delegateDN + `" none
  by * break
access to dn.subtree="` + domainDN + `" attrs=userPassword
  by dn.exact="` + delegateDN + `" =w
  by self =w
  by anonymous auth
access to dn.subtree="` + domainDN + `"
  by dn.exact="` + delegateDN + `" write
  by self read`

func (b *bench) startAmbit(ctx context.Context, p population) (*server, error) {
	binary := b.ambit
	version, err := rig.AmbitCommand(ctx, binary, "version").Output()
	if err != nil {
		return nil, fmt.Errorf("%s version: %w", binary, err)
	}
	data, err := b.loadOnce(ctx, "ambit", p, ambitLoader(binary))
	if err != nil {
		return nil, err
	}
	started := time.Now()
	ambit, err := rig.StartAmbit(ctx, binary, "--data", data)
	if err != nil {
		return nil, err
	}
	b.report.Notes = append(b.report.Notes, fmt.Sprintf("Ambit is ready %.2f s after its start with %d accounts", time.Since(started).Seconds(), p))
	key, err := newServiceKey(ambit.LDAP)
	if err != nil {
		return nil, errors.Join(err, ambit.Stop())
	}
	b.progress.Printf("ambit is process %d, LDAP on %s, metrics on %s", ambit.Pid(), ambit.LDAP, ambit.Metrics)
	release := strings.TrimPrefix(strings.TrimSpace(string(version)), "ambit ")
	return &server{Process: ambit.Process, name: "Ambit", version: release, address: ambit.LDAP, serviceSecret: key}, nil
}

func (b *bench) startSlapd(ctx context.Context, p population) (*server, error) {
	data, err := b.loadOnce(ctx, "slapd", p, loadSlapd)
	if err != nil {
		return nil, err
	}
	slapd, err := newSlapd(data)
	if err != nil {
		return nil, err
	}
	version, err := slapd.Version(ctx)
	if err != nil {
		return nil, err
	}
	if err := slapd.Start(ctx); err != nil {
		return nil, err
	}
	b.progress.Printf("slapd is process %d, LDAP on %s", slapd.Pid(), slapd.LDAP)
	return &server{Process: slapd.Process, name: "slapd", version: version, address: slapd.LDAP, serviceSecret: password}, nil
}

func newSlapd(dir string) (*rig.Slapd, error) {
	return rig.NewSlapd(dir, rig.SlapdOptions{Password: password, Global: slapdSchema, Database: slapdDatabase})
}

// loadOnce returns a server's data directory, and calls load unless an earlier
// run left one. A directory gets its final name only when it is complete.
func (b *bench) loadOnce(ctx context.Context, name string, p population, load loader) (string, error) {
	parent, err := filepath.Abs(cmp.Or(b.keep, b.scratch))
	if err != nil {
		return "", err
	}
	dir := filepath.Join(parent, fmt.Sprintf("%s-%d", name, p))
	if _, err := os.Stat(dir); err == nil {
		b.progress.Printf("reusing %s", dir)
		return dir, nil
	} else if !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	if err := os.MkdirAll(parent, 0o700); err != nil {
		return "", err
	}
	partial, err := os.MkdirTemp(parent, name+"-loading-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(partial)
	b.progress.Printf("loading %d accounts into %s", p, name)
	if _, err := load(ctx, partial, p, p.group()); err != nil {
		return "", fmt.Errorf("loading %s: %w", name, err)
	}
	return dir, os.Rename(partial, dir)
}
