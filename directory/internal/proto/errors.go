package proto

import (
	"errors"
	"fmt"

	"example.com/ambit/directory/cluster"
	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Fault is the kind of an Error. Each front end has one table from faults to its own codes.
type Fault uint8

// The faults. Their names follow RFC 4511 where it has one.
const (
	Internal Fault = iota // any error that is not an *Error; its text is for the log alone
	BadRequest
	TimeLimitExceeded
	SizeLimitExceeded
	LimitExceeded // a limit of the server's own
	NoSuchAttribute
	UndefinedAttribute
	InappropriateMatching
	ConstraintViolation
	ValueExists
	InvalidSyntax
	NoSuchEntry
	InvalidDN
	InvalidCredentials
	NotBound // no bind yet, or its credential no longer holds
	Denied
	Busy
	Unavailable
	Unwilling
	NamingViolation
	ClassViolation
	NotLeaf
	EntryExists
	ClassChangeProhibited
	AssertionFailed
	VLVRangeError
)

// Reason tells a program more than a Fault does.
type Reason string

// The reasons.
const (
	AccountLocked      Reason = "locked"
	AccountDisabled    Reason = "disabled"
	AccountExpired     Reason = "expired"
	PasswordExpired    Reason = "password-expired"
	MustChangePassword Reason = "must-change"
	PasswordTooShort   Reason = "too-short"
	PasswordInHistory  Reason = "in-history"
	PasswordRefused    Reason = "password-refused" // by an upstream's policy
	WrongOldPassword   Reason = "wrong-old-password"
	Throttled          Reason = "throttled"
	TooManySessions    Reason = "too-many-sessions"
	Unsortable         Reason = "unsortable"
	SessionEnded       Reason = "session-ended"
	NoOperation        Reason = "no-operation"
	RefreshRequired    Reason = "refresh-required"
)

// Error is a refusal. Its text is safe to show to the caller: it holds no
// secret and nothing that the caller cannot see.
type Error struct {
	Fault   Fault
	Message string
	Matched string // with NoSuchEntry, the nearest entry that the caller sees
	Rule    string // the policy rule that decided, if one did
	Pending string // the ID under which the request waits for approval, if it does
	Reason  Reason // if one of them applies

	guessed place.ID // the account whose password was given wrongly
}

// WithReason gives a new refusal its reason.
func WithReason(e *Error, reason Reason) *Error {
	e.Reason = reason
	return e
}

func (e *Error) Error() string { return e.Message }

// AsGuess marks a refusal as that of a wrong credential for an account, which counts towards its lock.
func AsGuess(e *Error, account place.ID) *Error {
	e.guessed = account
	return e
}

// GuessedAccount returns the account that AsGuess was given, or zero.
func GuessedAccount(e *Error) place.ID { return e.guessed }

// ErrWrongOld refuses a change of password whose old one is wrong.
func ErrWrongOld(fault Fault, account place.ID) *Error {
	return AsGuess(&Error{Fault: fault, Message: "the old password is wrong", Reason: WrongOldPassword}, account)
}

// FaultOf returns the fault of err, which must not be nil.
func FaultOf(err error) Fault {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Fault
	}
	return Internal
}

// Refuse returns a refusal. Its text goes to the caller, so it holds no secret and nothing unseen.
func Refuse(fault Fault, format string, args ...any) *Error {
	return &Error{Fault: fault, Message: fmt.Sprintf(format, args...)}
}

var verdictFaults = map[policy.Verdict]Fault{
	policy.Deny: Denied, policy.Protected: Unwilling, policy.Invalid: ConstraintViolation,
}

// Refusal turns a decision into an error, or nil.
func Refusal(decision policy.Decision) error {
	if decision.Allowed() {
		return nil
	}
	return &Error{Fault: verdictFaults[decision.Verdict], Message: decision.Reason(), Rule: string(decision.Rule())}
}

var violationFaults = map[schema.ViolationKind]Fault{
	schema.UndefinedAttribute: UndefinedAttribute, schema.InvalidSyntax: InvalidSyntax,
	schema.ClassViolation: ClassViolation, schema.InvalidDN: InvalidDN,
}

// Translate gives the errors of the packages below their faults.
func Translate(err error) error {
	if err == nil {
		return nil
	}
	if violation, ok := errors.AsType[*schema.Violation](err); ok {
		return &Error{Fault: violationFaults[violation.Kind], Message: violation.Message}
	}
	switch {
	case errors.Is(err, store.ErrClosed), errors.Is(err, store.ErrUnwritable), errors.Is(err, store.ErrStaleBatch):
		return Refuse(Unavailable, "%v", err)
	case errors.Is(err, store.ErrTooLarge), errors.Is(err, store.ErrBatchTooLarge):
		return Refuse(LimitExceeded, "%v", err)
	case errors.Is(err, credential.ErrBusy):
		return Refuse(Busy, "too many passwords are being checked: try again shortly")
	case errors.Is(err, credential.ErrTooLong):
		return Refuse(ConstraintViolation, "%v", err)
	}
	return err
}

// TranslateCluster is Translate for an error of the cluster.
func TranslateCluster(err error) error {
	if why, ok := errors.AsType[cluster.RefusalError](err); ok {
		return Refuse(Unwilling, "%v", why)
	}
	return Translate(err)
}

// ErrAnonymous refuses a request that needs a bind.
var ErrAnonymous = Refuse(NotBound, "bind first: without a bind only the root DSE and the schema can be read")

// ErrAssertion refuses a request whose assertion does not hold.
var ErrAssertion = Refuse(AssertionFailed, "the entry does not match the assertion")

// ErrChangeFirst refuses a caller that can do nothing but change its password.
var ErrChangeFirst = &Error{Fault: Denied, Reason: MustChangePassword, Message: "change your password first"}

// ErrOldUnchecked refuses a change of password on a locked account.
func ErrOldUnchecked(fault Fault) *Error {
	return WithReason(Refuse(fault, "the account is locked, so its old password is not checked"), AccountLocked)
}
