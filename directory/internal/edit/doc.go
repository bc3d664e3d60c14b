// Package edit works out what a change makes of one entry, and whether that fits the schema. It stores nothing.
package edit

import "example.com/ambit/directory/internal/view"

// Editor reads changes as one writer means them, and makes them on copies of entries.
type Editor struct{ *view.Viewer }
