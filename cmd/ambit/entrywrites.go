package main

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/apiclient"
)

// parseEdits reads ATTRIBUTE=VALUE, with += and -= too. Several values of = for one attribute add up.
func parseEdits(args []string) (changes []api.Change, err error) {
	for i, arg := range args {
		name, value, ok := strings.Cut(arg, "=")
		change := api.Change{Op: "replace", Attribute: strings.TrimSpace(strings.TrimRight(name, "+-"))}
		switch {
		case !ok || change.Attribute == "":
			return nil, usagef("edit %d is not of the form ATTRIBUTE=VALUE", i+1)
		case holdsPassword(change.Attribute):
			return nil, usagef("others can read a command line, so it takes no password: use ambit user password")
		case strings.HasSuffix(name, "+"):
			change.Op = "add"
		case strings.HasSuffix(name, "-"):
			change.Op = "delete"
		case slices.ContainsFunc(changes, func(c api.Change) bool { return c.Op == "replace" && strings.EqualFold(c.Attribute, name) }):
			change.Op = "add"
		}
		if value != "" {
			change.Values = []string{value}
		} else if change.Op != "replace" {
			return nil, usagef("%s needs a value; %s= alone clears the attribute", arg, change.Attribute)
		}
		changes = append(changes, change)
	}
	return changes, nil
}

func holdsPassword(attribute string) bool {
	name, _, _ := strings.Cut(attribute, ";")
	t := schema.Builtin().Attribute(name)
	return t != nil && (t == schema.Builtin().Attribute("userPassword") || t == schema.Builtin().Attribute("unicodePwd"))
}

// draft is an entry that a create command is about to add.
type draft struct {
	api.Entry
	name string // the value of its RDN
}

// suggest gives an attribute values, unless the command line has.
func (d draft) suggest(attribute string, values ...string) {
	if d.Values(attribute) == nil {
		d.Attributes[attribute] = values
	}
}

// createCommand has complete fill in what an entry of the kind needs. That returns a password that it generated.
func (n entryNoun) createCommand(example string, complete func(invocation, draft) (string, error)) *cobra.Command {
	cmd := newVerb("create NAME [ATTRIBUTE=VALUE...]", "Create one "+n.Noun, func(in invocation) (fmt.Stringer, error) {
		d, err := n.draft(in)
		if err != nil {
			return nil, err
		}
		result := outcome{Done: "created"}
		if result.Password, err = complete(in, d); err == nil {
			result.DN, err = in.Add(in.ctx, d.Entry)
		}
		return result, err
	})
	cmd.Example = example
	if n.Kind != apiclient.Domain {
		cmd.Flags().String("in", "", "put it in the domain or OU `NAME`")
	}
	return cmd
}

func (n entryNoun) draft(in invocation) (d draft, err error) {
	edits, err := parseEdits(in.args[1:])
	if err != nil {
		return d, err
	}
	d.Attributes = map[string][]string{}
	for _, edit := range edits {
		if edit.Op == "delete" || edit.Values == nil {
			return d, usagef("a new entry has no %s to remove", edit.Attribute)
		}
		name := strings.ToLower(edit.Attribute)
		d.Attributes[name] = append(d.Attributes[name], edit.Values...)
	}
	if d.DN, err = n.newDN(in, in.args[0], in.text("in")); err != nil {
		return d, err
	}
	parsed, err := schema.Builtin().ParseName(d.DN)
	if err != nil {
		return d, usageError{err}
	}
	d.name = parsed[0].AVAs[0].Value
	return d, nil
}

func (n entryNoun) newDN(in invocation, name, container string) (string, error) {
	kinds := []apiclient.Kind{apiclient.Domain, apiclient.OU}
	short, domain := apiclient.CutDomain(name)
	switch {
	case apiclient.IsDN(name) && container == "":
		return in.WithSuffix(in.ctx, name)
	case n.Kind == apiclient.Domain:
		return in.WithSuffix(in.ctx, "dc="+dn.Escape(name))
	case apiclient.IsDN(name) || container != "" && domain != "":
		return "", usagef("%s says where it goes already: give a plain name with --in", name)
	case domain != "":
		container, kinds = domain, kinds[:1]
	case container == "":
		return "", usagef("say where it goes: %s@DOMAIN, or --in DOMAIN-OR-OU", name)
	}
	parent, err := in.Find(in.ctx, container, kinds...)
	return n.Naming + "=" + dn.Escape(short) + "," + parent, err
}

func (n entryNoun) setCommand() *cobra.Command {
	cmd := newEntryVerb(n.Kind, "set NAME ATTRIBUTE=VALUE...", "Change attributes", func(in invocation, dn string) (fmt.Stringer, error) {
		changes, err := parseEdits(in.args[1:])
		if err != nil {
			return nil, err
		}
		return outcome{Done: "changed", DN: dn}, in.Modify(in.ctx, dn, changes...)
	})
	cmd.Long = `Change attributes. All of the changes are made, or none.

  ATTRIBUTE=VALUE    replace the values; repeat it for several
  ATTRIBUTE=         clear the attribute
  ATTRIBUTE+=VALUE   add a value
  ATTRIBUTE-=VALUE   remove a value`
	return cmd
}

func (n entryNoun) renameCommand() *cobra.Command {
	return newEntryVerb(n.Kind, "rename NAME NEW-NAME", "Rename one "+n.Noun+"; references follow", func(in invocation, old string) (fmt.Stringer, error) {
		rdn := in.args[1]
		if !apiclient.IsDN(rdn) {
			attribute, _, _ := strings.Cut(old, "=")
			rdn = attribute + "=" + dn.Escape(rdn)
		}
		renamed, err := in.Rename(in.ctx, api.Rename{DN: old, NewRDN: rdn})
		return outcome{Done: "renamed to", DN: renamed}, err
	})
}

func (n entryNoun) moveCommand() *cobra.Command {
	return newEntryVerb(n.Kind, "move NAME CONTAINER", "Move one "+n.Noun+" to a domain or OU", func(in invocation, dn string) (fmt.Stringer, error) {
		parent, err := in.Find(in.ctx, in.args[1], apiclient.Domain, apiclient.OU)
		if err != nil {
			return nil, err
		}
		rdn, _ := api.SplitDN(dn)
		moved, err := in.Rename(in.ctx, api.Rename{DN: dn, NewRDN: rdn, NewParent: parent})
		return outcome{Done: "moved to", DN: moved}, err
	})
}

func (n entryNoun) deleteCommand() *cobra.Command {
	cmd := newEntryVerb(n.Kind, "delete NAME", "Delete one "+n.Noun, func(in invocation, dn string) (fmt.Stringer, error) {
		err := in.Do(in.ctx, http.MethodPost, "/entries/delete", api.Delete{DN: dn, Subtree: in.has("recursive")}, nil)
		if apiclient.Status(err) == http.StatusConflict {
			err = withHint(err, "--recursive deletes all that is in it too")
		}
		return outcome{Done: "deleted", DN: dn}, err
	})
	if n.Kind == apiclient.OU || n.Kind == apiclient.Domain {
		cmd.Flags().Bool("recursive", false, "also delete all that is in it")
	}
	return cmd
}
