package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory/ldif"
	"example.com/ambit/internal/rig"
)

// loader makes a server's data in dir, and returns the time that its offline tool took to read the accounts and more.
type loader func(ctx context.Context, dir string, p population, more ...ldap.AddRequest) (time.Duration, error)

// ambitLoader uses ambit import.
func ambitLoader(binary string) loader {
	return func(ctx context.Context, dir string, p population, more ...ldap.AddRequest) (time.Duration, error) {
		if err := rig.InitAmbit(ctx, binary, dir, password); err != nil {
			return 0, err
		}
		admins := staff(attribute("ambitPrivilege", "view-user", "create-user", "update-user", "delete-user", "set-password", "update-group"))
		return timeLoad(p, append(admins, more...), func(file *os.File) error {
			if out, err := rig.AmbitCommand(ctx, binary, "import", "--data", dir, file.Name()).CombinedOutput(); err != nil {
				return fmt.Errorf("ambit import: %w\n%s", err, out)
			}
			return nil
		})
	}
}

// loadSlapd uses slapadd -q.
func loadSlapd(ctx context.Context, dir string, p population, more ...ldap.AddRequest) (time.Duration, error) {
	slapd, err := newSlapd(dir)
	if err != nil {
		return 0, err
	}
	admins := staff()
	return timeLoad(p, append(admins, more...), func(file *os.File) error { return slapadd(ctx, slapd, file) })
}

func slapadd(ctx context.Context, slapd *rig.Slapd, file *os.File) error {
	// slapadd refuses the version line that the RFC asks for.
	if _, err := file.Seek(int64(len("version: 1\n\n")), io.SeekStart); err != nil {
		return err
	}
	return slapd.Load(ctx, file)
}

func timeLoad(p population, others []ldap.AddRequest, load func(*os.File) error) (time.Duration, error) {
	return timeEntries(load, p.containers(), p.accounts(), slices.Values(others))
}

// timeEntries writes the LDIF file first, so that only reading it counts.
func timeEntries(load func(*os.File) error, parts ...iter.Seq[ldap.AddRequest]) (time.Duration, error) {
	dir, err := os.MkdirTemp("", "ambit-bench-ldif-")
	if err != nil {
		return 0, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "accounts.ldif")
	suffix := []ldap.AddRequest{domain(rig.Suffix, "example")}
	if err := writeLDIF(path, slices.Insert(parts, 0, slices.Values(suffix))...); err != nil {
		return 0, err
	}
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	started := time.Now()
	err = load(file)
	return time.Since(started), err
}

func writeLDIF(path string, parts ...iter.Seq[ldap.AddRequest]) (err error) {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	out := ldif.NewWriter(file)
	for _, entries := range parts {
		for e := range entries {
			rec := ldif.Record{DN: e.DN}
			for _, a := range e.Attributes {
				rec.Attributes = append(rec.Attributes, ldif.Attribute{Name: a.Type, Values: a.Vals})
			}
			if err := out.Write(&rec); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}
