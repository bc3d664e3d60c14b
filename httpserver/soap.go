package httpserver

import (
	"net/http"
	"net/url"

	"example.com/ambit/directory"
	"example.com/ambit/httpserver/internal/soap"
)

const soapPath = "/soap"

// soapRoutes stand outside the JSON API's prefix. A SOAP request is admitted by its handler, which finds the credential.
func soapRoutes() []route {
	return []route{
		{"POST", soapPath, public, (*call).soap},
		{"GET", soapPath, public, (*call).wsdl},
	}
}

func (c *call) beginXML(status int) {
	c.w.Header().Set("Content-Type", "text/xml; charset=utf-8")
	c.w.Header().Set("Cache-Control", "no-store")
	c.w.WriteHeader(status)
}

func (c *call) wsdl() error {
	address := url.URL{Scheme: "http", Host: c.r.Host, Path: soapPath}
	if c.secure {
		address.Scheme = "https"
	}
	c.beginXML(http.StatusOK)
	if soap.WriteWSDL(c.w, address.String()) != nil {
		return errClientGone
	}
	return nil
}

// soap answers in XML whatever happens, unless half a reply has gone out.
func (c *call) soap() error {
	c.origin.Protocol = "soap"
	c.ctx = directory.WithOrigin(c.ctx, c.origin)
	reply := &soap.Reply{HoldBytes: streamAfter, Send: func(status int, piece []byte) error {
		if c.w.status == 0 {
			c.beginXML(status)
		}
		return c.send(piece)
	}}
	err := c.recoverPanic(func(c *call) error {
		request, err := c.admitSOAP()
		reply.Operation = request.Operation
		if err != nil {
			return err
		}
		return soap.Call{
			Directory: c.server.dir, Caller: c.caller, HasSession: c.session, Origin: c.origin,
			Version: c.server.cfg.Version, TimeLimit: searchTimeLimit,
		}.Serve(c.ctx, &request, reply)
	})
	if err == nil || c.w.status != 0 {
		return err
	}
	return reply.Refuse(err, c.refusalFor)
}

// admitSOAP is admit for an envelope. It reads the body after a wrong header
// too, as a stranger's, because a refusal is named after its operation.
func (c *call) admitSOAP() (request soap.Request, err error) {
	if err := c.checkOrigin(); err != nil {
		return request, err
	}
	byHeader, headerErr := c.identifyByHeader()
	limit := int64(maxAnonymousBody)
	if c.caller != nil {
		limit = maxBody
	}
	if err := c.readBody(limit); err != nil {
		return request, err
	}
	request, err = soap.Decode(c.body)
	switch {
	case err != nil:
		return request, err
	case request.IsLogon():
		return request, c.checkConfidential()
	case byHeader:
		return request, headerErr
	}
	return request, c.presentField(request.SessionID)
}
