package main

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/directory/dn"
	"example.com/ambit/internal/api"
)

func newDeletedCommand() *cobra.Command {
	cmd := newNoun("deleted", "List or restore deleted accounts and groups",
		newVerb("list", "List the deleted entries that you may restore, newest first", listDeleted),
		newVerb("restore NAME", "Bring one back, by its ID, its DN, its name or NAME@DOMAIN", restoreDeleted))
	cmd.Long = ""
	return cmd
}

type deletedList api.DeletedEntries

func (l deletedList) String() string {
	if len(l.Entries) == 0 {
		return "No deleted entry is kept that you may restore."
	}
	rows := [][]string{{"ID", "KIND", "DELETED", "KEPT UNTIL", "DN"}}
	for _, e := range l.Entries {
		if e.Synced {
			e.Kind = "synced " + e.Kind
		}
		rows = append(rows, []string{e.ID, e.Kind, e.Deleted.Format(time.RFC3339), e.Expires.Format(time.DateOnly), e.DN})
	}
	return aligned(rows)
}

func listDeleted(in invocation) (fmt.Stringer, error) {
	var list deletedList
	err := in.Get(in.ctx, "/deleted", nil, &list)
	return list, err
}

type restored directory.RestoredEntry

func (r restored) String() string {
	return strings.Join(append([]string{"Restored " + r.DN}, r.Notes...), "\nNote: ")
}

func restoreDeleted(in invocation) (fmt.Stringer, error) {
	var list deletedList
	if err := in.Get(in.ctx, "/deleted", nil, &list); err != nil {
		return nil, err
	}
	name := in.args[0]
	list.Entries = slices.DeleteFunc(list.Entries, func(e directory.DeletedEntry) bool { return !wasCalled(e, name) })
	if len(list.Entries) == 0 {
		return nil, withHint(fmt.Errorf("no deleted entry is called %q", name), "see those that you may restore with: ambit deleted list")
	} else if len(list.Entries) > 1 {
		return nil, withHint(fmt.Errorf("several deleted entries are called %q:\n%s", name, list), "give the ID of the one that you mean")
	}
	var result restored
	err := in.Do(in.ctx, http.MethodPost, "/deleted/"+list.Entries[0].ID+"/restore", nil, &result)
	return result, err
}

// wasCalled reports whether a name is an entry's ID, DN, logon name or first value, the last two with or without its domain.
func wasCalled(e directory.DeletedEntry, name string) bool {
	if given, err := dn.Parse(name); err == nil && len(given) > 1 {
		name = given.String()
	}
	names := []string{e.ID, e.DN}
	rdns, _ := dn.Parse(e.DN) // the server's own
	domain := slices.IndexFunc(rdns, func(rdn dn.RDN) bool { return strings.EqualFold(rdn[0].Type, "dc") })
	for _, short := range []string{e.Name, rdns[0][0].Value} {
		if short != "" && domain >= 0 {
			names = append(names, short, short+"@"+rdns[domain][0].Value, rdns[domain][0].Value+`\`+short)
		}
	}
	return slices.ContainsFunc(names, func(known string) bool { return strings.EqualFold(known, name) })
}
