package apiclient

import (
	"context"
	"io"
	"net/url"
	"strconv"

	"example.com/ambit/directory"
)

// download is a reply that is copied as it arrives, not decoded.
type download struct{ to io.Writer }

// Report streams a report in a format. If it breaks off, that is an error.
func (c *Client) Report(ctx context.Context, req directory.ReportRequest, format string, to io.Writer) error {
	query := url.Values{"format": {format}, "base": {req.Base}}
	if req.Days != 0 {
		query.Set("days", strconv.Itoa(req.Days))
	}
	return c.Get(ctx, "/reports/"+url.PathEscape(req.Name), query, download{to})
}
