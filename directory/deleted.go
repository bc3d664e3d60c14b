package directory

import (
	"context"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/reporting"
	"example.com/ambit/directory/internal/write"
)

// DefaultKeepDeleted is how long a deleted account or group is kept, unless the options say otherwise.
const DefaultKeepDeleted = proto.DefaultKeepDeleted

// DeletedEntry is an account or a group that is kept after its deletion.
type DeletedEntry = reporting.DeletedEntry

// RestoredEntry is an entry that has come back.
type RestoredEntry = write.RestoredEntry

// DeletedEntries lists, newest first, the kept entries that the caller could both delete and create in their place.
func (d *Directory) DeletedEntries(ctx context.Context, c *Caller) ([]DeletedEntry, error) {
	return d.reporting.DeletedEntries(ctx, c.inner())
}

// RestoreDeleted brings back one of those, with its GUID, SID, attributes and credential. Its rights, memberships
// and authenticators come back as far as the caller could give them. For maker-checker it is a create.
func (d *Directory) RestoreDeleted(ctx context.Context, c *Caller, id string) (RestoredEntry, error) {
	return d.ops.restoreDeleted.Do(ctx, c.inner(), id)
}
