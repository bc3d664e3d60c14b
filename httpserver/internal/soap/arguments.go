package soap

import (
	"slices"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/directory/dn"
)

// ldapPrefix begins the attributeID of an LDAP attribute, as in "LDAP:title".
const ldapPrefix = "LDAP:"

// arguments are the attributeSet of a command.
type arguments struct {
	prefix string
	fields map[string]string // by name, without the prefix
	ldap   []directory.Attribute
}

// readArguments refuses any field but those named. With ldapPrefix among the names, it takes LDAP attributes.
func readArguments(prefix string, attributes []attribute, names ...string) (arguments, error) {
	given, position := arguments{prefix: prefix, fields: map[string]string{}}, map[string]int{}
	for _, a := range attributes {
		name, prefixed := strings.CutPrefix(a.id, prefix)
		description, isLDAP := ldapName(a.id)
		switch {
		case a.negative:
			return given, refuse(invalidData, "the option negative is for queries")
		case isLDAP && slices.Contains(names, ldapPrefix):
			key := strings.ToLower(description)
			if _, seen := position[key]; !seen {
				position[key] = len(given.ldap)
				given.ldap = append(given.ldap, directory.Attribute{Name: description})
			}
			into := &given.ldap[position[key]]
			into.Values = append(into.Values, nonEmpty(a.value)...)
		case !prefixed || name == ldapPrefix || !slices.Contains(names, name):
			return given, refuse(invalidData, "this command takes no field %.64q", a.id)
		case given.has(name):
			return given, refuse(invalidData, "%s is given twice", a.id)
		default:
			given.fields[name] = a.value
		}
	}
	return given, nil
}

// ldapName returns the attribute description in an attributeID, if it holds one.
func ldapName(id string) (description string, ok bool) {
	description, ok = strings.CutPrefix(id, ldapPrefix)
	name, _, _ := strings.Cut(description, ";")
	return description, ok && dn.ValidType(name)
}

// has reports whether a field is given, if only as null.
func (a arguments) has(name string) bool {
	_, given := a.fields[name]
	return given
}

func (a arguments) value(name string) string { return a.fields[name] }

// valueOr returns the field if it is given, if only as null.
func (a arguments) valueOr(name, otherwise string) string {
	if a.has(name) {
		return a.value(name)
	}
	return otherwise
}

func (a arguments) require(names ...string) error {
	for _, name := range names {
		if a.value(name) == "" {
			return a.missing(name)
		}
	}
	return nil
}

// missing asks for one of the fields.
func (a arguments) missing(names ...string) error {
	return refuse(missingField, "give %s%s", a.prefix, strings.Join(names, " or "+a.prefix))
}

func nonEmpty(value string) []string {
	if value == "" {
		return nil
	}
	return []string{value}
}
