package write

import (
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
)

// StoredRequest is a request that waits for approval. A password in it is there only as its hash.
type StoredRequest struct {
	Action  string         `json:"action"`
	DN      string         `json:"dn"`
	Changes []storedChange `json:"changes,omitempty"` // of an add or a modify

	Steps   []StoredRequest `json:"steps,omitempty"`   // of an import, which has no DN
	Deleted string          `json:"deleted,omitempty"` // the GUID of the entry to restore

	Permissive   bool   `json:"permissive,omitempty"`
	Subtree      bool   `json:"subtree,omitempty"`
	NewRDN       string `json:"newRDN,omitempty"`
	DeleteOldRDN bool   `json:"deleteOldRDN,omitempty"`
	NewParent    string `json:"newParent,omitempty"`

	PasswordHash   string `json:"passwordHash,omitempty"`
	PasswordSerial uint64 `json:"passwordSerial,omitempty"` // of the credential that it replaces
	PasswordReused bool   `json:"passwordReused,omitempty"` // its maker is not told, or a request that is withdrawn could test a guess
	MustChange     bool   `json:"mustChange,omitempty"`
}

type storedChange struct {
	Op     proto.ChangeOp `json:"op"`
	Name   string         `json:"name"`
	Values [][]byte       `json:"values,omitempty"`
}

// withChanges adds a request's changes once they have run, so that it is known what became of the password.
func (f StoredRequest) withChanges(w *Tx, changes []proto.Change) *StoredRequest {
	p, touchesPassword := w.Password, false
	for _, change := range changes {
		if d, _ := w.Schema().Describe(change.Name); attr.IsSecret(d.Type) {
			touchesPassword = true
			continue
		}
		kept := storedChange{Op: change.Op, Name: change.Name}
		for _, value := range change.Values {
			kept.Values = append(kept.Values, []byte(value))
		}
		f.Changes = append(f.Changes, kept)
	}
	if touchesPassword {
		// A stand-in lets the request meet the same rules again.
		standIn := storedChange{Op: proto.ChangeReplace, Name: attr.Password.Name}
		f.keepPassword(p)
		if p.Hash != "" {
			standIn.Values = [][]byte{[]byte("-")}
		}
		f.Changes = append(f.Changes, standIn)
	}
	return &f
}

func additions(attributes []proto.Attribute) []proto.Change {
	changes := make([]proto.Change, len(attributes))
	for i, a := range attributes {
		changes[i] = proto.Change{Op: proto.ChangeAdd, Attribute: a}
	}
	return changes
}

func (f *StoredRequest) changes() (changes []proto.Change) {
	for _, kept := range f.Changes {
		a := proto.Attribute{Name: kept.Name}
		for _, value := range kept.Values {
			a.Values = append(a.Values, string(value))
		}
		changes = append(changes, proto.Change{Op: kept.Op, Attribute: a})
	}
	return changes
}

// Password returns the change of password that the request had come to.
func (f *StoredRequest) Password() *PasswordChange {
	return &PasswordChange{replayed: true, Hash: f.PasswordHash, againstSerial: f.PasswordSerial, reused: f.PasswordReused}
}

func (f *StoredRequest) keepPassword(p *PasswordChange) {
	f.PasswordHash, f.PasswordSerial, f.PasswordReused = p.Hash, p.againstSerial, p.reused
}

// StoredForm turns a kind of request into one that waits for approval, and back.
type StoredForm[Request any] struct {
	// Store is called once the request has run. It leaves the action to its caller.
	Store func(*Tx, Request) *StoredRequest
	Load  func(*StoredRequest) Request
}

// StoredAdd is the stored form of an Add.
var StoredAdd = &StoredForm[proto.AddRequest]{
	Store: func(w *Tx, req proto.AddRequest) *StoredRequest {
		return StoredRequest{DN: req.DN}.withChanges(w, additions(req.Attributes))
	},
	Load: func(f *StoredRequest) proto.AddRequest {
		req := proto.AddRequest{DN: f.DN}
		for _, change := range f.changes() {
			req.Attributes = append(req.Attributes, change.Attribute)
		}
		return req
	},
}

// StoredModify is the stored form of a Modify.
var StoredModify = &StoredForm[proto.ModifyRequest]{
	Store: func(w *Tx, req proto.ModifyRequest) *StoredRequest {
		return StoredRequest{DN: req.DN, Permissive: req.Permissive}.withChanges(w, req.Changes)
	},
	Load: func(f *StoredRequest) proto.ModifyRequest {
		return proto.ModifyRequest{DN: f.DN, Changes: f.changes(), Permissive: f.Permissive}
	},
}

// StoredCredential is the stored form of a new password or key.
var StoredCredential = &StoredForm[proto.PasswordRequest]{
	Store: func(w *Tx, req proto.PasswordRequest) *StoredRequest {
		f := &StoredRequest{DN: w.Event.Target.Text, MustChange: req.MustChange}
		f.keepPassword(w.Password)
		return f
	},
	Load: func(f *StoredRequest) proto.PasswordRequest {
		return proto.PasswordRequest{Account: f.DN, MustChange: f.MustChange}
	},
}

// StoredDelete is the stored form of a Delete.
var StoredDelete = &StoredForm[proto.DeleteRequest]{
	Store: func(_ *Tx, req proto.DeleteRequest) *StoredRequest {
		return &StoredRequest{DN: req.DN, Subtree: req.Subtree}
	},
	Load: func(f *StoredRequest) proto.DeleteRequest { return proto.DeleteRequest{DN: f.DN, Subtree: f.Subtree} },
}

// StoredRename is the stored form of a Rename.
var StoredRename = &StoredForm[proto.RenameRequest]{
	Store: func(_ *Tx, req proto.RenameRequest) *StoredRequest {
		return &StoredRequest{DN: req.DN, NewRDN: req.NewRDN, DeleteOldRDN: req.DeleteOldRDN, NewParent: req.NewParent}
	},
	Load: func(f *StoredRequest) proto.RenameRequest {
		return proto.RenameRequest{DN: f.DN, NewRDN: f.NewRDN, DeleteOldRDN: f.DeleteOldRDN, NewParent: f.NewParent}
	},
}

// errStaleRequest refuses an approved request that would now have another effect.
var errStaleRequest = proto.Refuse(proto.Unwilling, "the directory has changed since the request, which would no longer do what was shown")
