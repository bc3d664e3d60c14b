package soap

import (
	"fmt"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

// status is the statusCodeEnum and statusCode of a reply.
type status struct {
	name   string
	number int
}

// The numbers from 0 up are OneSpan's. The negative ones are our own.
var (
	statSuccess        = status{"STAT_SUCCESS", 0}
	statBadCredentials = status{"STAT_INVCREDENTIALS", 1000}
	statPermission     = status{"STAT_PERMISSION", 1005}
	statLocked         = status{"STAT_LOCKED", 1007}
	statError          = status{"STAT_ERROR", -1}
	statInvalidData    = status{"STAT_INVDATA", -2}
	statMissingField   = status{"STAT_MISSINGFLD", -3}
	statNotFound       = status{"STAT_NOT_FOUND", -4}
	statExists         = status{"STAT_ALREADY_EXISTS", -5}
	statNotSupported   = status{"STAT_NOT_SUPPORTED", -6}
	statSessionStopped = status{"STAT_ADMIN_SESSION_STOPPED", -7}
	statNotAvailable   = status{"STAT_DIGIPASS_NOT_AVAILABLE", -8}
	statPending        = status{"STAT_PENDING_APPROVAL", -9}
)

// cause is a kind of refusal as the JSON API names it, with LDAP's result code.
type cause struct {
	code string
	ldap int
}

// The refusals that this package finds itself.
var (
	invalidData  = cause{"bad-request", 2}
	missingField = cause{"missing-field", 2}
	notFound     = cause{"no-such-entry", 32}
	notSupported = cause{"not-supported", 53}
	notAvailable = cause{"not-available", 19}
	noCredential = cause{"not-signed-in", 50}
)

// statuses is the one table from refusals to statuses. Any other is STAT_ERROR.
var statuses = map[string]status{
	"invalid-credentials": statBadCredentials,
	"denied":              statPermission,
	"entry-exists":        statExists,
	noCredential.code:     statSessionStopped,
	notFound.code:         statNotFound,
	missingField.code:     statMissingField,
	notSupported.code:     statNotSupported,
	notAvailable.code:     statNotAvailable,

	invalidData.code:          statInvalidData,
	"class-change-prohibited": statInvalidData,
	"class-violation":         statInvalidData,
	"constraint-violation":    statInvalidData,
	"inappropriate-matching":  statInvalidData,
	"invalid-dn":              statInvalidData,
	"invalid-syntax":          statInvalidData,
	"naming-violation":        statInvalidData,
	"no-such-attribute":       statInvalidData,
	"undefined-attribute":     statInvalidData,
	"value-exists":            statInvalidData,
}

func statusOf(refusal *api.Error) status {
	s, known := statuses[refusal.Code]
	switch {
	case !known:
		return statError
	case s == statBadCredentials && refusal.Reason == string(directory.AccountLocked):
		return statLocked
	}
	return s
}

func refuse(c cause, format string, args ...any) error {
	return &api.Error{Code: c.code, LDAPCode: c.ldap, Message: fmt.Sprintf(format, args...)}
}

// faultError refuses a body that is no request, with a faultcode of SOAP 1.1.
type faultError struct{ code, message string }

func (f *faultError) Error() string { return f.message }

func malformed(format string, args ...any) error {
	return &faultError{"Client", fmt.Sprintf(format, args...)}
}
