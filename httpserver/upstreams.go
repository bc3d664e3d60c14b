package httpserver

import (
	"example.com/ambit/internal/api"
)

func (c *call) upstreams() error {
	all, err := c.server.dir.Upstreams(c.ctx, c.caller)
	reply := api.Upstreams{Upstreams: []api.Upstream{}}
	for _, u := range all {
		reply.Upstreams = append(reply.Upstreams, api.Upstream{
			Domain: u.Domain, URLs: u.URLs, Up: u.Up, Synced: u.Synced.UTC(),
			Failure: u.Failure, Objects: u.Objects, Conflicts: list(u.Conflicts),
		})
	}
	return c.answer(reply, err)
}

func (c *call) checkUpstream() error {
	findings, err := c.server.dir.CheckUpstream(c.ctx, c.caller, c.r.PathValue("domain"))
	return c.answer(api.Findings{Findings: list(findings)}, err)
}

func (c *call) syncUpstream(req api.Sync) error {
	report, err := c.server.dir.SyncUpstream(c.ctx, c.caller, c.r.PathValue("domain"), req.DryRun)
	report.Changes, report.Conflicts = list(report.Changes), list(report.Conflicts)
	return c.answer(report, err)
}
