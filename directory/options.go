package directory

import (
	"cmp"
	"log/slog"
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

// Options configure a Directory. The zero value works.
type Options struct {
	Logger        *slog.Logger
	Observer      Observer
	Now           func() time.Time
	MaxLevel      int      // the top level; 0 is 255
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
}

func withDefaults(o Options) Options {
	const hashQueue = 256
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
	o.MaxLevel = cmp.Or(o.MaxLevel, policy.MaxLevel)
	o.DefaultDomain = cmp.Or(o.DefaultDomain, masterName)
	return o
}

type noObserver struct{}

func (noObserver) Denied(string)                {}
func (noObserver) Bound(string, string)         {}
func (noObserver) Approval(string)              {}
func (noObserver) LockedOut()                   {}
func (noObserver) Committed(int, time.Duration) {}
