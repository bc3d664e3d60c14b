package proto

import "strings"

const bindFailurePrefix = "80090308: LdapErr: DSID-0C0903A9, comment: "

// BindFailure words a refusal as Active Directory does, since its tools parse the "data" code. Our own words come last.
func BindFailure(data, text string, reason Reason) *Error {
	e := Refuse(InvalidCredentials, bindFailurePrefix+"AcceptSecurityContext error, data %s, v1db1: %s", data, text)
	e.Reason = reason
	return e
}

// Plain returns the message without the codes that only LDAP clients look for.
func (e *Error) Plain() string {
	text, coded := strings.CutPrefix(e.Message, bindFailurePrefix)
	if _, words, found := strings.Cut(text, "v1db1: "); coded && found {
		return words
	}
	if coded { // from a leader of the first release, which has the words first
		text, _, _ = strings.Cut(text, ", data ")
	}
	return text
}

// Only the first two are given without the right password, and unknown names get them too.
var (
	ErrWrongPassword   = BindFailure("52e", "wrong name or password", "")
	ErrLocked          = BindFailure("775", "the account is locked", AccountLocked)
	ErrDisabled        = BindFailure("533", "the account is disabled", AccountDisabled)
	ErrExpired         = BindFailure("701", "the account has expired", AccountExpired)
	ErrPasswordExpired = BindFailure("532", "the password has expired", PasswordExpired)
	ErrMustChange      = BindFailure("773", "the password must be changed", MustChangePassword)
)

// ErrThrottled refuses a bind from an address that has failed too often.
var ErrThrottled = &Error{Fault: Busy, Reason: Throttled, Message: "too many failed binds from this address: try again later"}

// ErrUpstreamDown refuses a bind that only an upstream could decide, while none answers.
var ErrUpstreamDown = Refuse(Unavailable, "the directory that checks this domain's passwords cannot be reached: try again later")
