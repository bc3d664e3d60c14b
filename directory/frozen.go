package directory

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

// withChanges adds a request's changes once they have run, so that p says what became of the password.
func (f storedRequest) withChanges(v *viewer, changes []Change, p *passwordChange) *storedRequest {
	touchesPassword := false
	for _, change := range changes {
		if d, _ := v.Schema().Describe(change.Name); isSecret(d.Type) {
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
		standIn := storedChange{Op: ChangeReplace, Name: attrPassword.Name}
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
		changes[i] = Change{ChangeAdd, a}
	}
	return changes
}

// replay runs the request.
func (f *storedRequest) replay(w *writer) error {
	var changes []Change
	var attributes []Attribute
	for _, kept := range f.Changes {
		a := Attribute{Name: kept.Name}
		for _, value := range kept.Values {
			a.Values = append(a.Values, string(value))
		}
		changes, attributes = append(changes, Change{kept.Op, a}), append(attributes, a)
	}
	password := &passwordChange{replayed: true, hash: f.PasswordHash, againstSerial: f.PasswordSerial}
	w.event.Action = f.Action
	switch f.Action {
	case "add":
		return w.add(AddRequest{DN: f.DN, Attributes: attributes}, password)
	case "modify":
		return w.modify(ModifyRequest{DN: f.DN, Changes: changes, Permissive: f.Permissive}, password)
	case "delete":
		return w.delete(DeleteRequest{DN: f.DN, Subtree: f.Subtree})
	default:
		return w.rename(RenameRequest{DN: f.DN, NewRDN: f.NewRDN, DeleteOldRDN: f.DeleteOldRDN, NewParent: f.NewParent})
	}
}

var errStaleRequest = refuse(Unwilling, "the directory has changed since the request, which would no longer do what was shown")
