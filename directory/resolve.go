package directory

import (
	"context"

	"example.com/ambit/directory/store"
)

// Resolve returns the DN, as it is stored, of the entry with a DN or of the
// account with a bind name. One that the caller does not see is absent.
func (d *Directory) Resolve(ctx context.Context, c *Caller, name string) (dn string, err error) {
	err = d.read(ctx, c, "search", func(v *viewer) error {
		e, err := v.findEntry(name)
		if err == nil {
			dn = v.DN(e)
		}
		return err
	})
	return dn, err
}

// findEntry returns the entry with a DN, or the account with another bind name.
func (v *viewer) findEntry(text string) (*store.Entry, error) {
	if text == "" {
		return nil, refuse(BadRequest, "no entry is named")
	}
	if name, err := v.Schema().ParseName(text); err == nil {
		found, err := v.find(name)
		return found.Entry, err
	}
	return v.findAccount(text)
}
