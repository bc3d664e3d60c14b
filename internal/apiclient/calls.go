package apiclient

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

const pageSize = 1000

// Info describes the server, which it asks once.
func (c *Client) Info(ctx context.Context) (api.Info, error) {
	if c.info == nil {
		var info api.Info
		if err := c.Get(ctx, "/info", nil, &info); err != nil {
			return info, err
		}
		c.info = &info
	}
	return *c.info, nil
}

// Search returns the entries of all pages.
func (c *Client) Search(ctx context.Context, search api.Search) ([]api.Entry, error) {
	entries := []api.Entry{}
	for search.PageSize = pageSize; ; {
		var page api.Page
		if err := c.Do(ctx, http.MethodPost, "/search", search, &page); err != nil {
			return nil, err
		}
		entries = append(entries, page.Entries...)
		if page.Cursor == "" {
			return entries, nil
		}
		search.Cursor = page.Cursor
	}
}

// Read returns one entry.
func (c *Client) Read(ctx context.Context, dn string, attributes ...string) (api.Entry, error) {
	entries, err := c.Search(ctx, api.Search{Base: dn, Scope: "base", Attributes: attributes})
	if err != nil {
		return api.Entry{}, err
	}
	if len(entries) == 0 {
		return api.Entry{}, fmt.Errorf("%s cannot be read", dn)
	}
	return entries[0], nil
}

// Add creates an entry and returns its DN.
func (c *Client) Add(ctx context.Context, e api.Entry) (string, error) {
	var reply api.Named
	err := c.Do(ctx, http.MethodPost, "/entries", api.Add{Entry: e}, &reply)
	return reply.DN, err
}

// Modify changes an entry. Adding a value that is there is no error, nor is
// deleting one that is not, so a script can run twice.
func (c *Client) Modify(ctx context.Context, dn string, changes ...api.Change) error {
	return c.Do(ctx, http.MethodPatch, "/entries", api.Modify{DN: dn, Changes: changes, Permissive: true}, nil)
}

// Rename renames or moves an entry and returns its new DN.
func (c *Client) Rename(ctx context.Context, request api.Rename) (string, error) {
	var reply api.Named
	err := c.Do(ctx, http.MethodPost, "/entries/rename", request, &reply)
	return reply.DN, err
}

// SetPassword returns the password or key, if the server generated one.
func (c *Client) SetPassword(ctx context.Context, request api.SetPassword) (string, error) {
	var reply api.Secret
	err := c.Do(ctx, http.MethodPost, "/password", request, &reply)
	if receipt, waits := errors.AsType[*api.WaitingError](err); waits {
		return receipt.Generated, err // it works once the request is approved
	}
	return reply.Generated, err
}

// Administrators lists those that the caller sees or, given a DN, those whose scope holds it.
func (c *Client) Administrators(ctx context.Context, of string) ([]api.Identity, error) {
	var reply api.Administrators
	err := c.Get(ctx, "/administrators", url.Values{"of": {of}}, &reply)
	return reply.Administrators, err
}

// Explain gives the verdict on a question, whose names are as Find takes them.
func (c *Client) Explain(ctx context.Context, q directory.Question) (verdict directory.Verdict, err error) {
	if q.Actor, err = c.Find(ctx, q.Actor, Account); err == nil {
		err = c.ask(ctx, "/explain", q, &verdict)
	}
	return verdict, err
}

// WhoCan lists the administrators who may do what a question without an actor asks.
func (c *Client) WhoCan(ctx context.Context, q directory.Question) ([]api.Identity, error) {
	var reply api.Administrators
	err := c.ask(ctx, "/who-can", q, &reply)
	return reply.Administrators, err
}

func (c *Client) ask(ctx context.Context, path string, q directory.Question, reply any) (err error) {
	if q.Target, err = c.Find(ctx, q.Target); err != nil {
		return err
	}
	if q.To != "" {
		if q.To, err = c.Find(ctx, q.To, Domain, OU); err != nil {
			return err
		}
	}
	return c.Do(ctx, http.MethodPost, path, api.Question{Question: q}, reply)
}
