package directory

import (
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
)

// storedRequest is a request that waits for approval. A password in it is there only as its hash.
type storedRequest struct {
	Action  string         `json:"action"`
	DN      string         `json:"dn"`
	Changes []storedChange `json:"changes,omitempty"` // of an add or a modify

	Permissive   bool   `json:"permissive,omitempty"`
	Subtree      bool   `json:"subtree,omitempty"`
	NewRDN       string `json:"newRDN,omitempty"`
	DeleteOldRDN bool   `json:"deleteOldRDN,omitempty"`
	NewParent    string `json:"newParent,omitempty"`

	PasswordHash   string `json:"passwordHash,omitempty"`
	PasswordSerial uint64 `json:"passwordSerial,omitempty"` // of the credential that it replaces
}

type storedChange struct {
	Op     ChangeOp `json:"op"`
	Name   string   `json:"name"`
	Values [][]byte `json:"values,omitempty"`
}

// withChanges adds a request's changes once they have run, so that it is known what became of the password.
func (f storedRequest) withChanges(w *writer, changes []Change) *storedRequest {
	p, touchesPassword := w.password, false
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
		standIn := storedChange{Op: ChangeReplace, Name: attr.Password.Name}
		f.PasswordHash, f.PasswordSerial = p.hash, p.againstSerial
		if p.hash != "" {
			standIn.Values = [][]byte{[]byte("-")}
		}
		f.Changes = append(f.Changes, standIn)
	}
	return &f
}

func additions(attributes []Attribute) []Change {
	changes := make([]Change, len(attributes))
	for i, a := range attributes {
		changes[i] = Change{Op: ChangeAdd, Attribute: a}
	}
	return changes
}

func (f *storedRequest) changes() (changes []Change) {
	for _, kept := range f.Changes {
		a := Attribute{Name: kept.Name}
		for _, value := range kept.Values {
			a.Values = append(a.Values, string(value))
		}
		changes = append(changes, Change{Op: kept.Op, Attribute: a})
	}
	return changes
}

// password returns the change of password that the request had come to.
func (f *storedRequest) password() *passwordChange {
	return &passwordChange{replayed: true, hash: f.PasswordHash, againstSerial: f.PasswordSerial}
}

// storedForm turns a kind of request into one that waits for approval, and back.
type storedForm[Request any] struct {
	// Store is called once the request has run. It leaves the action to its caller.
	Store func(*writer, Request) *storedRequest
	Load  func(*storedRequest) Request
}

// storedAdd is the stored form of an Add.
var storedAdd = &storedForm[AddRequest]{
	Store: func(w *writer, req AddRequest) *storedRequest {
		return storedRequest{DN: req.DN}.withChanges(w, additions(req.Attributes))
	},
	Load: func(f *storedRequest) AddRequest {
		req := AddRequest{DN: f.DN}
		for _, change := range f.changes() {
			req.Attributes = append(req.Attributes, change.Attribute)
		}
		return req
	},
}

// storedModify is the stored form of a Modify.
var storedModify = &storedForm[ModifyRequest]{
	Store: func(w *writer, req ModifyRequest) *storedRequest {
		return storedRequest{DN: req.DN, Permissive: req.Permissive}.withChanges(w, req.Changes)
	},
	Load: func(f *storedRequest) ModifyRequest {
		return ModifyRequest{DN: f.DN, Changes: f.changes(), Permissive: f.Permissive}
	},
}

// storedDelete is the stored form of a Delete.
var storedDelete = &storedForm[DeleteRequest]{
	Store: func(_ *writer, req DeleteRequest) *storedRequest {
		return &storedRequest{DN: req.DN, Subtree: req.Subtree}
	},
	Load: func(f *storedRequest) DeleteRequest { return DeleteRequest{DN: f.DN, Subtree: f.Subtree} },
}

// storedRename is the stored form of a Rename.
var storedRename = &storedForm[RenameRequest]{
	Store: func(_ *writer, req RenameRequest) *storedRequest {
		return &storedRequest{DN: req.DN, NewRDN: req.NewRDN, DeleteOldRDN: req.DeleteOldRDN, NewParent: req.NewParent}
	},
	Load: func(f *storedRequest) RenameRequest {
		return RenameRequest{DN: f.DN, NewRDN: f.NewRDN, DeleteOldRDN: f.DeleteOldRDN, NewParent: f.NewParent}
	},
}

var errStaleRequest = proto.Refuse(Unwilling, "the directory has changed since the request, which would no longer do what was shown")
