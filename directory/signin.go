package directory

import "example.com/ambit/directory/internal/session"

// Session describes a live session of an administrator.
type Session = session.Description
