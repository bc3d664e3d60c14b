package directory

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

const maxForwardedImport = 64 << 20

// heldFile is an ImportFile that has been read. Its folder stays behind, so URLs in it are refused.
type heldFile struct {
	Name string
	Text []byte
}

func (svc *transferService) importOnLeader(ctx context.Context, c *session.Caller, req ImportRequest) (ImportResult, error) {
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
			return ImportResult{}, proto.Refuse(LimitExceeded, "an import into a cluster takes at most %d MiB: make it in parts", maxForwardedImport>>20)
		}
		held = append(held, heldFile{f.Name, text})
	}
	schemaFiles := len(req.SchemaFiles)
	req.Files, req.SchemaFiles = nil, nil
	return svc.importOp.Do(ctx, c, heldImport{req, held[:schemaFiles], held[schemaFiles:]})
}

// heldImport is an import as it travels to the leader.
type heldImport struct {
	Request            ImportRequest // with no files
	SchemaFiles, Files []heldFile
}

// importHeld runs an import that another node has read.
func (svc *transferService) importHeld(ctx context.Context, c *session.Caller, in heldImport) (ImportResult, error) {
	opened := func(held []heldFile) (all []ImportFile) {
		for _, f := range held {
			all = append(all, ImportFile{Name: f.Name, Open: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(f.Text)), nil }})
		}
		return all
	}
	req := in.Request
	req.SchemaFiles, req.Files = opened(in.SchemaFiles), opened(in.Files)
	return svc.Import(ctx, c, req)
}

// endSessionOnLeader is EndSession on a follower. The session of a bind ends here, once the leader has agreed.
func (svc *authnService) endSessionOnLeader(ctx context.Context, c *session.Caller, id string) error {
	for _, s := range slices.Concat(svc.Pools.List(view.PoolInteractive), svc.Pools.List(view.PoolService)) {
		if s.ID == id {
			err := svc.allowEndingOp.Call(ctx, c, s.Account)
			if err == nil {
				svc.Pools.End(s)
			}
			return err
		}
	}
	return svc.endSessionOp.Call(ctx, c, id)
}

// allowEnding decides on ending a session that another node keeps, and audits that.
func allowEnding(w *write.Tx, account place.ID) error {
	if err := proto.Refusal(w.Actor.May(policy.ManageSessions)); err != nil {
		return err
	}
	w.Event.Target = w.RefTo(w.Follow(account))
	if w.Event.Target == nil {
		return errNoSuchSession
	}
	return nil
}
