package scenario_test

import (
	"context"
	"errors"
	"net"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
	"example.com/ambit/ldapserver"
)

func TestOverLDAP(t *testing.T) { scenario.Run(t, serveLDAP) }

func serveLDAP(t *testing.T, d *directory.Directory) scenario.Frontend {
	server, err := ldapserver.New(d, ldapserver.Config{Limits: ldapserver.DefaultLimits()})
	if err != nil {
		t.Fatal(err)
	}
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	served := make(chan error, 1)
	go func() { served <- server.Serve(listener) }()
	t.Cleanup(func() {
		if err := errors.Join(server.Shutdown(context.Background()), <-served); err != nil {
			t.Error(err)
		}
	})
	return func() scenario.Conn {
		conn, err := ldap.DialURL("ldap://" + listener.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = conn.Close() })
		return client{conn}
	}
}

type client struct{ conn *ldap.Conn }

func replyTo(err error) scenario.Reply {
	if err == nil {
		return scenario.Reply{}
	}
	if e, ok := errors.AsType[*ldap.Error](err); ok {
		return scenario.Reply{Code: int(e.ResultCode), Matched: e.MatchedDN, Message: e.Err.Error()}
	}
	return scenario.Reply{Code: ldap.ErrorUnexpectedResponse, Message: err.Error()}
}

func (c client) Bind(name, password string) scenario.Reply {
	_, err := c.conn.SimpleBind(&ldap.SimpleBindRequest{Username: name, Password: password, AllowEmptyPassword: true})
	return replyTo(err)
}

func (c client) WhoAmI() scenario.Reply {
	result, err := c.conn.WhoAmI(nil)
	if err != nil {
		return replyTo(err)
	}
	return scenario.Reply{Value: strings.TrimPrefix(result.AuthzID, "dn:")}
}

func (c client) Search(q scenario.Query) scenario.Reply {
	request := &ldap.SearchRequest{
		BaseDN: q.Base, Scope: int(q.Scope), Filter: q.Filter, Attributes: q.Attributes, SizeLimit: q.SizeLimit,
	}
	paging := ldap.NewControlPaging(uint32(q.PageSize))
	if q.PageSize > 0 {
		request.Controls = []ldap.Control{paging}
	}
	var entries []directory.Entry
	for {
		result, err := c.conn.Search(request)
		entries = appendEntries(entries, result)
		reply := replyTo(err)
		reply.Entries = entries
		if err != nil || q.PageSize == 0 {
			return reply
		}
		next, ok := ldap.FindControl(result.Controls, ldap.ControlTypePaging).(*ldap.ControlPaging)
		if !ok {
			return replyTo(errors.New("a page came without the paging control"))
		}
		if len(next.Cookie) == 0 {
			return reply
		}
		paging.SetCookie(next.Cookie)
	}
}

func appendEntries(entries []directory.Entry, result *ldap.SearchResult) []directory.Entry {
	if result == nil {
		return entries
	}
	for _, e := range result.Entries {
		entry := directory.Entry{DN: e.DN}
		for _, a := range e.Attributes {
			entry.Attributes = append(entry.Attributes, directory.Attribute{Name: a.Name, Values: a.Values})
		}
		entries = append(entries, entry)
	}
	return entries
}

func (c client) Compare(r directory.CompareRequest) scenario.Reply {
	equal, err := c.conn.Compare(r.DN, r.Attribute, r.Value)
	switch {
	case err != nil:
		return replyTo(err)
	case equal:
		return scenario.Reply{Code: ldap.LDAPResultCompareTrue}
	}
	return scenario.Reply{Code: ldap.LDAPResultCompareFalse}
}

func (c client) Add(r directory.AddRequest) scenario.Reply {
	request := ldap.NewAddRequest(r.DN, nil)
	for _, a := range r.Attributes {
		request.Attribute(a.Name, a.Values)
	}
	return replyTo(c.conn.Add(request))
}

func (c client) Modify(r directory.ModifyRequest) scenario.Reply {
	request := ldap.NewModifyRequest(r.DN, nil)
	for _, change := range r.Changes {
		request.Changes = append(request.Changes, ldap.Change{
			Operation: uint(change.Op), Modification: ldap.PartialAttribute{Type: change.Name, Vals: change.Values},
		})
	}
	return replyTo(c.conn.Modify(request))
}

func (c client) Delete(r directory.DeleteRequest) scenario.Reply {
	return replyTo(c.conn.Del(ldap.NewDelRequest(r.DN, nil)))
}

func (c client) Rename(r directory.RenameRequest) scenario.Reply {
	return replyTo(c.conn.ModifyDN(ldap.NewModifyDNRequest(r.DN, r.NewRDN, r.DeleteOldRDN, r.NewParent)))
}

func (c client) SetPassword(r directory.PasswordRequest) scenario.Reply {
	result, err := c.conn.PasswordModify(ldap.NewPasswordModifyRequest(r.Account, r.Old, r.New))
	if err != nil {
		return replyTo(err)
	}
	return scenario.Reply{Value: result.GeneratedPassword}
}
