package directory

import "example.com/ambit/directory/internal/proto"

// Fault is the kind of an Error. Each front end has one table from faults to its own codes.
type Fault = proto.Fault

// The faults. Their names follow RFC 4511 where it has one.
const (
	Internal              = proto.Internal // any error that is not an *Error; its text is for the log alone
	BadRequest            = proto.BadRequest
	TimeLimitExceeded     = proto.TimeLimitExceeded
	SizeLimitExceeded     = proto.SizeLimitExceeded
	LimitExceeded         = proto.LimitExceeded // a limit of the server's own
	NoSuchAttribute       = proto.NoSuchAttribute
	UndefinedAttribute    = proto.UndefinedAttribute
	InappropriateMatching = proto.InappropriateMatching
	ConstraintViolation   = proto.ConstraintViolation
	ValueExists           = proto.ValueExists
	InvalidSyntax         = proto.InvalidSyntax
	NoSuchEntry           = proto.NoSuchEntry
	InvalidDN             = proto.InvalidDN
	InvalidCredentials    = proto.InvalidCredentials
	NotBound              = proto.NotBound // no bind yet, or its credential no longer holds
	Denied                = proto.Denied
	Busy                  = proto.Busy
	Unavailable           = proto.Unavailable
	Unwilling             = proto.Unwilling
	NamingViolation       = proto.NamingViolation
	ClassViolation        = proto.ClassViolation
	NotLeaf               = proto.NotLeaf
	EntryExists           = proto.EntryExists
	ClassChangeProhibited = proto.ClassChangeProhibited
	AssertionFailed       = proto.AssertionFailed
	VLVRangeError         = proto.VLVRangeError
)

// Reason tells a program more than a Fault does.
type Reason = proto.Reason

// The reasons.
const (
	AccountLocked      = proto.AccountLocked
	AccountDisabled    = proto.AccountDisabled
	AccountExpired     = proto.AccountExpired
	PasswordExpired    = proto.PasswordExpired
	MustChangePassword = proto.MustChangePassword
	PasswordTooShort   = proto.PasswordTooShort
	PasswordRefused    = proto.PasswordRefused
	PasswordInHistory  = proto.PasswordInHistory
	WrongOldPassword   = proto.WrongOldPassword
	Throttled          = proto.Throttled
	TooManySessions    = proto.TooManySessions
	Unsortable         = proto.Unsortable
	SessionEnded       = proto.SessionEnded
	NoOperation        = proto.NoOperation     // the write had NoOp, and passed
	RefreshRequired    = proto.RefreshRequired // a change feed cannot go on from its cookie
)

// Error is a refusal. Its text is safe to show to the caller: it holds no
// secret and nothing that the caller cannot see.
type Error = proto.Error

// FaultOf returns the fault of err, which must not be nil.
func FaultOf(err error) Fault { return proto.FaultOf(err) }
