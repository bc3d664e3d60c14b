package transfer

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"strings"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/ldif"
	"example.com/ambit/directory/userlist"
	"example.com/ambit/internal/textfile"
)

// fileRecord is a record of an import.
type fileRecord struct {
	*ldif.Record
	file     string
	ordinal  int  // among the records of all files
	relative bool // its DN is an RDN, for the container that the import goes into
}

func (it fileRecord) where() string {
	if it.Line == 0 {
		return it.file
	}
	return fmt.Sprintf("%s:%d", it.file, it.Line)
}

func (it fileRecord) isEntry() bool { return it.Kind == ldif.Content || it.Kind == ldif.Add }

// blame puts the record's place before a refusal.
func (it fileRecord) blame(err error) error {
	why, ok := errors.AsType[*proto.Error](proto.Translate(err))
	if !ok || why.Fault == proto.Busy || why.Fault == proto.Unavailable {
		return err
	}
	placed := *why
	placed.Message = fmt.Sprintf("%s: %s: %s", it.where(), printable(it.DN), why.Message)
	return &placed
}

// printable keeps a file's text from acting on a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r >= 0x7f && r < 0xa0 {
			return '?'
		}
		return r
	}, audit.Clip(text))
}

// inputFault makes a refusal of a file that cannot be understood.
func inputFault(err error) error {
	if _, ok := errors.AsType[*textfile.Error](err); ok {
		return proto.Refuse(proto.BadRequest, "%v", err)
	}
	return proto.Translate(err)
}

// each passes every record to visit. The files are parsed on another goroutine meanwhile.
func (im *importer) each(ctx context.Context, stage string, visit func(fileRecord) error) error {
	ctx, cancel := context.WithCancel(ctx)
	batches := make(chan []fileRecord, 1)
	var readErr error
	go func() {
		defer close(batches)
		readErr = im.readAll(ctx, batches)
	}()
	defer func() {
		cancel()
		for range batches {
			continue
		}
	}()
	done := 0
	for batch := range batches {
		for _, it := range batch {
			if err := visit(it); err != nil {
				return err
			}
		}
		done += len(batch)
		im.Progress(stage, done, im.survey.records)
	}
	if readErr == nil && im.survey.complete && done != im.survey.records {
		return proto.Refuse(proto.BadRequest, "a file changed while it was being imported")
	}
	return readErr
}

func (im *importer) readAll(ctx context.Context, batches chan<- []fileRecord) error {
	const batchSize = 64
	var batch []fileRecord
	ordinal := 0
	for _, f := range im.Files {
		if err := im.readFile(f, func(it fileRecord) error {
			it.ordinal, ordinal = ordinal, ordinal+1
			batch = append(batch, it)
			if len(batch) == batchSize {
				batches <- batch
				batch = make([]fileRecord, 0, batchSize)
			}
			return ctx.Err()
		}); err != nil {
			return err
		}
	}
	batches <- batch
	return nil
}

func (im *importer) withText(f ImportFile, use func(io.Reader) error) error {
	raw, err := f.Open()
	if err != nil {
		return err
	}
	defer raw.Close()
	text, err := textfile.NewReader(raw, f.Name, im.Encoding)
	if err != nil {
		return err
	}
	return use(text)
}

func (im *importer) readFile(f ImportFile, emit func(fileRecord) error) error {
	return im.withText(f, func(text io.Reader) error {
		next, relative, err := im.parser(f, text)
		for err == nil {
			var rec *ldif.Record
			if rec, err = next(); err == nil {
				err = emit(fileRecord{Record: rec, file: f.Name, relative: relative})
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		return err
	})
}

var ldifLine = regexp.MustCompile(`(?im)^(dn|version):`)

// parser tells the format by the file's name, or else by how it starts.
func (im *importer) parser(f ImportFile, text io.Reader) (next func() (*ldif.Record, error), relative bool, err error) {
	const headBytes = 64 << 10
	buffered := bufio.NewReaderSize(text, headBytes)
	head, err := buffered.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, false, err
	}
	ending := strings.ToLower(path.Ext(f.Name))
	if ending == ".csv" || ending != ".ldif" && ending != ".ldf" && !ldifLine.Match(head) {
		list, err := userlist.NewReader(buffered, f.Name)
		if err != nil {
			return nil, false, err
		}
		return list.Next, !list.HasNames(), nil
	}
	r := ldif.NewReader(buffered, f.Name)
	if im.offline {
		r.Folder = f.Folder
	}
	return r.Next, false, nil
}

// outline returns as much of the record as a message about it needs.
func (it fileRecord) outline() *ldif.Record {
	return &ldif.Record{Line: it.Line, DN: strings.Clone(it.DN)}
}
