package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/ber"
)

const sampleSize = 16

// compareSample fails unless the servers return the same data for a sample of the workload.
func compareSample(ctx context.Context, w workload, ambit, slapd *server, p population) error {
	nonce := time.Now().UnixNano()
	var data [2][]string
	for i, s := range []*server{ambit, slapd} {
		var err error
		if data[i], err = sample(ctx, w, s, p, nonce); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return sameData(data[0], data[1])
}

// sample runs the workload on accounts from the first to the last, and returns the data as sorted lines.
func sample(ctx context.Context, w workload, s *server, p population, nonce int64) (lines []string, err error) {
	c, err := connect(ctx, s.address, cmp.Or(w.bindDN, delegateDN), 0)
	if err != nil {
		return nil, err
	}
	defer c.close()
	keep := func(entry []byte) { lines = append(lines, entryLines(entry)...) }
	for i := range sampleSize {
		t := task{server: s, account: i * (int(p) - 1) / (sampleSize - 1), nonce: nonce + int64(i), step: i}
		w.request(c, t)
		err := c.await(w.entries(p, t.account), keep)
		if err == nil && w.readBack != nil {
			w.readBack(c, t)
			err = c.await(1, keep)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", uidOf(t.account), err)
		}
	}
	slices.Sort(lines)
	return lines, nil
}

// entryLines has a line for each value of an encoded entry.
func entryLines(entry []byte) (lines []string) {
	r := ber.NewReader(entry)
	dn := r.Read(ber.OctetString)
	for list := r.Enter(ber.Sequence); list.More(); {
		attribute := list.Enter(ber.Sequence)
		name := attribute.Read(ber.OctetString)
		for values := attribute.Enter(ber.Set); values.More(); {
			lines = append(lines, fmt.Sprintf("%s %s: %s", dn, name, values.Read(ber.OctetString)))
		}
	}
	return lines
}

func sameData(ambit, slapd []string) error {
	for i := range min(len(ambit), len(slapd)) {
		if ambit[i] != slapd[i] {
			return fmt.Errorf("the servers return different data: Ambit %q, slapd %q", ambit[i], slapd[i])
		}
	}
	if len(ambit) != len(slapd) || len(ambit) == 0 {
		return fmt.Errorf("the sample has %d values from Ambit and %d from slapd", len(ambit), len(slapd))
	}
	return nil
}

// checkAccess makes sure that a server is enforcing the access rules whose cost is being measured.
func checkAccess(ctx context.Context, s *server) error {
	c, err := connect(ctx, s.address, delegateDN, 0)
	if err != nil {
		return err
	}
	defer c.close()

	var seen []string
	c.search(domainDN, ldap.ScopeSingleLevel, "objectClass", "inetOrgPerson", "uid", "userPassword")
	err = c.await(1, func(entry []byte) { seen = append(seen, entryLines(entry)...) })
	if err != nil || !slices.Equal(seen, []string{delegateDN + " uid: delegate"}) {
		return errors.Join(errors.New("the delegate must see itself, but no password and no senior administrator"), err)
	}
	c.search(outsideDN, ldap.ScopeBaseObject, "objectClass", "domain")
	if e, ok := errors.AsType[*refusalError](c.await(0, nil)); !ok || e.code != ldap.LDAPResultNoSuchObject {
		return errors.New("another domain must not exist for the delegate")
	}
	return nil
}
