package schema

import "fmt"

// ViolationKind says which part of the schema was broken.
type ViolationKind uint8

// The kinds of violation, with the LDAP result code that fits each.
const (
	UndefinedAttribute ViolationKind = iota + 1 // 17
	InvalidSyntax                               // 21
	ClassViolation                              // 65
	InvalidDN                                   // 34
)

// Violation is the error for input that breaks the schema. Its message is fit
// for the client.
type Violation struct { //nolint:errname // The domain's own word for it.
	Kind    ViolationKind
	Message string
}

// Error returns the message.
func (v *Violation) Error() string { return v.Message }

func violation(kind ViolationKind, format string, args ...any) error {
	return &Violation{Kind: kind, Message: fmt.Sprintf(format, args...)}
}
