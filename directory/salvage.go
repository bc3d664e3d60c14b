package directory

import (
	"context"
	"fmt"
	"io"

	"example.com/ambit/directory/store"
)

// Salvaged describes a directory that [Salvage] has made.
type Salvaged struct {
	Restored
	// Losses says what was not whole, and what is kept but may not be right.
	Losses []string `json:"losses"`
}

// Salvage is [Restore] for a backup that is damaged, or is of a damaged store. It
// brings back all that is whole, with new indexes, and holds all of it in memory meanwhile.
func Salvage(ctx context.Context, path string, backup io.Reader, opts Options) (Salvaged, error) {
	data, err := io.ReadAll(interruptible{ctx.Err, backup})
	if err != nil {
		return Salvaged{}, err
	}
	remains, err := store.BackupRemains(data)
	if err != nil {
		return Salvaged{}, err
	}
	return salvage(ctx, path, remains, opts)
}

// SalvageFiles is [Salvage] from a data directory that is not served, which it leaves as it is.
func SalvageFiles(ctx context.Context, path, damaged string, opts Options) (Salvaged, error) {
	if !store.Exists(storePath(damaged)) {
		return Salvaged{}, fmt.Errorf("%w in %s", ErrNoStore, damaged)
	}
	remains, err := store.FolderRemains(storePath(damaged))
	if err != nil {
		return Salvaged{}, err
	}
	return salvage(ctx, path, remains, opts)
}

func salvage(ctx context.Context, path string, remains *store.Remains, opts Options) (s Salvaged, err error) {
	s.Restored, err = rebuild(ctx, path, opts, func(d *Directory) error {
		losses, err := d.maintenance.Salvage(ctx, remains)
		if err == nil {
			err = d.start()
		}
		if err != nil {
			return err
		}
		s.Losses = append([]string{}, losses...)
		return d.maintenance.RecordSalvage(ctx, len(losses))
	})
	return s, err
}
