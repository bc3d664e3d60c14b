package api

import (
	"example.com/ambit/directory"
	"example.com/ambit/directory/report"
)

// Receipt says where a guarded write stands. With 202 it is the reply to the write.
type Receipt struct {
	ID      string `json:"id"`
	Status  string `json:"status"`
	Message string `json:"message,omitempty"`

	Generated string                  `json:"generated,omitempty"` // a password or key, which works once the write is approved
	Import    *directory.ImportResult `json:"import,omitempty"`    // what an import will do
}

// WaitingError is what a client makes of a 202: the write is not made yet.
type WaitingError Receipt

func (e *WaitingError) Error() string { return e.Message }

// PendingOperations lists guarded writes, newest first.
type PendingOperations struct {
	Operations []directory.PendingOperation `json:"operations"`
}

// Decision approves, rejects or withdraws a pending operation.
type Decision struct {
	Credential
	Note string `json:"note,omitempty"`
}

// Checkers lists those who could decide an operation.
type Checkers struct {
	Checkers []directory.Checker `json:"checkers"`
}

// NameChecker gives a checker's ID or name, or "" for any.
type NameChecker struct {
	Credential
	Checker string `json:"checker"`
}

// Reports lists the reports that can be run.
type Reports struct {
	Reports []report.Kind `json:"reports"`
}
