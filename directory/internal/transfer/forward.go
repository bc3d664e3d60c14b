package transfer

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
)

const maxForwardedImport = 128 << 20

// heldFile is an ImportFile that has been read. Its folder stays behind, so URLs in it are refused.
type heldFile struct {
	Name string
	Text []byte
}

func (svc *Service) importOnLeader(ctx context.Context, c *session.Caller, req ImportRequest) (ImportResult, error) {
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
			return ImportResult{}, proto.Refuse(proto.LimitExceeded, "an import into a cluster takes at most %d MiB: make it in parts", maxForwardedImport>>20)
		}
		held = append(held, heldFile{f.Name, text})
	}
	schemaFiles := len(req.SchemaFiles)
	req.Files, req.SchemaFiles = nil, nil
	return svc.ImportOp.Do(ctx, c, HeldImport{req, held[:schemaFiles], held[schemaFiles:]})
}

// HeldImport is an import as it travels to the leader.
type HeldImport struct {
	Request            ImportRequest // with no files
	SchemaFiles, Files []heldFile
}

// ImportHeld runs an import that another node has read.
func (svc *Service) ImportHeld(ctx context.Context, c *session.Caller, in HeldImport) (ImportResult, error) {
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
