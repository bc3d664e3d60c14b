package directory

import "context"

// Delete removes an entry. References to it go with it.
func (d *Directory) Delete(ctx context.Context, c *Caller, req DeleteRequest) error {
	return d.write(ctx, c, func(w *writer) error {
		e, err := w.findDN(req.DN)
		if err != nil {
			return err
		}
		if err := refusal(w.actor.MayDelete(w.target(e.Entry))); err != nil {
			return err
		}
		if e.Kind.IsContainer() && w.CountChildren(e.ID, 1) > 0 {
			return refuse(NotLeaf, "the container is not empty")
		}
		w.tx.Delete(e.ID)
		return nil
	})
}
