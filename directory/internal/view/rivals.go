package view

import (
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/store"
)

// Rivals returns the other entries that have an entry's sAMAccountName, whatever the viewer sees.
func (v *Viewer) Rivals(e *store.Entry) (others []*store.Entry) {
	if name := attr.LogonName(e); name != "" {
		for other := range v.Raw.WithLogonName(v.Above(e).Domain(), name) {
			if other.ID != e.ID {
				others = append(others, other)
			}
		}
	}
	return others
}

// PrincipalNameLostTo returns the other account that an account's own userPrincipalName leads to in a bind, whatever the viewer sees, or nil.
func (v *Viewer) PrincipalNameLostTo(e *store.Entry) *store.Entry {
	if upn := e.Value(attr.UPN); upn != "" {
		if other := v.Raw.ResolveBindName(upn).Account; other != nil && other.ID != e.ID {
			return other
		}
	}
	return nil
}
