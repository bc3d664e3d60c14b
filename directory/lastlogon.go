package directory

import (
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
)

func noteActivity(w *write.Tx, e *store.Entry, method string) {
	if method != methodKey {
		view.LastLogons.Put(w.Store, view.DocumentKey(e.ID), w.Now.Unix())
	}
}
