package directory

import (
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
)

func noteActivity(w *writer, e *store.Entry, method string) {
	if method != methodKey {
		view.LastLogons.Put(w.tx, view.DocumentKey(e.ID), w.Now.Unix())
	}
}
