package directory

import "example.com/ambit/directory/internal/approval"

// PendingOperation is a guarded write, as far as its reader may see it.
type PendingOperation = approval.PendingOperation

// PendingChange is what a pending operation does to one entry. With neither DN, that is an authenticator which the reader does not see.
type PendingChange = approval.PendingChange

// PendingAttribute is an attribute that a pending operation changes.
type PendingAttribute = approval.PendingAttribute

// Checker is an administrator whom a maker can name.
type Checker = approval.Checker
