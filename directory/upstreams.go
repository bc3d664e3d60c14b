package directory

import "example.com/ambit/directory/internal/federation"

// Upstream is an Active Directory or LDAP server that backs a domain.
type Upstream = federation.Upstream

// UpstreamStatus is how an upstream has fared since it was attached.
type UpstreamStatus = federation.UpstreamStatus

// SyncReport says what a sync did, or would do.
type SyncReport = federation.SyncReport

// SyncChange is a change to one entry.
type SyncChange = federation.SyncChange

// SyncConflict is a change that was left out. Every sync tries it again.
type SyncConflict = federation.SyncConflict
