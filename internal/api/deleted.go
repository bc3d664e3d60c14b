package api

import "example.com/ambit/directory"

// DeletedEntries lists the deleted entries that the caller may restore, newest first.
type DeletedEntries struct {
	Entries []directory.DeletedEntry `json:"entries"`
}
