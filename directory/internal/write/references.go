package write

import (
	"slices"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// Attributes that name entries are edited as the writer sees them. What it
// cannot see stays, and a name that it cannot see fails as an absent one does.

// resolve returns the entries that an edit's DN values name.
func (w *Tx) resolve(ed edit.Edit) ([]place.ID, error) {
	ids := make([]place.ID, 0, len(ed.Values))
	for i, value := range ed.Values {
		switch e := w.LookupVisible(value); {
		case e == nil && ed.Op == proto.ChangeDelete:
			if err := edit.ErrNoValue(ed); err != nil {
				return nil, err
			}
		case e == nil:
			return nil, proto.Refuse(proto.ConstraintViolation, "%s: value %d names no entry", ed, i+1)
		case ed.Type == attr.DomainScope && e.Kind != place.Domain && ed.Op != proto.ChangeDelete:
			return nil, proto.Refuse(proto.ConstraintViolation, "%s: value %d is not a domain", ed, i+1)
		default:
			ids = append(ids, e.ID)
		}
	}
	return ids, nil
}

func (w *Tx) editReferences(e *store.Entry, ed edit.Edit) error {
	ids, err := w.resolve(ed)
	if err != nil {
		return err
	}
	attr := attr.Of(e, ed.Description)
	refs := slices.DeleteFunc(slices.Clone(attr.Refs), func(id place.ID) bool {
		_, exists := w.Raw.Locate(id)
		return !exists
	})
	if clears := ed.Op == proto.ChangeDelete && len(ed.Values) == 0; clears || ed.Op == proto.ChangeReplace {
		had := len(refs)
		refs = slices.DeleteFunc(refs, func(id place.ID) bool { return w.Follow(id) != nil })
		if clears && had == len(refs) {
			return edit.ErrNoAttribute(ed)
		}
	}
	for _, id := range ids {
		switch i := slices.Index(refs, id); {
		case ed.Op == proto.ChangeDelete && i < 0:
			err = edit.ErrNoValue(ed)
		case ed.Op == proto.ChangeDelete:
			refs = slices.Delete(refs, i, i+1)
		case i >= 0:
			err = edit.ErrHasValue(ed)
		default:
			refs = append(refs, id)
		}
		if err != nil {
			return err
		}
	}
	attr.Refs = refs
	e.Put(attr)
	return nil
}

func (w *Tx) editMembers(group *store.Entry, ed edit.Edit) error {
	edge := store.Membership{Group: group.ID, Via: attr.Via(ed.Type)}
	ids, texts, err := w.resolveMembers(group, ed)
	if err != nil {
		return err
	}
	if clears := ed.Op == proto.ChangeDelete && len(ed.Values) == 0; clears || ed.Op == proto.ChangeReplace {
		removed := w.unlinkSeen(edge, ids) + len(group.Attr(ed.Type).Values)
		group.Set(ed.Type)
		if clears && removed == 0 {
			return edit.ErrNoAttribute(ed)
		}
	}
	for _, id := range ids {
		if ed.Op == proto.ChangeDelete && !w.Unlink(edge, id) {
			err = edit.ErrNoValue(ed)
		} else if ed.Op != proto.ChangeDelete && !w.Link(edge, id) && ed.Op == proto.ChangeAdd {
			err = edit.ErrHasValue(ed)
		}
		if err != nil {
			return err
		}
	}
	if len(texts) > 0 {
		ed.Values = texts
		texts, err = w.EditValues(group.Attr(ed.Type).Values, ed)
		group.Set(ed.Type, texts...)
	}
	return err
}

// unlinkSeen removes the members that the writer sees, except those to keep, and counts them.
func (w *Tx) unlinkSeen(edge store.Membership, keep []place.ID) int {
	keep = slices.Sorted(slices.Values(keep))
	removed := 0
	for id := range w.Raw.Members(edge.Group, edge.Via) {
		if _, kept := slices.BinarySearch(keep, id); !kept && w.Follow(id) != nil {
			w.Unlink(edge, id)
			removed++
		}
	}
	return removed
}

// resolveMembers also returns the memberUid values that name no account, as a host's own users do not.
func (w *Tx) resolveMembers(group *store.Entry, ed edit.Edit) (ids []place.ID, texts []string, err error) {
	if ed.Type != attr.MemberUID {
		ids, err = w.resolve(ed)
		return ids, nil, err
	}
	edge := store.Membership{Group: group.ID, Via: store.ViaMemberUID}
	kept := w.NormalSet(attr.MemberUID, group.Attr(attr.MemberUID).Values)
	for _, uid := range ed.Values {
		account := w.ListedAs(edge, uid)
		if account == nil && ed.Op != proto.ChangeDelete {
			account, _ = w.SeenAs(w.Above(group).Domain(), uid)
		}
		isText := ed.Op != proto.ChangeReplace && kept[w.Normal(attr.MemberUID, uid)]
		if account != nil {
			ids = append(ids, account.ID)
		}
		if account == nil || isText {
			texts = append(texts, uid)
		}
	}
	return ids, texts, nil
}
