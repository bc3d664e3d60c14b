package main

import (
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
	"github.com/spf13/cobra"

	"example.com/ambit/directory/filter"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/apiclient"
)

// entryNoun has the verbs that accounts, groups, OUs and domains share. This file has those that read.
type entryNoun struct {
	apiclient.Kind
	columns  []entryColumn
	searched []string // the attributes that list looks for its TEXT in
	computed []string // what show asks for beside the stored attributes
}

// entryColumn is a column of a list, with the attributes that its cells need.
type entryColumn struct {
	title      string
	attributes []string
	cell       func(api.Entry) string
}

func plainColumn(title, attribute string) entryColumn {
	return entryColumn{title, []string{attribute}, func(e api.Entry) string { return strings.Join(e.Values(attribute), ", ") }}
}

type entryList struct {
	Entries []api.Entry `json:"entries"`
	columns []entryColumn
}

func (l entryList) String() string {
	rows := make([][]string, 1+len(l.Entries))
	for _, column := range l.columns {
		rows[0] = append(rows[0], column.title)
		for i, e := range l.Entries {
			rows[i+1] = append(rows[i+1], column.cell(e))
		}
	}
	rows[0] = append(rows[0], "DN")
	for i, e := range l.Entries {
		rows[i+1] = append(rows[i+1], e.DN)
	}
	return aligned(rows)
}

func (in invocation) listEntries(search api.Search, columns []entryColumn) (fmt.Stringer, error) {
	for _, column := range columns {
		search.Attributes = append(search.Attributes, column.attributes...)
	}
	entries, err := in.Search(in.ctx, search)
	slices.SortFunc(entries, func(a, b api.Entry) int { return strings.Compare(a.DN, b.DN) })
	return entryList{entries, columns}, err
}

func (n entryNoun) listCommand() *cobra.Command {
	cmd := newVerb("list [TEXT]", "List the "+n.Noun+"s that you can see, or those with TEXT in a name", n.list)
	cmd.Flags().String("filter", "", "only those that match the LDAP `FILTER`")
	if n.Kind != apiclient.Domain {
		cmd.Flags().String("in", "", "only those in or below the domain or OU `NAME`")
	}
	return cmd
}

func (n entryNoun) list(in invocation) (_ fmt.Stringer, err error) {
	search, tests := api.Search{Scope: "children"}, n.Filter
	if extra := in.text("filter"); extra != "" {
		if !strings.HasPrefix(extra, "(") {
			extra = "(" + extra + ")"
		}
		if _, err := filter.Parse(extra); err != nil {
			return nil, usagef("--filter: %w", err)
		}
		tests += extra
	}
	for _, text := range in.args {
		tests += "(|"
		for _, attribute := range n.searched {
			tests += fmt.Sprintf("(%s=*%s*)", attribute, ldap.EscapeFilter(text))
		}
		tests += ")"
	}
	if n.Kind == apiclient.Domain {
		search.Scope = "one"
	} else if container := in.text("in"); container != "" {
		if search.Base, err = in.Find(in.ctx, container, apiclient.Domain, apiclient.OU); err != nil {
			return nil, err
		}
	}
	search.Filter = "(&" + tests + ")"
	return in.listEntries(search, n.columns)
}

type shownEntry struct{ api.Entry }

func (e shownEntry) String() string {
	rows := [][]string{{"dn", e.DN}}
	for _, name := range slices.Sorted(maps.Keys(e.Attributes)) {
		for _, value := range e.Attributes[name] {
			rows = append(rows, []string{name, value})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(e.Binary)) {
		for _, value := range e.Binary[name] {
			shown := fmt.Sprintf("(%d bytes)", len(value))
			if len(value) <= 48 {
				shown = "base64:" + base64.StdEncoding.EncodeToString(value)
			}
			rows = append(rows, []string{name, shown})
		}
	}
	return aligned(rows)
}

func (n entryNoun) showCommand() *cobra.Command {
	cmd := newEntryVerb(n.Kind, "show NAME", "Show one "+n.Noun, func(in invocation, dn string) (fmt.Stringer, error) {
		attributes := append([]string{"*"}, n.computed...)
		if in.has("all") {
			attributes = append(attributes, "+")
		}
		e, err := in.Read(in.ctx, dn, attributes...)
		return shownEntry{e}, err
	})
	cmd.Flags().Bool("all", false, "also show the attributes that the server keeps")
	return cmd
}
