package api

import "example.com/ambit/directory"

// AuditPage is a page of the audit log.
type AuditPage struct {
	Records []directory.AuditRecord `json:"records"`
	After   uint64                  `json:"after,omitempty"` // asks for the next page
}

// Sessions lists live sessions.
type Sessions struct {
	Sessions []directory.Session `json:"sessions"`
}

// Info describes the server.
type Info struct {
	directory.Info
	Version string `json:"version"`
}

// Question asks about an action on an entry.
type Question struct {
	Credential
	directory.Question
}

// Actions lists actions that a Question can name.
type Actions struct {
	Actions []string `json:"actions"`
}

// Administrators lists administrators that the caller sees.
type Administrators struct {
	Administrators []Identity `json:"administrators"`
}
