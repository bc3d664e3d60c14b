package ldapserver

import (
	"errors"
	"fmt"

	"example.com/ambit/directory"
)

// resultCode is an LDAP result code.
type resultCode uint8

const (
	success                      resultCode = 0
	operationsError              resultCode = 1
	protocolError                resultCode = 2
	timeLimitExceeded            resultCode = 3
	sizeLimitExceeded            resultCode = 4
	compareFalse                 resultCode = 5
	compareTrue                  resultCode = 6
	authMethodNotSupported       resultCode = 7
	adminLimitExceeded           resultCode = 11
	unavailableCriticalExtension resultCode = 12
	confidentialityRequired      resultCode = 13
	noSuchAttribute              resultCode = 16
	undefinedAttributeType       resultCode = 17
	inappropriateMatching        resultCode = 18
	constraintViolation          resultCode = 19
	attributeOrValueExists       resultCode = 20
	invalidAttributeSyntax       resultCode = 21
	noSuchObject                 resultCode = 32
	invalidDNSyntax              resultCode = 34
	invalidCredentials           resultCode = 49
	insufficientAccessRights     resultCode = 50
	busy                         resultCode = 51
	unavailable                  resultCode = 52
	unwillingToPerform           resultCode = 53
	namingViolation              resultCode = 64
	objectClassViolation         resultCode = 65
	notAllowedOnNonLeaf          resultCode = 66
	entryAlreadyExists           resultCode = 68
	objectClassModsProhibited    resultCode = 69
	affectsMultipleDSAs          resultCode = 71
	virtualListViewError         resultCode = 76
	other                        resultCode = 80
	canceled                     resultCode = 118 // counted, never sent
	assertionFailed              resultCode = 122

	// These have numbers of their own on the wire: see onWire.
	syncRefreshRequired resultCode = 123
	noOperation         resultCode = 124
)

var resultNames = [...]string{
	success:                      "success",
	operationsError:              "operationsError",
	protocolError:                "protocolError",
	timeLimitExceeded:            "timeLimitExceeded",
	sizeLimitExceeded:            "sizeLimitExceeded",
	compareFalse:                 "compareFalse",
	compareTrue:                  "compareTrue",
	authMethodNotSupported:       "authMethodNotSupported",
	adminLimitExceeded:           "adminLimitExceeded",
	unavailableCriticalExtension: "unavailableCriticalExtension",
	confidentialityRequired:      "confidentialityRequired",
	noSuchAttribute:              "noSuchAttribute",
	undefinedAttributeType:       "undefinedAttributeType",
	inappropriateMatching:        "inappropriateMatching",
	constraintViolation:          "constraintViolation",
	attributeOrValueExists:       "attributeOrValueExists",
	invalidAttributeSyntax:       "invalidAttributeSyntax",
	noSuchObject:                 "noSuchObject",
	invalidDNSyntax:              "invalidDNSyntax",
	invalidCredentials:           "invalidCredentials",
	insufficientAccessRights:     "insufficientAccessRights",
	busy:                         "busy",
	unavailable:                  "unavailable",
	unwillingToPerform:           "unwillingToPerform",
	namingViolation:              "namingViolation",
	objectClassViolation:         "objectClassViolation",
	notAllowedOnNonLeaf:          "notAllowedOnNonLeaf",
	entryAlreadyExists:           "entryAlreadyExists",
	objectClassModsProhibited:    "objectClassModsProhibited",
	affectsMultipleDSAs:          "affectsMultipleDSAs",
	virtualListViewError:         "virtualListViewError",
	other:                        "other",
	canceled:                     "canceled",
	assertionFailed:              "assertionFailed",
	syncRefreshRequired:          "syncRefreshRequired",
	noOperation:                  "noOperation",
}

// onWire returns a code's number. The two that are large would make each table by code large too.
func (c resultCode) onWire() int64 {
	switch c {
	case syncRefreshRequired:
		return 4096
	case noOperation:
		return 16654
	}
	return int64(c)
}

// faultCodes is the one table from the directory's faults to result codes.
// A fault that is not here counts as an internal error.
var faultCodes = map[directory.Fault]resultCode{
	directory.BadRequest:            protocolError,
	directory.TimeLimitExceeded:     timeLimitExceeded,
	directory.SizeLimitExceeded:     sizeLimitExceeded,
	directory.LimitExceeded:         adminLimitExceeded,
	directory.NoSuchAttribute:       noSuchAttribute,
	directory.UndefinedAttribute:    undefinedAttributeType,
	directory.InappropriateMatching: inappropriateMatching,
	directory.ConstraintViolation:   constraintViolation,
	directory.ValueExists:           attributeOrValueExists,
	directory.InvalidSyntax:         invalidAttributeSyntax,
	directory.NoSuchEntry:           noSuchObject,
	directory.InvalidDN:             invalidDNSyntax,
	directory.InvalidCredentials:    invalidCredentials,
	directory.NotBound:              insufficientAccessRights,
	directory.Denied:                insufficientAccessRights,
	directory.Busy:                  busy,
	directory.Unavailable:           unavailable,
	directory.Unwilling:             unwillingToPerform,
	directory.NamingViolation:       namingViolation,
	directory.ClassViolation:        objectClassViolation,
	directory.NotLeaf:               notAllowedOnNonLeaf,
	directory.EntryExists:           entryAlreadyExists,
	directory.ClassChangeProhibited: objectClassModsProhibited,
	directory.AssertionFailed:       assertionFailed,
	directory.VLVRangeError:         virtualListViewError,
}

// refusal is a failure that the server finds itself, without the directory.
type refusal struct {
	code    resultCode
	message string
}

func (r *refusal) Error() string { return r.message }

func refuse(code resultCode, format string, args ...any) *refusal {
	return &refusal{code, fmt.Sprintf(format, args...)}
}

// disconnection ends a connection with a Notice of Disconnection.
type disconnection struct{ reason *refusal }

func (d *disconnection) Error() string { return d.reason.message }

var (
	errInternal     = refuse(other, "internal error; the server's log has the cause")
	errStopping     = &disconnection{refuse(unavailable, "the server is stopping")}
	errSessionEnded = &disconnection{refuse(unavailable, "the session has ended, and no request without a reply was carried out: connect and bind again")}
)

func reasonOf(err error) directory.Reason {
	if e, ok := errors.AsType[*directory.Error](err); ok {
		return e.Reason
	}
	return ""
}

// setResult puts the outcome err into the call's reply.
func (c *call) setResult(err error) {
	if c.controls.passwordPolicy {
		c.reportPasswordPolicy(reasonOf(err))
	}
	if err == nil {
		return
	}
	if e, ok := errors.AsType[*directory.Error](err); ok {
		if code, known := faultCodes[e.Fault]; known {
			c.reply.code, c.reply.message, c.reply.matched = code, e.Message, e.Matched
			c.followReason(e.Reason)
			return
		}
	}
	r, ok := errors.AsType[*refusal](err)
	if !ok {
		c.server.log.Error("LDAP request failed", "operation", operations[c.op].name, "client", c.conn.address, "error", err)
		r = errInternal
	}
	c.reply.code, c.reply.message = r.code, r.message
}

// followReason does what a refusal's reason asks for beside the result code.
func (c *call) followReason(reason directory.Reason) {
	if reason == directory.NoOperation {
		c.reply.code = noOperation
	}
	if number := windowsErrors[reason]; number != "" && c.unicodePwd {
		c.reply.message = number + ": " + c.reply.message
	}
}
