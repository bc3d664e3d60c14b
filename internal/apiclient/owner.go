package apiclient

import (
	"context"
	"io"
	"net"
	"net/http"
	"strings"

	"example.com/ambit/internal/api"
	"example.com/ambit/internal/control"
)

// ForOwner returns a client of the server that runs on a data directory, through
// its control socket, or [control.ErrNoServer].
func ForOwner(ctx context.Context, data string) (*Client, error) {
	dial := func(ctx context.Context, _, _ string) (net.Conn, error) { return control.Dial(ctx, data) }
	trial, err := control.Dial(ctx, data)
	if err != nil {
		return nil, err
	}
	return newClient("http://localhost", &http.Transport{DialContext: dial}), trial.Close()
}

func (c *Client) controlRoutes() *Client {
	return &Client{base: strings.TrimSuffix(c.base, api.Prefix) + control.Prefix, http: c.http}
}

// Control posts to a route made by [control.JSON]. The request and the reply may be nil.
func (c *Client) Control(ctx context.Context, path string, request, reply any) error {
	return c.controlRoutes().Do(ctx, http.MethodPost, path, request, reply)
}

// Download gets a route made by [control.Stream].
func (c *Client) Download(ctx context.Context, path string) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.controlRoutes().base+path, nil)
	if err != nil {
		return nil, err
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode != http.StatusOK {
		defer response.Body.Close()
		return nil, c.refusal(response)
	}
	return response.Body, nil
}
