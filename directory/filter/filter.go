// Package filter reads, prints and evaluates LDAP search filters.
//
// A [Filter] is what the client sent and knows no schema. Front ends build one
// from the wire, or from text with [Parse]. [Compile] binds it to a schema once
// per search and gives a [Test], which the directory evaluates against each
// entry, choosing for itself which values the caller may match.
package filter

// Op is the kind of a filter item. Its values are the BER tags of RFC 4511.
type Op uint8

// The kinds of filter item.
const (
	And Op = iota
	Or
	Not
	Equal
	Substrings
	GreaterOrEqual
	LessOrEqual
	Present
	Approx
	Extensible
)

// Filter is a search filter. Values are raw bytes, never escaped.
type Filter struct {
	Op Op
	// Children are the operands of And and Or, or the one operand of Not.
	Children []Filter
	// Attribute may be empty in an Extensible item that has a Rule.
	Attribute, Value string
	// Initial, Final and Any are the parts of a Substrings item.
	Initial, Final string
	Any            []string
	// Rule and DNAttributes belong to an Extensible item.
	Rule         string
	DNAttributes bool
}
