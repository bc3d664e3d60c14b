package httpserver

import (
	"cmp"
	"net/url"
	"strconv"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

const defaultAuditLimit = 100

func (c *call) audit() error {
	query, err := c.query("since", "until", "action", "outcome", "actor", "target", "limit", "after", "oldestFirst")
	if err != nil {
		return err
	}
	q, err := auditQuery(query)
	if err != nil {
		return err
	}
	limit := q.Limit
	q.Limit++ // one more shows that there is another page
	page := api.AuditPage{Records: []directory.AuditRecord{}}
	err = c.server.dir.Audit(c.ctx, c.caller, q, func(r directory.AuditRecord) error {
		if len(page.Records) == limit {
			page.After = page.Records[limit-1].Number
		} else {
			page.Records = append(page.Records, r)
		}
		return nil
	})
	return c.answer(page, err)
}

func auditQuery(query url.Values) (q directory.AuditQuery, err error) {
	q = directory.AuditQuery{
		Action: query.Get("action"), Outcome: query.Get("outcome"), Actor: query.Get("actor"), Target: query.Get("target"),
	}
	if q.Limit, err = strconv.Atoi(cmp.Or(query.Get("limit"), strconv.Itoa(defaultAuditLimit))); err != nil || q.Limit < 1 {
		return q, refuse(badRequest, "limit must be a number above 0")
	}
	q.Limit = min(q.Limit, maxPageSize)
	if q.After, err = strconv.ParseUint(cmp.Or(query.Get("after"), "0"), 10, 64); err != nil {
		return q, refuse(badRequest, "after must be the number of a record")
	}
	if q.Since, err = moment(query, "since"); err != nil {
		return q, err
	}
	if q.Until, err = moment(query, "until"); err != nil {
		return q, err
	}
	q.OldestFirst, err = flag(query, "oldestFirst")
	return q, err
}

func moment(query url.Values, name string) (time.Time, error) {
	if query.Get(name) == "" {
		return time.Time{}, nil
	}
	t, err := time.Parse(time.RFC3339, query.Get(name))
	if err != nil {
		return t, refuse(badRequest, "%s must be a time such as 2026-01-31T12:00:00Z", name)
	}
	return t, nil
}

func (c *call) verifyAudit() error {
	return c.answer(c.server.dir.VerifyAudit(c.ctx, c.caller))
}
