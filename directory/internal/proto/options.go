package proto

import (
	"cmp"
	"log/slog"
	"net/netip"
	"runtime"
	"time"

	"example.com/ambit/directory/credential"
	"example.com/ambit/policy"
)

// Observer is told what is worth counting. Its methods must not block.
type Observer interface {
	Denied(rule string)
	Committed(requests int, took time.Duration)
	Bound(method, outcome string)
	LockedOut()
	Approval(status string) // of an operation that has just reached it
}

// DefaultCacheBytes holds about 1.3 million ordinary accounts. It is taken only as entries need it.
const DefaultCacheBytes = 512 << 20

// DefaultKeepDeleted is how long a deleted account or group is kept, unless the options say otherwise.
const DefaultKeepDeleted = 30 * 24 * time.Hour

// Options configure a Directory. The zero value works.
type Options struct {
	Logger        *slog.Logger
	Observer      Observer
	Now           func() time.Time
	MaxLevel      int      // the top level; 0 is 255
	MinPosixID    int      // the least uidNumber that an OU administrator writes; 0 is 1000
	DefaultDomain string   // of a bare uid; "" is master
	Indexes       []string // beside the usual ones; nil keeps those that the store has
	Hasher        *credential.Hasher
	MinFreeBytes  uint64 // writes are refused when the disk has less
	CacheBytes    int64  // for entries in memory; 0 is DefaultCacheBytes, and less is none
	SecretKeyFile string // seals the authenticators' secrets; "" is secret.key in the directory

	Passwords PasswordPolicy
	Lockout   Lockout
	Throttle  Throttle
	Sessions  Sessions

	MakerChecker MakerChecker

	AuditRetention time.Duration // 0 keeps records for ever
	KeepDeleted    time.Duration // 0 is DefaultKeepDeleted, and less keeps none
}

// WithDefaults fills in the options that are zero.
func WithDefaults(o Options) Options {
	const hashQueue, minPosixID = 256, 1000
	if o.Logger == nil {
		o.Logger = slog.New(slog.DiscardHandler)
	}
	if o.Observer == nil {
		o.Observer = noObserver{}
	}
	if o.Now == nil {
		o.Now = time.Now
	}
	if o.Hasher == nil {
		o.Hasher = credential.NewHasher(credential.DefaultCost(), runtime.GOMAXPROCS(0), hashQueue)
	}
	o.CacheBytes = cmp.Or(o.CacheBytes, DefaultCacheBytes)
	o.KeepDeleted = cmp.Or(o.KeepDeleted, DefaultKeepDeleted)
	o.MaxLevel = cmp.Or(o.MaxLevel, policy.MaxLevel)
	o.MinPosixID = cmp.Or(o.MinPosixID, minPosixID)
	o.DefaultDomain = cmp.Or(o.DefaultDomain, MasterName)
	return o
}

type noObserver struct{}

func (noObserver) Denied(string) {}

func (noObserver) Bound(string, string) {}

func (noObserver) Approval(string) {}

func (noObserver) LockedOut() {}

func (noObserver) Committed(int, time.Duration) {}

// Lockout locks an account after failed binds in a row.
type Lockout struct {
	Threshold int           // 0 never locks
	Duration  time.Duration // 0 locks until an administrator unlocks

	ServiceUsers bool // wrong keys lock a service user too
}

// Throttle limits the failed binds from one address, whatever names they try.
type Throttle struct {
	Failures int // in a window; 0 sets no limit
	Window   time.Duration
	Exempt   []netip.Prefix
}

// SessionLimits bound one pool of sessions. A zero field sets no limit.
type SessionLimits struct {
	MaxConcurrent int           `json:"maxConcurrent"`
	MaxLength     time.Duration `json:"maxLength"`
	IdleTimeout   time.Duration `json:"idleTimeout"`
}

// Sessions gives the limits of the two pools of administrators' sessions.
type Sessions struct {
	Interactive, Service SessionLimits
}

// PasswordPolicy holds for every password, whoever sets it, and not for API keys. A zero field sets no rule.
type PasswordPolicy struct {
	MinLength int // in characters
	History   int // how many passwords, the present one included, cannot be used again
	MaxAge    time.Duration

	MustChangeAfterReset bool // a password that someone else has set
	AcceptHashes         bool // userPassword may be written as a hash, which no rule can judge
}

// MakerChecker says which writes wait for a second administrator.
type MakerChecker struct {
	Operations []Operation
	Expiry     time.Duration // of a pending operation; 0 is a week
}

// Operation is an effect that maker-checker can guard.
type Operation string

// The operations.
const (
	CreateUser            Operation = "create-user"
	DeleteUser            Operation = "delete-user"
	AssignAuthenticator   Operation = "assign-authenticator"
	UnassignAuthenticator Operation = "unassign-authenticator"
	ChangeRights          Operation = "change-rights"

	SetAdministratorCredential Operation = "set-administrator-credential"
)

// Operations lists all that maker-checker can guard.
func Operations() []Operation {
	return []Operation{CreateUser, DeleteUser, AssignAuthenticator, UnassignAuthenticator, ChangeRights, SetAdministratorCredential}
}

// MasterName is the name of the domain that every directory has.
const MasterName = "master"
