// Package apiclient is the commands' client of the HTTP API.
//
// [New] reaches a server, and [InProcess] one inside this process, so a command
// is written once and works both online and on a data directory. A refusal is an
// *api.Error, and a write that waits for approval an *api.WaitingError.
// names.go turns the short names that people type into DNs.
package apiclient

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"example.com/ambit/internal/api"
)

const (
	connectTimeout = 10 * time.Second
	logoffTimeout  = 5 * time.Second
)

// Client talks to one server as one account. It is not safe for concurrent use.
type Client struct {
	base          string
	http          *http.Client
	authorization string
	session       bool

	info *api.Info
}

// New returns a client of the server at a URL. Nil roots are the system's.
func New(server string, roots *x509.CertPool) (*Client, error) {
	u, err := url.Parse(server)
	switch {
	case err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" || u.RawQuery != "" || u.Fragment != "":
		return nil, errors.New("the server must be a URL such as https://ambit.example.com:8389")
	case u.User != nil:
		return nil, errors.New("the server's URL cannot hold a name or a password")
	case u.Scheme == "http" && u.Hostname() != "localhost" && !net.ParseIP(u.Hostname()).IsLoopback():
		return nil, fmt.Errorf("credentials do not travel in plain text beyond loopback: use https://%s", u.Host)
	}
	return newClient(u.String(), &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		DialContext:         (&net.Dialer{Timeout: connectTimeout}).DialContext,
		TLSHandshakeTimeout: connectTimeout,
		TLSClientConfig:     &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: roots},
	}), nil
}

func newClient(server string, transport *http.Transport) *Client {
	// A redirect could lead a password to another host, or out of TLS.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{base: strings.TrimSuffix(server, "/") + api.Prefix, http: &http.Client{Transport: transport, CheckRedirect: stay}}
}

// Logon begins a session, which Close ends.
func (c *Client) Logon(ctx context.Context, name, password string) error {
	var reply api.Credential
	err := c.Do(ctx, http.MethodPost, "/logon", api.Logon{Name: name, Password: password}, &reply)
	if err == nil {
		c.authorization, c.session = "Bearer "+reply.SessionID, true
	}
	return err
}

// UseKey makes every request as a service user.
func (c *Client) UseKey(name, key string) { c.authorization = "Apikey " + name + ":" + key }

// Close logs off, also after ctx has ended. A session that is over already is no error.
func (c *Client) Close(ctx context.Context) error {
	defer c.http.CloseIdleConnections()
	if !c.session {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), logoffTimeout)
	defer cancel()
	if err := c.Do(ctx, http.MethodPost, "/logoff", nil, nil); Status(err) != http.StatusUnauthorized {
		return err
	}
	return nil
}

// Do sends body as JSON and decodes the answer into reply. Either may be nil.
func (c *Client) Do(ctx context.Context, method, path string, body, reply any) error {
	var text []byte
	if body != nil {
		var err error
		if text, err = json.Marshal(body); err != nil {
			return err
		}
	}
	return c.send(ctx, method, path, "application/json", bytes.NewReader(text), reply)
}

// Get is Do for a route that takes parameters.
func (c *Client) Get(ctx context.Context, path string, query url.Values, reply any) error {
	if len(query) > 0 {
		path += "?" + query.Encode()
	}
	return c.Do(ctx, http.MethodGet, path, nil, reply)
}

func (c *Client) send(ctx context.Context, method, path, contentType string, body io.Reader, reply any) error {
	request, err := http.NewRequestWithContext(ctx, method, c.base+path, body)
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", contentType)
	if c.authorization != "" {
		request.Header.Set("Authorization", c.authorization)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	switch response.StatusCode {
	case http.StatusOK, http.StatusCreated, http.StatusNoContent:
	case http.StatusAccepted:
		receipt := new(api.WaitingError)
		if err := c.read(response, receipt); err != nil {
			return err
		}
		return receipt
	default:
		return c.refusal(response)
	}
	return c.read(response, reply)
}

func (c *Client) read(response *http.Response, reply any) (err error) {
	if d, ok := reply.(download); ok {
		_, err = io.Copy(d.to, response.Body)
	} else if reply != nil {
		err = json.NewDecoder(response.Body).Decode(reply)
	}
	if err != nil {
		return fmt.Errorf("reading the reply of %s: %w", c.base, err)
	}
	return nil
}

// maxRefusalBytes leaves room for all the faults of an import.
const maxRefusalBytes = 32 << 20

func (c *Client) refusal(response *http.Response) error {
	var reply api.ErrorReply
	if json.NewDecoder(io.LimitReader(response.Body, maxRefusalBytes)).Decode(&reply) != nil || reply.Error == nil {
		return fmt.Errorf("%s answered %s, and not as Ambit's API does", c.base, response.Status)
	}
	reply.Error.Status = response.StatusCode
	return reply.Error
}

// Status returns the HTTP status of a refusal, and 0 for nil or any other error.
func Status(err error) int {
	if refusal, ok := errors.AsType[*api.Error](err); ok {
		return refusal.Status
	}
	return 0
}
