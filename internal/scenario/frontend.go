package scenario

import "example.com/ambit/directory"

// The result codes that the runner itself looks at.
const (
	success      = 0
	sizeExceeded = 4
	compareFalse = 5
	compareTrue  = 6
	noSuchObject = 32
	denied       = 50
)

// Reply is the answer to a request, in LDAP's terms.
type Reply struct {
	Code    int
	Matched string
	Message string
	Entries []directory.Entry // of a search
	Value   string            // a generated secret, or the DN from WhoAmI
}

// Query is a search. With a PageSize, the reply holds the entries of all pages.
type Query struct {
	Base       string
	Scope      directory.Scope
	Filter     string
	Attributes []string
	SizeLimit  int
	PageSize   int
}

// Frontend opens an anonymous connection, which lasts until the test ends.
type Frontend func() Conn

// Conn is one client's connection. A failure to reach the directory is a
// Reply too, with a code that no rule expects.
type Conn interface {
	Bind(name, password string) Reply
	WhoAmI() Reply
	Search(Query) Reply
	Compare(directory.CompareRequest) Reply
	Add(directory.AddRequest) Reply
	Modify(directory.ModifyRequest) Reply
	Delete(directory.DeleteRequest) Reply
	Rename(directory.RenameRequest) Reply
	SetPassword(directory.PasswordRequest) Reply
}
