package httpserver

import (
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

const (
	csrfHeader = "X-Ambit-CSRF"

	contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; " +
		"connect-src 'self'; manifest-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)

func withSecurityHeaders(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("X-Frame-Options", "DENY")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cross-Origin-Opener-Policy", "same-origin")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		next.ServeHTTP(w, r)
	})
}

// console sends a browser on to TLS before anyone types a password that would be refused.
func (c *call) console() error {
	if c.checkConfidential() != nil && c.server.cfg.TLS != nil {
		secure := url.URL{Scheme: "https", Host: c.r.Host, Path: "/"}
		http.Redirect(c.w, c.r, secure.String(), http.StatusTemporaryRedirect)
		return nil
	}
	c.server.cfg.Console.ServeHTTP(c.w, c.r)
	return nil
}

var errForeignHost = refuse(needsTLS, "without TLS, the Host header must be localhost or an IP address; use https:// on the same port")

// isLiteralHost reports whether a Host header is beyond the reach of DNS. A site
// can point its own name at loopback, and its pages then count as the same origin.
func isLiteralHost(header string) bool {
	host := (&url.URL{Host: header}).Hostname()
	_, err := netip.ParseAddr(host)
	return err == nil || strings.EqualFold(host, "localhost")
}

var errCrossSite = refuse(crossSite, "a page of another origin cannot use this API")

// checkOrigin refuses what a browser sends for another origin's page. Unlike
// http.CrossOriginProtection it covers reads too.
func (c *call) checkOrigin() error {
	switch c.r.Header.Get("Sec-Fetch-Site") {
	case "same-origin", "none":
		return nil
	case "":
		origin := c.r.Header.Get("Origin")
		if u, err := url.Parse(origin); origin == "" || err == nil && u.Host == c.r.Host {
			return nil
		}
	}
	return errCrossSite
}

// cookie returns the session's cookie. A browser lets no plain reply replace a
// Secure cookie, so each scheme has a name of its own.
func (c *call) cookie(token string) *http.Cookie {
	cookie := &http.Cookie{Name: "ambit-session", Value: token, Path: "/", HttpOnly: true, SameSite: http.SameSiteStrictMode}
	if c.secure {
		cookie.Name, cookie.Secure = "__Host-"+cookie.Name, true
	}
	if token == "" {
		cookie.MaxAge = -1
	}
	return cookie
}

func (c *call) cookieToken() string {
	if cookie, err := c.r.Cookie(c.cookie("").Name); err == nil {
		return cookie.Value
	}
	return ""
}
