package directory

import "strings"

const bindFailurePrefix = "80090308: LdapErr: DSID-0C0903A9, comment: "

// bindFailure words a refusal as Active Directory does, since its tools parse the "data" code.
func bindFailure(data, text string, reason Reason) *Error {
	e := refuse(InvalidCredentials, bindFailurePrefix+"%s, data %s, v1db1", text, data)
	e.Reason = reason
	return e
}

// Plain returns the message without the codes that only LDAP clients look for.
func (e *Error) Plain() string {
	text, coded := strings.CutPrefix(e.Message, bindFailurePrefix)
	if coded {
		text, _, _ = strings.Cut(text, ", data ")
	}
	return text
}

// Only the first two are given without the right password, and unknown names get them too.
var (
	errWrongPassword   = bindFailure("52e", "wrong name or password", "")
	errLocked          = bindFailure("775", "the account is locked", AccountLocked)
	errDisabled        = bindFailure("533", "the account is disabled", AccountDisabled)
	errExpired         = bindFailure("701", "the account has expired", AccountExpired)
	errPasswordExpired = bindFailure("532", "the password has expired", PasswordExpired)
	errMustChange      = bindFailure("773", "the password must be changed", MustChangePassword)
)

var errThrottled = &Error{Fault: Busy, Reason: Throttled, Message: "too many failed binds from this address: try again later"}
