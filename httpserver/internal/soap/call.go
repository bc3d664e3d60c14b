package soap

import (
	"context"
	"slices"
	"time"

	"example.com/ambit/directory"
)

// Directory is what this package may ask of a directory.
type Directory interface {
	Suffix() string
	Search(ctx context.Context, c *directory.Caller, req directory.SearchRequest, emit func(*directory.Entry) error) (next *directory.Cursor, err error)
	Add(ctx context.Context, c *directory.Caller, req directory.AddRequest) error
	Modify(ctx context.Context, c *directory.Caller, req directory.ModifyRequest) error
	Delete(ctx context.Context, c *directory.Caller, req directory.DeleteRequest) error
	Rename(ctx context.Context, c *directory.Caller, req directory.RenameRequest) error
	SetPassword(ctx context.Context, c *directory.Caller, req directory.PasswordRequest) (generated string, err error)

	WhoAmI(ctx context.Context, c *directory.Caller) (who directory.Identity, err error)
	Logon(ctx context.Context, req directory.BindRequest) (token string, err error)
	Resume(ctx context.Context, token string, origin directory.Origin) (*directory.Caller, error)
	Logoff(ctx context.Context, c *directory.Caller) error
}

// Call is what is known of a request beside its envelope.
type Call struct {
	Directory  Directory
	Caller     *directory.Caller // nil if no credential was given
	HasSession bool              // the caller came from a logon
	Origin     directory.Origin
	Version    string
	TimeLimit  time.Duration // of a query
}

// shape is the form of an operation's request and reply. It names their types in the WSDL.
type shape string

const (
	sessionShape shape = "Session"
	executeShape shape = "Execute"
	queryShape   shape = "Query"
)

// operation's exported fields are for the WSDL's template.
type operation struct {
	Name  string
	Shape shape
	serve func(*call, *Request) error
}

var operations = []operation{
	{"logon", sessionShape, (*call).logon},
	{"logoff", sessionShape, (*call).logoff},
	{"sessionalive", sessionShape, (*call).sessionAlive},
	{"userExecute", executeShape, users.execute(userCommands)},
	{"userQuery", queryShape, users.query},
	{"digipassExecute", executeShape, authenticators.execute(authenticatorCommands)},
	{"digipassQuery", queryShape, authenticators.query},
	{"orgunitExecute", executeShape, ous.execute(nil)},
	{"orgunitQuery", queryShape, ous.query},
	{"domainExecute", executeShape, domains.execute(nil)},
	{"domainQuery", queryShape, domains.query},
}

func operationCalled(name string) *operation {
	if i := slices.IndexFunc(operations, func(op operation) bool { return op.Name == name }); i >= 0 {
		return &operations[i]
	}
	return nil
}

// call is a Call that is being served.
type call struct {
	Call
	ctx   context.Context
	reply *Reply
	tree  tree
}

// Serve runs a request that Decode has accepted, and sends its reply or returns an error.
func (c Call) Serve(ctx context.Context, r *Request, reply *Reply) error {
	if c.Caller == nil && !r.IsLogon() {
		return refuse(noCredential, "sign in: send the session ID from logon, or Apikey NAME:KEY")
	}
	reply.begin(statSuccess)
	if err := operationCalled(r.Operation).serve(&call{c, ctx, reply, newTree(c.Directory.Suffix())}, r); err != nil {
		return err
	}
	return reply.end(nil)
}
