package ldapserver

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"slices"

	"example.com/ambit/directory"
)

// paging holds a connection's unfinished paged searches, oldest first, under
// connection.mu. A Bind empties it, so all belong to the present identity.
type paging struct{ open []pagedSearch }

type pagedSearch struct {
	cookie  string // good for one page
	request [sha256.Size]byte
	lastID  int64 // the message that asked for the page before
	next    *directory.Cursor
	sorted  resultCode // the sort result of the first page, which holds for all
}

func (p *paging) abandon(id int64) {
	p.open = slices.DeleteFunc(p.open, func(s pagedSearch) bool { return s.lastID == id })
}

// searchPage serves one page. The reply carries the control whatever its result.
func (c *call) searchPage(request *directory.SearchRequest, selection string) (err error) {
	page := c.controls.page
	c.reply.controls = append(c.reply.controls, pageReply(""))
	slot := len(c.reply.controls) - 1
	order := ""
	if c.controls.sort != nil {
		order = c.controls.sort.encoding
	}
	digest := sha256.Sum256(fmt.Appendf(nil, "%q %d %t %q %s", request.Base, request.Scope, request.TypesOnly, order, selection))
	if page.cookie != "" {
		if request.After, err = c.redeemCookie(page.cookie, digest); err != nil {
			return err
		}
	}
	if page.size == 0 {
		return nil
	}
	request.PageSize = page.size
	next, err := c.find(request)
	if err == nil && next != nil {
		c.reply.controls[slot] = pageReply(c.issueCookie(digest, next))
	}
	return err
}

func (c *call) redeemCookie(cookie string, request [sha256.Size]byte) (*directory.Cursor, error) {
	c.conn.mu.Lock()
	defer c.conn.mu.Unlock()
	p := &c.conn.paging
	i := slices.IndexFunc(p.open, func(s pagedSearch) bool { return s.cookie == cookie })
	if i < 0 {
		return nil, refuse(unwillingToPerform, "the paging cookie is unknown or old: a connection keeps its latest %d, until the next bind",
			c.server.cfg.Limits.MaxPagedSearches)
	}
	found := p.open[i]
	if found.request != request {
		return nil, refuse(unwillingToPerform, "the paging cookie belongs to a different search")
	}
	p.open = slices.Delete(p.open, i, i+1)
	if c.controls.sort != nil {
		c.controls.sort.result = found.sorted
	}
	return found.next, nil
}

// issueCookie drops the oldest search at the limit. Many clients never finish
// theirs, and to refuse new ones would spoil a pooled connection for good.
func (c *call) issueCookie(request [sha256.Size]byte, next *directory.Cursor) string {
	cookie := rand.Text()
	c.conn.mu.Lock()
	defer c.conn.mu.Unlock()
	if c.ctx.Err() != nil { // abandoned
		return ""
	}
	p := &c.conn.paging
	if len(p.open) >= c.server.cfg.Limits.MaxPagedSearches {
		c.server.meters.refused[limitPagedSearches]()
		p.open = slices.Delete(p.open, 0, 1)
	}
	issued := pagedSearch{cookie: cookie, request: request, lastID: c.id, next: next}
	if c.controls.sort != nil {
		issued.sorted = c.controls.sort.result
	}
	p.open = append(p.open, issued)
	return cookie
}
