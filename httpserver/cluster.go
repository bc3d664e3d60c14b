package httpserver

import "example.com/ambit/internal/api"

func (c *call) cluster() error {
	status, err := c.server.dir.ClusterStatus(c.ctx, c.caller)
	status.Members = list(status.Members)
	return c.answer(api.Cluster(status), err)
}
