package soap

import (
	"maps"
	"slices"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

// command is a cmd of an execute operation.
type command struct {
	takes []string // its fields, beside the key
	run   func(*invocation) error
}

// invocation is a command with its arguments.
type invocation struct {
	*call
	arguments
	kind   *kind
	record *record // what the key names; nil for CREATE
}

// newPrefix begins the fields that give the target of a MOVE.
const newPrefix = "NEW_"

// execute returns the handler of the commands that every kind has, and of its own.
func (k *kind) execute(own map[string]command) func(*call, *Request) error {
	all, target := []string{ldapPrefix}, []string(nil)
	for _, f := range k.fields {
		all = append(all, f.name)
	}
	for _, name := range k.place {
		target = append(target, newPrefix+name)
	}
	commands := map[string]command{
		"VIEW":   {nil, func(in *invocation) error { return in.answer(k.usualFields()) }},
		"CREATE": {all, (*invocation).create},
		"UPDATE": {all, (*invocation).update},
		"DELETE": {nil, (*invocation).delete},
		"MOVE":   {target, (*invocation).move},
	}
	maps.Copy(commands, own)
	names := strings.Join(slices.Sorted(maps.Keys(commands)), ", ")

	return func(c *call, r *Request) (err error) {
		name, prefixed := strings.CutPrefix(r.command, k.stem+"CMD_")
		cmd, known := commands[name]
		switch {
		case r.command == "":
			return refuse(missingField, "give a cmd")
		case !prefixed || !known:
			return refuse(notSupported, "there is no command %.64q; %s takes %sCMD_ with %s", r.command, r.Operation, k.stem, names)
		}
		in := &invocation{call: c, kind: k}
		// Clients give the domain of an authenticator too, though its serial alone names it.
		takes := slices.Concat(k.key, []string{domainField}, cmd.takes)
		if in.arguments, err = readArguments(k.prefix(), r.attributes, takes...); err != nil {
			return err
		}
		if name != "CREATE" {
			if in.record, err = k.find(c, in.arguments); err != nil {
				return err
			}
		}
		return cmd.run(in)
	}
}

func (in *invocation) answer(fields []field) error {
	in.reply.add(in.record.show(in.kind, fields)...)
	return in.record.err
}

// write makes a write, and answers with the record that it leaves.
func (in *invocation) write(do func(directory.Conditions) error) error {
	after := &directory.Readback{Attributes: in.kind.attributes()}
	if err := do(directory.Conditions{After: after}); err != nil || after.Entry == nil {
		return err
	}
	// The write is made, so a failed search must not pass for its refusal. Its field is left out.
	r := &record{call: in.call, Entry: *after.Entry}
	in.reply.add(r.show(in.kind, in.kind.usualFields())...)
	return nil
}

func (in *invocation) modify(changes []directory.Change) error {
	return in.write(func(c directory.Conditions) error {
		// Permissive, since granting what is held and revoking what is not are no errors here.
		return in.Directory.Modify(in.ctx, in.Caller, directory.ModifyRequest{DN: in.record.DN, Changes: changes, Permissive: true, Conditions: c})
	})
}

// changes turns the given fields into changes, but for those that keep tells it to leave.
func (in *invocation) changes(keep func(f field, value string) bool) (changes []directory.Change, err error) {
	for _, f := range in.kind.fields {
		if !in.has(f.name) {
			continue
		}
		value, err := f.typ.canonical(attribute{id: in.prefix + f.name, value: in.value(f.name)})
		switch {
		case err != nil:
			return nil, err
		case keep(f, value):
			continue
		case f.write == nil && slices.Contains(in.kind.place, f.name):
			return nil, refuse(invalidData, "%s%s is changed with %sCMD_MOVE", in.prefix, f.name, in.kind.stem)
		case f.write == nil:
			return nil, refuse(invalidData, "%s%s is read-only", in.prefix, f.name)
		}
		more, err := f.write(value, in)
		if err != nil {
			return nil, err
		}
		changes = append(changes, more...)
	}
	for _, a := range in.ldap {
		changes = append(changes, replace(a.Name, a.Values...)...)
	}
	return changes, nil
}

func (in *invocation) create() error {
	k := in.kind
	if err := in.require(k.key...); err != nil {
		return err
	}
	name, err := k.name(in.tree, in.arguments)
	if err != nil {
		return err
	}
	changes, err := in.changes(func(f field, value string) bool { return value == "" || slices.Contains(k.place, f.name) })
	if err != nil {
		return err
	}
	var attributes []directory.Attribute
	for _, change := range changes {
		if change.Op != directory.ChangeDelete && len(change.Values) > 0 {
			attributes = append(attributes, change.Attribute)
		}
	}
	given := &record{Entry: directory.Entry{Attributes: attributes}}
	for _, a := range k.defaults(name) {
		if given.values("objectClass") == nil && given.values(a.Name) == nil {
			attributes = append(attributes, a)
		}
	}
	return in.write(func(c directory.Conditions) error {
		return in.Directory.Add(in.ctx, in.Caller, directory.AddRequest{DN: name, Attributes: attributes, Conditions: c})
	})
}

// update leaves alone each field that has the given value already. Clients send
// back the whole record, and writing a field can do more than set what it shows:
// it drops a second mail address, or clears the lock count.
func (in *invocation) update() error {
	changes, err := in.changes(func(f field, value string) bool {
		switch {
		case slices.Contains(in.kind.key, f.name):
			return true
		case f.read == nil:
			return value == ""
		case slices.Contains(in.kind.place, f.name):
			return strings.EqualFold(f.read(in.record), value)
		}
		return f.read(in.record) == value
	})
	switch {
	case in.record.err != nil:
		return in.record.err
	case err != nil:
		return err
	case len(changes) == 0:
		return in.answer(in.kind.usualFields())
	}
	return in.modify(changes)
}

func (in *invocation) delete() error {
	return in.Directory.Delete(in.ctx, in.Caller, directory.DeleteRequest{DN: in.record.DN})
}

// move gives a record the place that its NEW_ fields say, and keeps the rest.
func (in *invocation) move() error {
	target, err := in.target()
	if err != nil {
		return err
	}
	name, err := in.kind.name(in.tree, target)
	if err != nil {
		return err
	}
	return in.rename(api.SplitDN(name))
}

// target returns the place fields as a MOVE would leave them.
func (in *invocation) target() (arguments, error) {
	target := arguments{prefix: in.prefix + newPrefix, fields: map[string]string{}}
	for _, name := range in.kind.place {
		target.fields[name] = in.valueOr(newPrefix+name, in.kind.field(name).read(in.record))
	}
	if !slices.ContainsFunc(in.kind.place, func(name string) bool { return in.has(newPrefix + name) }) {
		return target, target.missing(in.kind.place...)
	}
	return target, target.require(in.kind.key...)
}

func (in *invocation) rename(rdn, parent string) error {
	if _, present := api.SplitDN(in.record.DN); parent == present {
		parent = ""
	}
	return in.write(func(c directory.Conditions) error {
		request := directory.RenameRequest{DN: in.record.DN, NewRDN: rdn, NewParent: parent, DeleteOldRDN: true, Conditions: c}
		return in.Directory.Rename(in.ctx, in.Caller, request)
	})
}
