// Package scenario holds the administration model as data and runs it against
// a front end.
//
// Each file in data/ is a list of rules. A rule runs on a fresh copy of the
// organisation in organisation.yaml, and its steps say who does what and which
// LDAP result code comes back (0 if none is given):
//
//	# data/tree.yaml
//	- rule: only containers have children
//	  steps:
//	    - {as: dana, add: "uid=kid,$omar", code: 64}
//	    - {as: dana, add: "uid=kid,$sales"}
//
// $omar is the DN of the organisation's entry with that name. "as" names a
// connection. An account of the organisation binds at its first step, with the
// password "password-of-" and its uid, and then stays bound. The step type
// lists all that a step can say.
//
// The runner checks more than a step spells out. A search is repeated in pages,
// values that are read are also compared and filtered on, an unseen entry is
// asked for in every way beside an absent one, a refused write must change
// nothing, and the store must verify at the end.
//
// To run the rules over another protocol, write a [Frontend] and call [Run].
package scenario

import (
	"bytes"
	"embed"
	"fmt"

	"go.yaml.in/yaml/v3"
)

//go:embed organisation.yaml data/*.yaml
var files embed.FS

type rule struct {
	Rule     string
	MaxLevel int    `yaml:"max_level"`
	Domain   string `yaml:"default_domain"`
	Steps    []step
}

// A step has one action. Each group below is an action with its details.
type step struct {
	As      string // a connection, or "anonymous"
	Code    int
	Matched string // the matchedDN; required with code 32

	// Needs runs the step once without each of these privileges, expecting 50,
	// and then with these alone. access-all-domains stays as it is.
	Needs values

	Bind     string // opens the connection As under this bind name
	Password *string
	WhoAmI   string // the DN that is expected

	Sees   values
	Unseen values

	Search string
	Scope  string // base, one or sub (the default)
	Filter string
	Limit  int
	Finds  *values // exactly these
	Count  *int

	Read   string
	Select values     // the attribute list; by default "*" and "+"
	Has    attributes // exactly these values; [] for none
	Shows  values     // attributes that have some value
	Only   values     // exactly these attributes, in this spelling

	Compare string // takes With
	Add     string // without objectClass, the RDN's type chooses the class
	With    attributes

	Modify    string // the changes are made in the order below
	Remove    attributes
	Insert    attributes
	Replace   attributes
	Increment attributes

	Delete string

	Rename string
	To     string // the new RDN
	Under  string // the new parent

	Passwd   *string // a bind name; "" is the caller
	Old, New string
	Keep     string // names the generated secret, for use as $name
}

// values is a list that may be written as a single scalar.
type values []string

// UnmarshalYAML implements yaml.Unmarshaler.
func (v *values) UnmarshalYAML(node *yaml.Node) error {
	if node.Kind == yaml.ScalarNode {
		*v = values{node.Value}
		return nil
	}
	return node.Decode((*[]string)(v))
}

type attributes map[string]values

func load[T rule | step](name string) ([]T, error) {
	text, err := files.ReadFile(name)
	if err != nil {
		return nil, err
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true) // a misspelt expectation must not pass unchecked
	var list []T
	if err := decoder.Decode(&list); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return list, nil
}
