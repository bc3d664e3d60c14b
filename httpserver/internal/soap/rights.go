package soap

import (
	"slices"
	"strconv"
	"strings"

	"example.com/ambit/directory"
)

const (
	privilegesField = "ADMIN_PRIVILEGES"
	levelField      = "ADMIN_LEVEL"
	scopeField      = "ADMIN_DOMAINS"

	fromPrefix = "FROM_" // begins the key of the user that COPY_PERMISSION reads
)

var rightsFields = []field{
	{
		name: privilegesField, typ: textType, attribute: "ambitPrivilege", filtered: true, onRequest: true,
		read:  func(r *record) string { return formatPrivileges(r.values("ambitPrivilege")) },
		write: writePrivileges,
	},
	onRequest(plainField(levelField, numberType, "ambitLevel")),
	{
		name: scopeField, typ: textType, attribute: "ambitDomainScope", list: true, onRequest: true,
		read: func(r *record) string {
			var names []string
			for _, domain := range r.values("ambitDomainScope") {
				names = append(names, r.tree.domainOf(domain))
			}
			return strings.Join(names, ",")
		},
		write: func(value string, in *invocation) ([]directory.Change, error) {
			var dns []string
			for _, name := range splitList(value) {
				dns = append(dns, in.tree.domainDN(name))
			}
			return replace("ambitDomainScope", dns...), nil
		},
	},
}

// formatPrivileges lists every privilege as "name true" or "name false".
func formatPrivileges(held []string) string {
	var pairs []string
	for _, p := range directory.Catalogue().Privileges {
		holds := slices.ContainsFunc(held, func(name string) bool { return strings.EqualFold(name, p.Name) })
		pairs = append(pairs, p.Name+" "+strconv.FormatBool(holds))
	}
	return strings.Join(pairs, ", ")
}

// writePrivileges grants and revokes those that the pairs name.
func writePrivileges(value string, in *invocation) (changes []directory.Change, err error) {
	named, byOp := map[string]bool{}, map[directory.ChangeOp][]string{}
	for _, pair := range splitList(value) {
		name, flag, _ := strings.Cut(strings.ToLower(pair), " ")
		grant, ok := parseBoolean(strings.TrimSpace(flag))
		if !ok || named[name] {
			return nil, refuse(invalidData, `%s%s names each privilege once, as in "view-user true, delete-user false"`, in.prefix, privilegesField)
		}
		named[name] = true
		op := directory.ChangeDelete
		if grant {
			op = directory.ChangeAdd
		}
		byOp[op] = append(byOp[op], name)
	}
	for _, op := range []directory.ChangeOp{directory.ChangeDelete, directory.ChangeAdd} {
		if len(byOp[op]) > 0 {
			changes = append(changes, directory.Change{Op: op, Attribute: directory.Attribute{Name: "ambitPrivilege", Values: byOp[op]}})
		}
	}
	return changes, nil
}

// copyPrivileges gives the user exactly the privileges of another.
func copyPrivileges(in *invocation) error {
	from, err := users.find(in.call, arguments{prefix: in.prefix + fromPrefix, fields: map[string]string{
		userField:   in.value(fromPrefix + userField),
		domainField: in.valueOr(fromPrefix+domainField, in.value(domainField)),
	}})
	if err != nil {
		return err
	}
	return in.modify(replace("ambitPrivilege", from.values("ambitPrivilege")...))
}
