package httpserver

import (
	"strings"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

func (c *call) sessions() error {
	sessions, err := c.server.dir.Sessions(c.ctx, c.caller)
	return c.answer(api.Sessions{Sessions: list(sessions)}, err)
}

func (c *call) endSession() error {
	return c.done(c.server.dir.EndSession(c.ctx, c.caller, c.r.PathValue("id")))
}

func (c *call) sessionSettings() error {
	limits, err := c.server.dir.SessionSettings(c.ctx, c.caller)
	return c.answer(api.SessionSettings{
		MaxConcurrent: limits.MaxConcurrent, MaxLength: shortDuration(limits.MaxLength), IdleTimeout: shortDuration(limits.IdleTimeout),
	}, err)
}

func (c *call) setSessionSettings(req api.SessionSettings) error {
	length, lengthErr := time.ParseDuration(req.MaxLength)
	idle, idleErr := time.ParseDuration(req.IdleTimeout)
	if lengthErr != nil || idleErr != nil {
		return refuse(badRequest, `maxLength and idleTimeout must be durations such as "24h" or "15m"`)
	}
	limits := directory.SessionLimits{MaxConcurrent: req.MaxConcurrent, MaxLength: length, IdleTimeout: idle}
	return c.done(c.server.dir.SetSessionSettings(c.ctx, c.caller, &limits))
}

func (c *call) resetSessionSettings() error {
	return c.done(c.server.dir.SetSessionSettings(c.ctx, c.caller, nil))
}

// shortDuration gives "24h" for "24h0m0s".
func shortDuration(d time.Duration) string {
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(d.String())
}
