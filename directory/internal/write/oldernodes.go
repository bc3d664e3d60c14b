package write

import (
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
)

// checkOlderNodes refuses an attribute that the first release lacks while a node runs that, since it could not read the entry.
func (w *Tx) checkOlderNodes(ef *effect) error {
	if w.Env.Node == nil || ef.after == nil {
		return nil
	}
	for _, d := range ChangedAttributes(ef.before, ef.after) {
		a := attr.Of(ef.after, d)
		if (d.Type == attr.Protected || d.Type.InSupplement()) && len(a.Values)+len(a.Refs) > 0 && w.Env.Node.HasFirstRelease() {
			return proto.Refuse(proto.Unwilling, "%s can be stored once every node is upgraded: see ambit cluster status", d.Type.Name)
		}
	}
	return nil
}
