package upstream

import (
	"cmp"
	"errors"
	"regexp"
	"strings"

	"github.com/go-ldap/ldap/v3"
)

// Codes of a Refusal, as Active Directory numbers them.
const (
	WrongPassword   = "52e" // or no such account
	WeakPassword    = "52d" // a new password that the upstream's policy refuses
	NotPermitted    = "5"
	Locked          = "775"
	PasswordExpired = "532"
	MustChange      = "773"
)

var reasons = map[string]string{
	WrongPassword:   "wrong name or password",
	WeakPassword:    "the new password breaks the upstream's rules on length, complexity, history or minimum age",
	NotPermitted:    "the upstream does not let this account change its password",
	"530":           "the account may not log on at this time",
	"531":           "the account may not log on from this workstation",
	PasswordExpired: "the password has expired",
	"533":           "the account is disabled",
	"701":           "the account has expired",
	MustChange:      "the password must be changed",
	Locked:          "the account is locked",
}

// Refusal is the upstream's answer about an account. It holds none of the upstream's own text.
type Refusal struct { //nolint:errname // an answer, not a failure
	Code string // the NNN of "data NNN"
}

func (r *Refusal) Error() string { return cmp.Or(reasons[r.Code], "the upstream refused the account") }

func isRefusal(err error) bool { return errors.As(err, new(*Refusal)) }

var dataCode = regexp.MustCompile(`\bdata ([0-9a-fA-F]{3,8})\b`)

// bindRefusals include the results that other servers give for a locked or disabled account, which are no outage.
var bindRefusals = []uint16{
	ldap.LDAPResultInvalidCredentials, ldap.LDAPResultInappropriateAuthentication, ldap.LDAPResultNoSuchObject,
	ldap.LDAPResultConstraintViolation, ldap.LDAPResultUnwillingToPerform, ldap.LDAPResultInsufficientAccessRights,
}

func (c *conn) bind(name, password string) error {
	// To many servers a name with no password is a successful anonymous bind.
	if password == "" {
		return &Refusal{WrongPassword}
	}
	err := c.Bind(name, password)
	if !ldap.IsErrorAnyOf(err, bindRefusals...) {
		return err
	}
	// 525 would tell an unknown name from a wrong password.
	if match := dataCode.FindStringSubmatch(err.Error()); match != nil && match[1] != "525" {
		return &Refusal{strings.ToLower(match[1])}
	}
	return &Refusal{WrongPassword}
}

// changeRefusal reads the answer to a change of password.
func changeRefusal(err error) error {
	switch {
	case err == nil:
		return nil
	case ldap.IsErrorAnyOf(err, ldap.LDAPResultInsufficientAccessRights):
		return &Refusal{NotPermitted}
	case !ldap.IsErrorAnyOf(err, ldap.LDAPResultConstraintViolation, ldap.LDAPResultUnwillingToPerform):
		return final{err} // the change may have been made
	case strings.Contains(err.Error(), "00000056"):
		return &Refusal{WrongPassword}
	case strings.Contains(err.Error(), "00000775"):
		return &Refusal{Locked}
	case strings.Contains(err.Error(), "00000005"), ldap.IsErrorAnyOf(err, ldap.LDAPResultUnwillingToPerform) && !strings.Contains(err.Error(), "0000052D"):
		return &Refusal{NotPermitted}
	}
	return &Refusal{WeakPassword}
}
