package upstream

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"

	"github.com/go-ldap/ldap/v3"
)

// Finding is the outcome of one step of a check.
type Finding struct {
	URL    string `json:"url"`
	Step   string `json:"step"` // connect, bind or search; read, only if that fails
	OK     bool   `json:"ok"`
	Detail string `json:"detail"`
	Hint   string `json:"hint,omitempty"`
}

// Check tries every server afresh, each up to its first step that fails.
func (c *Client) Check(ctx context.Context) (findings []Finding) {
	for _, s := range c.servers {
		findings = append(findings, s.check(ctx)...)
	}
	return findings
}

func (s *server) check(ctx context.Context) (findings []Finding) {
	passed := func(step, detail string, err error) bool {
		f := Finding{URL: s.url, Step: step, OK: err == nil, Detail: detail}
		if err != nil {
			f.Detail, f.Hint = strings.TrimRight(err.Error(), "\x00\n: "), s.hint(err)
		}
		findings = append(findings, f)
		return f.OK
	}
	c, err := s.dial(ctx)
	if !passed("connect", s.protection(), err) {
		return findings
	}
	defer c.close()
	defer context.AfterFunc(ctx, c.close)()
	if !passed("bind", "as "+s.config.BindDN, c.bind(s.config.BindDN, s.config.BindPassword)) {
		return findings
	}
	seen, err := c.survey(s.config)
	if !passed("search", summary(seen.domain, seen.count[Account], seen.count[Group]), err) {
		return findings
	}
	if _, port, _ := net.SplitHostPort(s.address); seen.domain.ActiveDirectory && (port == "3268" || port == "3269") {
		passed("read", "", errCatalog)
	} else if err := seen.unreadable(); err != nil {
		passed("read", "", err)
	} else {
		findings[len(findings)-1].Hint = seen.advice()
	}
	return findings
}

func (s *server) protection() string {
	switch {
	case s.tls == nil:
		return "no TLS, on loopback"
	case s.startTLS:
		return "StartTLS, certificate verified"
	}
	return "TLS, certificate verified"
}

var (
	errNoAccounts = errors.New("the lookup account sees no accounts below the base")
	errCatalog    = errors.New("this is the global catalog, which lacks attributes and members that a sync needs, and takes no change of password")
)

func summary(domain Domain, accounts, groups int) string {
	kind := "plain LDAP"
	if domain.ActiveDirectory {
		kind = strings.TrimSpace("Active Directory " + domain.NetBIOSName)
	}
	if len(domain.UPNSuffixes) > 0 {
		kind += " (" + strings.Join(domain.UPNSuffixes, ", ") + ")"
	}
	return kind + ": " + counted(accounts, "account") + ", " + counted(groups, "group")
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// hint names the likely mistake.
func (s *server) hint(err error) string {
	var code uint16
	if result, ok := errors.AsType[*ldap.Error](err); ok {
		code = result.ResultCode
	}
	dial, _ := errors.AsType[*net.OpError](err)
	switch text := err.Error(); {
	case strings.Contains(text, "unknown authority"):
		return "set ca_file to the PEM certificate of the authority that signed the server's"
	case strings.Contains(text, "x509:"):
		return "the certificate must be in date, and name the host of the URL among its subject alternative names"
	case dial != nil && dial.Op == "dial":
		return "check the host and port in urls, and the firewall between"
	case strings.HasPrefix(text, "TLS:"), strings.HasPrefix(text, "StartTLS:"):
		return "ldaps:// goes with port 636 and ldap:// with 389, and the server needs a certificate for either"
	case errors.Is(err, errCatalog):
		return "use port 636 or 389, and give each domain of the forest an upstream of its own"
	case errors.Is(err, errUnreadable):
		return "let the lookup account read these below base_dn; in Active Directory, delegate \"Read all user information\" to it, " +
			"or add it to Pre-Windows 2000 Compatible Access"
	case isRefusal(err), code == ldap.LDAPResultInvalidDNSyntax:
		return "check bind_dn and bind_password_file, and that the account is enabled and its password does not expire"
	case code == ldap.LDAPResultStrongAuthRequired, code == ldap.LDAPResultConfidentialityRequired:
		return "the server wants TLS: set ca_file"
	case code == ldap.LDAPResultSizeLimitExceeded, code == ldap.LDAPResultAdminLimitExceeded:
		return "lift the lookup account's limit on paged searches (OpenLDAP: size.prtotal=unlimited)"
	case code == ldap.LDAPResultNoSuchObject, code == ldap.LDAPResultReferral, errors.Is(err, errNoAccounts):
		return "check base_dn, and that the lookup account may read below it"
	}
	return ""
}
