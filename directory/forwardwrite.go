package directory

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// The writes in this file cannot travel as they are: they hold functions, or belong to one node in part.

const maxForwardedImport = 64 << 20

// heldFile is an ImportFile that has been read. Its folder stays behind, so URLs in it are refused.
type heldFile struct {
	Name string
	Text []byte
}

func (d *Directory) importOnLeader(ctx context.Context, c *Caller, req ImportRequest) (ImportResult, error) {
	var held []heldFile
	room := int64(maxForwardedImport)
	for _, f := range slices.Concat(req.SchemaFiles, req.Files) {
		in, err := f.Open()
		if err != nil {
			return ImportResult{}, err
		}
		text, err := io.ReadAll(io.LimitReader(in, room+1))
		if err := errors.Join(err, in.Close()); err != nil {
			return ImportResult{}, err
		}
		room -= int64(len(text))
		if room < 0 {
			return ImportResult{}, refuse(LimitExceeded, "an import into a cluster takes at most %d MiB: make it in parts", maxForwardedImport>>20)
		}
		held = append(held, heldFile{f.Name, text})
	}
	schemaFiles := len(req.SchemaFiles)
	req.Files, req.SchemaFiles = nil, nil
	return forwardFor[ImportResult](ctx, d, c, "importHeld", req, held[:schemaFiles], held[schemaFiles:])
}

func (d *Directory) importHeld(ctx context.Context, c *Caller, req ImportRequest, schemaFiles, files []heldFile) (ImportResult, error) {
	opened := func(held []heldFile) (all []ImportFile) {
		for _, f := range held {
			all = append(all, ImportFile{Name: f.Name, Open: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(f.Text)), nil }})
		}
		return all
	}
	req.SchemaFiles, req.Files = opened(schemaFiles), opened(files)
	return d.Import(ctx, c, req)
}

func (d *Directory) rescueFor(ctx context.Context, _ *Caller, uid, password string) (string, error) {
	return d.Rescue(ctx, uid, password)
}

// recordGlobal audits what concerns the whole directory, and changes none of it.
func (d *Directory) recordGlobal(ctx context.Context, c *Caller, action, message string) error {
	if d.follows() {
		return d.forward(ctx, c, "recordSweeping", action, message)
	}
	return d.write(ctx, c, action, func(w *writer) error {
		w.event.Global, w.event.Message = true, message
		return nil
	})
}

// refusalOnLeader is storeRefusal on a follower.
func (d *Directory) refusalOnLeader(ctx context.Context, c *Caller, ev event, why *Error) *Error {
	stored, err := json.Marshal(ev) // gob would drop a level of 0
	var answer *Error
	if err == nil {
		answer, err = askLeader[*Error](context.WithoutCancel(ctx), d, c, "refusalFor", stored, why, why.guessed)
	}
	d.logUnstored(err)
	if answer == nil {
		return why
	}
	return answer
}

// refusalFor returns nil if the answer stands.
func (d *Directory) refusalFor(ctx context.Context, c *Caller, stored []byte, why *Error, guessed place.ID) (*Error, error) {
	var ev event
	if err := json.Unmarshal(stored, &ev); err != nil {
		return nil, err
	}
	why.guessed = guessed
	if answer := d.storeRefusal(ctx, c, ev, why); answer != why {
		return answer, nil
	}
	return nil, nil
}

// endSessionOnLeader is EndSession on a follower. The session of a bind ends here, once the leader has agreed.
func (d *Directory) endSessionOnLeader(ctx context.Context, c *Caller, id string) error {
	for _, s := range slices.Concat(d.sessions.list(poolInteractive), d.sessions.list(poolService)) {
		if s.id == id {
			err := d.forward(ctx, c, "allowEnding", s.account)
			if err == nil {
				d.sessions.end(s)
			}
			return err
		}
	}
	return d.forward(ctx, c, "EndSession", id)
}

func (d *Directory) allowEnding(ctx context.Context, c *Caller, account place.ID) error {
	return d.write(ctx, c, "end-session", func(w *writer) error {
		if err := refusal(w.actor.May(policy.ManageSessions)); err != nil {
			return err
		}
		w.event.Target = w.refTo(w.follow(account))
		if w.event.Target == nil {
			return errNoSuchSession
		}
		return nil
	})
}
