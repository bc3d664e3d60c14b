package httpserver

import (
	"cmp"
	"strconv"

	"example.com/ambit/directory"
	"example.com/ambit/directory/report"
	"example.com/ambit/internal/api"
)

func (c *call) reports() error {
	kinds, err := c.server.dir.Reports(c.ctx, c.caller)
	return c.answer(api.Reports{Reports: kinds}, err)
}

func (c *call) report() error {
	query, err := c.query("format", "base", "days")
	if err != nil {
		return err
	}
	req := directory.ReportRequest{Name: c.r.PathValue("name"), Base: query.Get("base")}
	if query.Get("days") != "" {
		if req.Days, err = strconv.Atoi(query.Get("days")); err != nil || req.Days < 1 {
			return refuse(badRequest, "days must be a number above 0")
		}
	}
	body := &reportBody{call: c, format: cmp.Or(query.Get("format"), "json")}
	var file report.Writer
	if file, body.mediaType, err = report.NewWriter(body.format, body); err != nil {
		return refuse(badRequest, "%v", err)
	}
	if err := c.server.dir.Report(c.ctx, c.caller, req, file); err != nil {
		return err
	}
	return file.End()
}

// reportBody sets the headers with the first bytes, so that until then a refusal can take its place.
type reportBody struct {
	*call
	format, mediaType string
}

func (b *reportBody) Write(p []byte) (int, error) {
	h := b.w.Header()
	if b.w.status == 0 {
		h.Set("Content-Type", b.mediaType)
		h.Set("Cache-Control", "no-store")
		h.Set("Content-Security-Policy", report.ContentPolicy()+"; frame-ancestors 'none'")
		h.Set("Content-Disposition", `inline; filename="`+b.r.PathValue("name")+"."+b.format+`"`)
	}
	if err := b.send(p); err != nil {
		return 0, err
	}
	return len(p), nil
}
