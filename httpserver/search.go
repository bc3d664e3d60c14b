package httpserver

import (
	"bytes"
	"cmp"
	"encoding/json"
	"net/http"
	"strings"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/filter"
	"example.com/ambit/internal/api"
)

const (
	maxPageSize     = 1000
	searchTimeLimit = 5 * time.Minute
	// streamAfter is how much of a reply is held back, and so can still become a refusal.
	streamAfter = 256 << 10
)

var scopes = map[string]directory.Scope{
	"base": directory.ScopeBase, "one": directory.ScopeOne, "sub": directory.ScopeSubtree, "children": directory.ScopeChildren,
}

// search streams its entries, so a search without pages costs no more memory than one with.
func (c *call) search(req api.Search) error {
	request, err := c.searchRequest(req)
	if err != nil {
		return err
	}
	var owner searchOwner
	if req.PageSize > 0 {
		if owner, err = c.searchOwner(req); err != nil {
			return err
		}
	}
	if req.Cursor != "" {
		request.After = c.server.cursors.find(req.Cursor, owner, time.Now())
		if request.After == nil {
			return refuse(cursorGone, "the cursor has expired, or belongs to another search: start again")
		}
	}
	out := entryStream{call: c}
	out.held.WriteString(`{"entries":[`)
	next, err := c.server.dir.Search(c.ctx, c.caller, request, out.add)
	switch {
	case err != nil && directory.FaultOf(err) == directory.SizeLimitExceeded:
		return out.end(`,"truncated":true`)
	case err != nil:
		return err
	case next != nil:
		return out.end(`,"cursor":"` + c.server.cursors.keep(next, owner, time.Now()) + `"`)
	}
	return out.end("")
}

func (c *call) searchRequest(req api.Search) (request directory.SearchRequest, err error) {
	scope, known := scopes[cmp.Or(req.Scope, "sub")]
	switch {
	case !known:
		return request, refuse(badRequest, "the scope must be base, one, sub or children")
	case req.PageSize < 0 || req.SizeLimit < 0:
		return request, refuse(badRequest, "pageSize and sizeLimit cannot be negative")
	case req.Cursor != "" && req.PageSize == 0:
		return request, refuse(badRequest, "a cursor needs a pageSize")
	case req.Base == "" && scope != directory.ScopeBase:
		req.Base = c.server.dir.Suffix()
	}
	request = directory.SearchRequest{
		Base: req.Base, Scope: scope, Attributes: req.Attributes,
		SizeLimit: req.SizeLimit, PageSize: min(req.PageSize, maxPageSize), TimeLimit: searchTimeLimit,
	}
	for _, key := range req.Sort {
		attribute, reverse := strings.CutPrefix(key, "-")
		request.Sort = append(request.Sort, directory.SortKey{Attribute: attribute, Reverse: reverse})
	}
	request.Filter, err = parseFilter("filter", cmp.Or(req.Filter, "(objectClass=*)"))
	return request, err
}

func parseFilter(field, text string) (filter.Filter, error) {
	parsed, err := filter.Parse(text)
	if err != nil {
		return parsed, refuse(badRequest, "in %q: %v", field, err)
	}
	return parsed, nil
}

// entryStream writes an api.Page piece by piece.
type entryStream struct {
	*call
	held  bytes.Buffer
	count int
}

func (s *entryStream) add(e *directory.Entry) error {
	s.count++
	if s.count > 1 {
		s.held.WriteByte(',')
	}
	if err := json.NewEncoder(&s.held).Encode(entryToJSON(e)); err != nil || s.held.Len() < streamAfter {
		return err
	}
	return s.flush()
}

func (s *entryStream) flush() error {
	if s.w.status == 0 {
		s.beginJSON(http.StatusOK)
	}
	defer s.held.Reset()
	return s.send(s.held.Bytes())
}

func (s *entryStream) end(fields string) error {
	s.held.WriteString("]" + fields + "}\n")
	return s.flush()
}

func (c *call) compare(req api.Compare) error {
	equal, err := c.server.dir.Compare(c.ctx, c.caller, directory.CompareRequest{DN: req.DN, Attribute: req.Attribute, Value: req.Value})
	return c.answer(api.Comparison{Equal: equal}, err)
}

func (c *call) resolve() error {
	query, err := c.query("name")
	if err != nil {
		return err
	}
	dn, err := c.server.dir.Resolve(c.ctx, c.caller, query.Get("name"))
	return c.answer(api.Named{DN: dn}, err)
}
