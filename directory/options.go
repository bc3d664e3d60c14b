package directory

import "example.com/ambit/directory/internal/proto"

// Observer is told what is worth counting. Its methods must not block.
type Observer = proto.Observer

// DefaultCacheBytes holds about 1.3 million ordinary accounts. It is taken only as entries need it.
const DefaultCacheBytes = proto.DefaultCacheBytes

// Options configure a Directory. The zero value works.
type Options = proto.Options

// Lockout locks an account after failed binds in a row.
type Lockout = proto.Lockout

// Throttle limits the failed binds from one address, whatever names they try.
type Throttle = proto.Throttle

// SessionLimits bound one pool of sessions. A zero field sets no limit.
type SessionLimits = proto.SessionLimits

// Sessions gives the limits of the two pools of administrators' sessions.
type Sessions = proto.Sessions

// PasswordPolicy holds for every password, whoever sets it, and not for API keys. A zero field sets no rule.
type PasswordPolicy = proto.PasswordPolicy

// MakerChecker says which writes wait for a second administrator.
type MakerChecker = proto.MakerChecker

// Operation is an effect that maker-checker can guard.
type Operation = proto.Operation

// The operations.
const (
	CreateUser            = proto.CreateUser
	DeleteUser            = proto.DeleteUser
	AssignAuthenticator   = proto.AssignAuthenticator
	UnassignAuthenticator = proto.UnassignAuthenticator
	ChangeRights          = proto.ChangeRights

	SetAdministratorCredential = proto.SetAdministratorCredential
)

// Operations lists all that maker-checker can guard.
func Operations() []Operation { return proto.Operations() }
