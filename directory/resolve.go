package directory

import (
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
)

// findEntry returns the entry with a DN, or the account with another bind name.
func (v *viewer) findEntry(text string) (*store.Entry, error) {
	if text == "" {
		return nil, proto.Refuse(BadRequest, "no entry is named")
	}
	if name, err := v.Schema().ParseName(text); err == nil {
		found, err := v.find(name)
		return found.Entry, err
	}
	return v.findAccount(text)
}
