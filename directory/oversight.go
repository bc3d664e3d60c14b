package directory

import "example.com/ambit/directory/internal/audit"

// AuditRecord is a record of the audit log, as far as its reader may see it.
type AuditRecord = audit.Record

// AuditChange is one change of an AuditRecord. It never holds a secret.
type AuditChange = audit.RecordChange

// AuditQuery selects audit records. A zero field selects all.
type AuditQuery = audit.Query

// AuditChain describes the audit log. Kept elsewhere, Hash later shows that the log was not rewritten.
type AuditChain = audit.Chain
