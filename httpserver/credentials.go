package httpserver

import (
	"encoding/json"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

var (
	errNeedsTLS     = refuse(needsTLS, "credentials need TLS; use https:// on the same port")
	errNoCredential = refuse(notSignedIn, "sign in: send Authorization: Bearer SESSIONID or Authorization: Apikey NAME:KEY")
	errMalformed    = refuse(badCredentials, "a credential is Bearer SESSIONID or Apikey NAME:KEY")
	errNoCSRFHeader = refuse(crossSite, "a request that relies on the cookie needs the header %s: 1", csrfHeader)
)

// checkConfidential refuses a connection that a credential should not travel on.
func (c *call) checkConfidential() error {
	switch {
	case c.secure || c.server.cfg.AllowPlainPasswords:
	case !c.origin.Address.IsLoopback():
		return errNeedsTLS
	case !isLiteralHost(c.r.Host):
		return errForeignHost
	}
	return nil
}

// admit finds out who is asking, and reads the body.
func (c *call) admit(a access) error {
	if a == public {
		return nil
	}
	if err := c.checkOrigin(); err != nil {
		return err
	}
	if a == password {
		if err := c.checkConfidential(); err != nil {
			return err
		}
		return c.readBody(maxAnonymousBody)
	}
	if err := c.identify(a); err != nil {
		return err
	}
	switch {
	case c.caller == nil && a != optional:
		return errNoCredential
	case a == upload || a == jsonUpload:
		return nil
	}
	return c.readBody(maxBody)
}

// identify judges the first credential that is there, and no other: the
// Authorization header, the browser's cookie, or the body's sessionID.
func (c *call) identify(a access) error {
	if given, err := c.identifyByHeader(); given {
		return err
	}
	token := c.cookieToken()
	if token != "" && c.r.Header.Get(csrfHeader) == "1" {
		return c.present("Bearer " + token)
	}
	field, err := c.sessionField(a)
	switch {
	case err != nil:
		return err
	case field == "" && token != "":
		return errNoCSRFHeader
	}
	return c.presentField(field)
}

// identifyByHeader reports whether there is a credential that goes before any in the body, and judges it.
func (c *call) identifyByHeader() (given bool, err error) {
	if c.server.vouch != nil {
		c.caller = c.server.vouch(c.r)
		if c.caller != nil {
			return true, nil
		}
	}
	header, given := c.r.Header["Authorization"]
	switch {
	case !given:
		return false, nil
	case len(header) > 1:
		return true, errMalformed
	}
	return true, c.present(header[0])
}

// presentField judges a body's sessionID, unless it is empty.
func (c *call) presentField(field string) error {
	switch {
	case strings.Contains(field, " "):
		return c.present(field)
	case field != "":
		return c.present("Bearer " + field)
	}
	return nil
}

func (c *call) sessionField(a access) (string, error) {
	if a == upload {
		return "", nil
	}
	if err := c.readBody(maxAnonymousBody); err != nil || len(c.body) == 0 {
		return "", err
	}
	var field api.Credential
	if err := json.Unmarshal(c.body, &field); err != nil {
		return "", badJSON(err)
	}
	return field.SessionID, nil
}

func (c *call) present(credential string) (err error) {
	if err := c.checkConfidential(); err != nil {
		return err
	}
	scheme, value, _ := strings.Cut(credential, " ")
	value = strings.TrimSpace(value)
	colon := strings.LastIndexByte(value, ':') // a name may hold one, a key never does
	switch {
	case strings.EqualFold(scheme, "Bearer") && value != "":
		c.session = true
		c.caller, err = c.server.dir.Resume(c.ctx, value, c.origin)
	case strings.EqualFold(scheme, "Apikey") && colon > 0 && colon < len(value)-1:
		c.ownBind = true
		c.caller, err = c.server.dir.Bind(c.ctx, directory.BindRequest{
			Name: value[:colon], Password: value[colon+1:], Origin: c.origin, Credential: directory.KeyOnly,
		})
	default:
		err = errMalformed
	}
	return err
}
