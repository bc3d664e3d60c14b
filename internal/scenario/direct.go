package scenario

import (
	"errors"
	"slices"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/directory/filter"
)

// Direct is the front end that calls the directory's own methods.
func Direct(t *testing.T, d *directory.Directory) Frontend {
	return func() Conn {
		c := &direct{t: t, d: d}
		t.Cleanup(func() { c.caller.Close() })
		return c
	}
}

// Owner returns a connection that acts as the owner of the directory's files.
func Owner(t *testing.T, d *directory.Directory) Conn {
	return &direct{t: t, d: d, caller: d.Owner()}
}

type direct struct {
	t      *testing.T
	d      *directory.Directory
	caller *directory.Caller
}

// codes is written from RFC 4511 and not shared with the LDAP server, so that
// the two tables check each other.
var codes = map[directory.Fault]int{
	directory.Internal:              80,
	directory.BadRequest:            2,
	directory.TimeLimitExceeded:     3,
	directory.SizeLimitExceeded:     4,
	directory.LimitExceeded:         11,
	directory.NoSuchAttribute:       16,
	directory.UndefinedAttribute:    17,
	directory.InappropriateMatching: 18,
	directory.ConstraintViolation:   19,
	directory.ValueExists:           20,
	directory.InvalidSyntax:         21,
	directory.NoSuchEntry:           32,
	directory.InvalidDN:             34,
	directory.InvalidCredentials:    49,
	directory.NotBound:              50,
	directory.Denied:                50,
	directory.Busy:                  51,
	directory.Unavailable:           52,
	directory.Unwilling:             53,
	directory.NamingViolation:       64,
	directory.ClassViolation:        65,
	directory.NotLeaf:               66,
	directory.EntryExists:           68,
	directory.ClassChangeProhibited: 69,
}

func replyTo(err error) Reply {
	if err == nil {
		return Reply{}
	}
	code, known := codes[directory.FaultOf(err)]
	if !known {
		code = codes[directory.Internal]
	}
	reply := Reply{Code: code, Message: err.Error()}
	if refusal, ok := errors.AsType[*directory.Error](err); ok {
		reply.Matched = refusal.Matched
	}
	return reply
}

func (c *direct) Bind(name, password string) Reply {
	c.caller.Close()
	var err error
	c.caller, err = c.d.Bind(c.t.Context(), directory.BindRequest{Name: name, Password: password})
	return replyTo(err)
}

func (c *direct) WhoAmI() Reply {
	identity, err := c.d.WhoAmI(c.t.Context(), c.caller)
	reply := replyTo(err)
	reply.Value = identity.DN
	return reply
}

func (c *direct) Search(q Query) Reply {
	parsed, err := filter.Parse(q.Filter)
	if err != nil {
		return replyTo(err)
	}
	request := directory.SearchRequest{
		Base: q.Base, Scope: q.Scope, Filter: parsed,
		Attributes: q.Attributes, SizeLimit: q.SizeLimit, PageSize: q.PageSize,
	}
	var entries []directory.Entry
	keep := func(e *directory.Entry) error {
		kept := directory.Entry{DN: e.DN, Attributes: slices.Clone(e.Attributes)}
		for i, a := range kept.Attributes {
			kept.Attributes[i].Values = slices.Clone(a.Values)
		}
		entries = append(entries, kept)
		return nil
	}
	for {
		request.After, err = c.d.Search(c.t.Context(), c.caller, request, keep)
		if err != nil || request.After == nil {
			reply := replyTo(err)
			reply.Entries = entries
			return reply
		}
	}
}

func (c *direct) Compare(r directory.CompareRequest) Reply {
	equal, err := c.d.Compare(c.t.Context(), c.caller, r)
	switch {
	case err != nil:
		return replyTo(err)
	case equal:
		return Reply{Code: compareTrue}
	}
	return Reply{Code: compareFalse}
}

func (c *direct) Add(r directory.AddRequest) Reply {
	return replyTo(c.d.Add(c.t.Context(), c.caller, r))
}

func (c *direct) Modify(r directory.ModifyRequest) Reply {
	return replyTo(c.d.Modify(c.t.Context(), c.caller, r))
}

func (c *direct) Delete(r directory.DeleteRequest) Reply {
	return replyTo(c.d.Delete(c.t.Context(), c.caller, r))
}

func (c *direct) Rename(r directory.RenameRequest) Reply {
	return replyTo(c.d.Rename(c.t.Context(), c.caller, r))
}

func (c *direct) SetPassword(r directory.PasswordRequest) Reply {
	generated, err := c.d.SetPassword(c.t.Context(), c.caller, r)
	reply := replyTo(err)
	reply.Value = generated
	return reply
}
