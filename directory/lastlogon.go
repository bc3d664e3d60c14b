package directory

import (
	"strconv"

	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// lastLogons holds the Unix time of each account's last logon by password. It
// is kept apart from the entry, so that a logon is no change to it.
var lastLogons = store.Collection[int64]{Name: "last-logon"}

func documentKey(id place.ID) string { return strconv.FormatUint(uint64(id), 10) }

func noteActivity(w *writer, e *store.Entry, method string) {
	if method != methodKey {
		lastLogons.Put(w.tx, documentKey(e.ID), w.now.Unix())
	}
}
