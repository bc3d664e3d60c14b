package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"strings"

	"example.com/ambit/internal/rig"
)

// server is one of the two contestants, running and loaded.
type server struct {
	*rig.Process
	name, version, address string
}

// slapdSchema gives slapd's ACLs a level to look at. The OID is under the number kept for examples.
const slapdSchema = `attributetype ( 1.3.6.1.4.1.32473.1.1 NAME 'ambitLevel' EQUALITY integerMatch
  ORDERING integerOrderingMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.27 SINGLE-VALUE )`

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

func startAmbit(ctx context.Context, opts options, scratch string, progress *log.Logger) (*server, error) {
	binary := opts.ambit
	version, err := rig.AmbitCommand(ctx, binary, "version").Output()
	if err != nil {
		return nil, fmt.Errorf("%s version: %w", binary, err)
	}
	data, err := loadOnce(ctx, opts, scratch, "ambit", progress, ambitLoader(binary))
	if err != nil {
		return nil, err
	}
	ambit, err := rig.StartAmbit(ctx, binary, "--data", data)
	if err != nil {
		return nil, err
	}
	progress.Printf("ambit is process %d, LDAP on %s, metrics on %s", ambit.Pid(), ambit.LDAP, ambit.Metrics)
	release := strings.TrimPrefix(strings.TrimSpace(string(version)), "ambit ")
	return &server{Process: ambit.Process, name: "Ambit", version: release, address: ambit.LDAP}, nil
}

func startSlapd(ctx context.Context, opts options, scratch string, progress *log.Logger) (*server, error) {
	data, err := loadOnce(ctx, opts, scratch, "slapd", progress, loadSlapd)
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
	progress.Printf("slapd is process %d, LDAP on %s", slapd.Pid(), slapd.LDAP)
	return &server{Process: slapd.Process, name: "slapd", version: version, address: slapd.LDAP}, nil
}

func newSlapd(dir string) (*rig.Slapd, error) {
	return rig.NewSlapd(dir, rig.SlapdOptions{Password: password, Global: slapdSchema, Database: slapdDatabase})
}

// loadOnce returns a server's data directory, and calls load unless an earlier
// run left one. A directory gets its final name only when it is complete.
func loadOnce(ctx context.Context, opts options, scratch, name string, progress *log.Logger, load loader) (string, error) {
	parent, err := filepath.Abs(cmp.Or(opts.keep, scratch))
	if err != nil {
		return "", err
	}
	dir := filepath.Join(parent, fmt.Sprintf("%s-%d", name, opts.accounts))
	if _, err := os.Stat(dir); err == nil {
		progress.Printf("reusing %s", dir)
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
	progress.Printf("loading %d accounts into %s", opts.accounts, name)
	if _, err := load(ctx, partial, population(opts.accounts)); err != nil {
		return "", fmt.Errorf("loading %s: %w", name, err)
	}
	return dir, os.Rename(partial, dir)
}
