package userlist

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"example.com/ambit/directory/ldif"
)

// account is the record that a row becomes.
type account struct{ ldif.Record }

func (a *account) set(column, cell string) error {
	if column != columnPassword { // of which every character counts
		cell = trim(cell)
		if cell[0] == '\'' && isFormula(cell) {
			cell = cell[1:]
		}
	}
	switch column {
	case columnDN:
		a.DN = cell
	case columnDisabled, columnEnabled:
		flag, known := flags[strings.ToLower(cell)]
		if !known {
			return errors.New("write yes or no, true or false, or 1 or 0")
		}
		a.add(columnDisabled, strings.ToUpper(strconv.FormatBool(flag == (column == columnDisabled))))
	default:
		a.add(column, cell)
	}
	return nil
}

func (a *account) index(name string) int {
	return slices.IndexFunc(a.Attributes, func(other ldif.Attribute) bool { return strings.EqualFold(other.Name, name) })
}

func (a *account) add(name string, values ...string) {
	if i := a.index(name); i < 0 {
		a.Attributes = append(a.Attributes, ldif.Attribute{Name: name, Values: values})
	} else if known := &a.Attributes[i].Values; !slices.Contains(*known, values[0]) {
		*known = append(*known, values...)
	}
}

func (a *account) value(name string) string {
	if i := a.index(name); i >= 0 {
		return a.Attributes[i].Values[0]
	}
	return ""
}

// complete adds the classes, and the names that they require.
func (a *account) complete() {
	if a.value("objectClass") != "" {
		return
	}
	classes := []string{"top", "person", "organizationalPerson", "inetOrgPerson"}
	if a.value("department") != "" || a.value("company") != "" {
		classes = append(classes, "user")
	}
	if a.value("uidNumber") != "" {
		classes = append(classes, "posixAccount")
	}
	a.Attributes = slices.Insert(a.Attributes, 0, ldif.Attribute{Name: "objectClass", Values: classes})
	name := cmp.Or(a.value("cn"), trim(a.value("givenName")+" "+a.value("sn")), a.value("displayName"), a.value(columnUID))
	for _, required := range []string{"cn", "sn"} {
		if a.value(required) == "" && name != "" {
			a.add(required, name)
		}
	}
}
