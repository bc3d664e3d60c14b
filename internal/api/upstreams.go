package api

import (
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/upstream"
)

// Upstreams lists the directories that back domains.
type Upstreams struct {
	Upstreams []Upstream `json:"upstreams"`
}

// Upstream is how one has fared since the server started.
type Upstream struct {
	Domain    string                   `json:"domain"`
	URLs      []string                 `json:"urls"`
	Up        bool                     `json:"up"`
	Synced    time.Time                `json:"synced,omitzero"`
	Failure   string                   `json:"failure,omitempty"`
	Objects   int                      `json:"objects"`
	Conflicts []directory.SyncConflict `json:"conflicts"`
}

// Findings are the outcome of checking an upstream.
type Findings struct {
	Findings []upstream.Finding `json:"findings"`
}

// Sync asks for a sync now.
type Sync struct {
	Credential
	DryRun bool `json:"dryRun,omitempty"`
}
