// Package ldif reads and writes the LDAP Data Interchange Format of RFC 2849,
// one [Record] at a time. It knows no schema.
//
// A [Reader] takes UTF-8 with LF line ends, which package textfile makes of any
// text file. Beyond the RFC it accepts what real tools write: raw UTF-8, no
// version line, content and change records in one file, "increment", and the
// closing lines of ldapsearch. Its errors name the file and line, and never
// quote a value. [Reader.Read] goes on past them. A [Writer] keeps to the RFC.
package ldif

// Kind says what a record asks for.
type Kind uint8

// The kinds of record.
const (
	Content Kind = iota // an entry, with no changetype
	Add
	Modify
	Delete
	Rename
)

// Op is what a Change does to its attribute.
type Op uint8

// The changes, numbered as in LDAP.
const (
	OpAdd Op = iota
	OpDelete
	OpReplace
	OpIncrement
)

var (
	changeTypes = []string{Add: "add", Modify: "modify", Delete: "delete", Rename: "modrdn"}
	opNames     = []string{OpAdd: "add", OpDelete: "delete", OpReplace: "replace", OpIncrement: "increment"}
)

// Attribute is an attribute description with its values.
type Attribute struct {
	Name   string
	Values []string
}

// Change is one step of a Modify record.
type Change struct {
	Op Op
	Attribute
}

// Control is an LDAP control on a change record.
type Control struct {
	OID      string
	Critical bool
	Value    string
}

// Record is an entry, or a change to one.
type Record struct {
	Line     int // where it starts
	Kind     Kind
	DN       string
	Controls []Control

	Attributes []Attribute // of Content and Add; each name once, whatever its case
	Changes    []Change    // of Modify

	NewRDN       string // of Rename
	DeleteOldRDN bool
	NewParent    string
}
