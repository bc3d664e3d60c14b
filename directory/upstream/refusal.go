package upstream

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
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

// accountCodes are the "data" codes that speak of the account. Any other, such as 51f, is the controller's own trouble.
var accountCodes = strings.Fields("525 52e 52f 530 531 532 533 534 568 569 701 773 775 78f")

var (
	dataCode = regexp.MustCompile(`\bdata ([0-9a-fA-F]{1,8})\b`)
	// Other servers refuse such an account with results that they also give for troubles of their own.
	barredAccount = regexp.MustCompile(`(?i)inactivated|account.*(disabled|locked|expired)`)
	readOnlyCopy  = regexp.MustCompile(`(?i)shadow context|operation restricted|read.?only`)
)

func (c *conn) bind(name, password string) error {
	// To many servers a name with no password is a successful anonymous bind.
	if password == "" {
		return &Refusal{WrongPassword}
	}
	err := c.simpleBind(name, password)
	if err == nil {
		return nil
	} else if !answered(err) {
		return final{err} // the server may have counted the password
	}
	if match := dataCode.FindStringSubmatch(err.Error()); match != nil {
		code := strings.ToLower(match[1])
		if !slices.Contains(accountCodes, code) {
			return fmt.Errorf("the server could not check a password: %w", err)
		}
		return &Refusal{strings.Replace(code, "525", WrongPassword, 1)} // 525 would tell an unknown name from a wrong password
	}
	if barredAccount.MatchString(err.Error()) || ldap.IsErrorAnyOf(err, ldap.LDAPResultInvalidCredentials,
		ldap.LDAPResultInappropriateAuthentication, ldap.LDAPResultNoSuchObject, ldap.LDAPResultConstraintViolation) {
		return &Refusal{WrongPassword}
	}
	return err
}

// changeRefusal reads the answer to a change of password.
func changeRefusal(err error) error {
	switch {
	case err == nil:
		return nil
	case !answered(err), ldap.IsErrorAnyOf(err, ldap.LDAPResultOperationsError, ldap.LDAPResultTimeLimitExceeded, ldap.LDAPResultOther):
		return final{err} // the change may have been made
	case ldap.IsErrorAnyOf(err, ldap.LDAPResultInsufficientAccessRights):
		return &Refusal{NotPermitted}
	case !ldap.IsErrorAnyOf(err, ldap.LDAPResultConstraintViolation, ldap.LDAPResultUnwillingToPerform), readOnlyCopy.MatchString(err.Error()):
		return err // a read-only controller's referral, or a busy server: another may take it
	case strings.Contains(err.Error(), "00000056"):
		return &Refusal{WrongPassword}
	case strings.Contains(err.Error(), "00000775"):
		return &Refusal{Locked}
	case strings.Contains(err.Error(), "00000005"), ldap.IsErrorAnyOf(err, ldap.LDAPResultUnwillingToPerform) && !strings.Contains(err.Error(), "0000052D"):
		return &Refusal{NotPermitted}
	}
	return &Refusal{WeakPassword}
}
