package main

import (
	"bufio"
	"context"
	"encoding/base64"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// loadSlapd makes a database in dir with slapadd -q.
func loadSlapd(ctx context.Context, dir string, p population) error {
	slapd, err := newSlapd(dir)
	if err != nil {
		return err
	}
	admins := administrators()
	for i := range admins {
		classes := &admins[i].Attributes[0].Vals
		*classes = append(*classes, "extensibleObject") // allows ambitLevel
	}
	suffix := []ldap.AddRequest{domain(rig.Suffix, "example")}

	r, w := io.Pipe()
	defer r.Close()
	go func() {
		w.CloseWithError(writeLDIF(w, slices.Values(suffix), p.containers(), slices.Values(admins), p.accounts()))
	}()
	return slapd.Load(ctx, r)
}

// writeLDIF writes every value in base 64, which is right for any value.
func writeLDIF(w io.Writer, parts ...iter.Seq[ldap.AddRequest]) error {
	out := bufio.NewWriter(w)
	for _, entries := range parts {
		for e := range entries {
			fmt.Fprintf(out, "dn: %s\n", e.DN)
			for _, a := range e.Attributes {
				for _, value := range a.Vals {
					fmt.Fprintf(out, "%s:: %s\n", a.Type, base64.StdEncoding.EncodeToString([]byte(value)))
				}
			}
			if err := out.WriteByte('\n'); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}
