package httpserver

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

// kind is a kind of refusal, with the result code that LDAP gives for it, if any.
type kind struct {
	status int
	code   string
	ldap   int
}

// faultKinds is the one table from the directory's faults to replies.
// A fault that is not here counts as an internal error.
var faultKinds = map[directory.Fault]kind{
	directory.BadRequest:            badRequest,
	directory.TimeLimitExceeded:     {http.StatusServiceUnavailable, "time-limit-exceeded", 3},
	directory.SizeLimitExceeded:     {http.StatusUnprocessableEntity, "size-limit-exceeded", 4},
	directory.LimitExceeded:         {http.StatusUnprocessableEntity, "limit-exceeded", 11},
	directory.NoSuchAttribute:       {http.StatusConflict, "no-such-attribute", 16},
	directory.UndefinedAttribute:    {http.StatusBadRequest, "undefined-attribute", 17},
	directory.InappropriateMatching: {http.StatusBadRequest, "inappropriate-matching", 18},
	directory.ConstraintViolation:   {http.StatusUnprocessableEntity, "constraint-violation", 19},
	directory.ValueExists:           {http.StatusConflict, "value-exists", 20},
	directory.InvalidSyntax:         {http.StatusBadRequest, "invalid-syntax", 21},
	directory.NoSuchEntry:           {http.StatusNotFound, "no-such-entry", 32},
	directory.InvalidDN:             {http.StatusBadRequest, "invalid-dn", 34},
	directory.InvalidCredentials:    badCredentials,
	directory.NotBound:              notSignedIn,
	directory.Denied:                {http.StatusForbidden, "denied", 50},
	directory.Busy:                  {http.StatusServiceUnavailable, "busy", 51},
	directory.Unavailable:           {http.StatusServiceUnavailable, "unavailable", 52},
	directory.Unwilling:             unwilling,
	directory.NamingViolation:       {http.StatusUnprocessableEntity, "naming-violation", 64},
	directory.ClassViolation:        {http.StatusUnprocessableEntity, "class-violation", 65},
	directory.NotLeaf:               {http.StatusConflict, "not-leaf", 66},
	directory.EntryExists:           {http.StatusConflict, "entry-exists", 68},
	directory.ClassChangeProhibited: {http.StatusUnprocessableEntity, "class-change-prohibited", 69},
	directory.VLVRangeError:         {http.StatusBadRequest, "out-of-range", 76},
	directory.AssertionFailed:       {http.StatusPreconditionFailed, "assertion-failed", 122},
}

// The refusals that the server also finds without the directory.
var (
	badRequest       = kind{http.StatusBadRequest, "bad-request", 2}
	badCredentials   = kind{http.StatusUnauthorized, "invalid-credentials", 49}
	notSignedIn      = kind{http.StatusUnauthorized, "not-signed-in", 50}
	unwilling        = kind{http.StatusUnprocessableEntity, "unwilling", 53}
	needsTLS         = kind{http.StatusForbidden, "tls-required", 13}
	crossSite        = kind{http.StatusForbidden, "cross-site", 0}
	unknownRoute     = kind{http.StatusNotFound, "no-such-route", 0}
	methodNotAllowed = kind{http.StatusMethodNotAllowed, "method-not-allowed", 0}
	cursorGone       = kind{http.StatusGone, "cursor-gone", 0}
	tooLarge         = kind{http.StatusRequestEntityTooLarge, "too-large", 0}
	clientGone       = kind{499, "client-gone", 0} // as proxies count it
	internalError    = kind{http.StatusInternalServerError, "internal", 80}
)

func refuse(k kind, format string, args ...any) *api.Error {
	return &api.Error{Status: k.status, Code: k.code, LDAPCode: k.ldap, Message: fmt.Sprintf(format, args...)}
}

// conclude is where every error from a handler ends. It replies, if no reply
// has begun, and returns the status to count.
func (c *call) conclude(err error) (status int) {
	if e, ok := errors.AsType[*directory.Error](err); ok && e.Pending != "" && c.w.status == 0 {
		c.w.Header().Set("Location", api.Prefix+"/pending/"+e.Pending)
		_ = c.reply(http.StatusAccepted, api.Receipt{ID: e.Pending, Status: "pending", Message: e.Message, Generated: c.generated}) // as below
		return http.StatusAccepted
	}
	refusal := c.refusalFor(err)
	if c.w.status != 0 {
		return refusal.Status
	}
	if refusal.Status == http.StatusUnauthorized {
		c.w.Header().Set("WWW-Authenticate", `Bearer realm="ambit", Apikey realm="ambit"`)
	}
	_ = c.reply(refusal.Status, api.ErrorReply{Error: refusal}) // there is nobody else to tell
	return refusal.Status
}

func (c *call) refusalFor(err error) *api.Error {
	if own, ok := errors.AsType[*api.Error](err); ok {
		return own
	}
	if e, ok := errors.AsType[*directory.Error](err); ok {
		if k, known := faultKinds[e.Fault]; known {
			if e.Reason == directory.Throttled || e.Reason == directory.TooManySessions {
				k.status = http.StatusTooManyRequests
			}
			refusal := refuse(k, "%s", e.Plain())
			refusal.Rule, refusal.Reason, refusal.MatchedDN = e.Rule, string(e.Reason), e.Matched
			return refusal
		}
	}
	if limit, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return refuse(tooLarge, "the body is larger than %d bytes", limit.Limit)
	}
	if errors.Is(err, errClientGone) || errors.Is(err, context.Canceled) {
		return refuse(clientGone, "%v", errClientGone)
	}
	c.server.cfg.Logger.Error("HTTP request failed", "route", c.route, "client", c.origin.Address, "error", err)
	return refuse(internalError, "internal error; the server's log has the cause")
}
