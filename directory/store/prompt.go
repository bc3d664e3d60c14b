package store

import (
	"context"
	"errors"
	"time"
)

// bulkPatience is how long a bulk write may keep a prompt one waiting.
const bulkPatience = 200 * time.Millisecond

// ErrBusy is returned by [Store.UpdatePromptly], which has then changed nothing.
var ErrBusy = errors.New("a long write has the store's writer")

// UpdatePromptly is Update for a write that had better be put off than wait for the end of a bulk write.
func (s *Store) UpdatePromptly(ctx context.Context, write func(*Tx) error) error {
	for {
		if since := s.writer.bulkSince.Load(); since != nil && time.Since(*since) >= bulkPatience {
			return ErrBusy
		}
		// Once begun a write is not cancelled, so this limits only the wait for the writer.
		waiting, cancel := context.WithTimeout(ctx, bulkPatience/2)
		begun := false
		err := s.Update(waiting, func(tx *Tx) error { begun = true; return write(tx) })
		cancel()
		if begun || ctx.Err() != nil || !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
	}
}
