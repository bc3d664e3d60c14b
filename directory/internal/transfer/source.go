package transfer

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/ldif"
	"example.com/ambit/directory/userlist"
	"example.com/ambit/internal/textfile"
	"example.com/ambit/internal/workbook"
)

// maxOnlineContent bounds what gzip may make of a file on a running server.
const maxOnlineContent = 256 << 20

// fileRecord is a record of an import.
type fileRecord struct {
	userlist.Row
	file     string
	ordinal  int  // among the records of all files
	isRow    bool // of a list of users
	relative bool // its DN lacks the container that the import goes into
}

// madeUp returns a record for what no file holds.
func madeUp(file string, line int, dn string) fileRecord {
	it := fileRecord{file: file, ordinal: -1}
	it.Record = &ldif.Record{Line: line, DN: dn}
	return it
}

// outline returns as much of the record as a message about it needs.
func (it fileRecord) outline() fileRecord {
	it.Row = madeUp(it.file, it.Line, strings.Clone(it.DN)).Row
	return it
}

func (it fileRecord) isEntry() bool { return it.Kind == ldif.Content || it.Kind == ldif.Add }

// size is about what the record takes in memory.
func (it fileRecord) size() (bytes int) {
	for _, a := range it.allAttributes {
		for _, value := range a.Values {
			bytes += len(value) + 64
		}
	}
	return bytes
}

// allAttributes yields those of an entry, and those of a record's changes.
func (it fileRecord) allAttributes(yield func(int, ldif.Attribute) bool) {
	for i, a := range it.Attributes {
		if !yield(i, a) {
			return
		}
	}
	for i, change := range it.Changes {
		if !yield(i, change.Attribute) {
			return
		}
	}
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
			if err := cmp.Or(ctx.Err(), visit(it)); err != nil {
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
	const batchRecords, batchBytes = 64, 1 << 20
	var batch []fileRecord
	ordinal, size := 0, 0
	for i := range im.Files {
		if err := im.readFile(ctx, i, func(it fileRecord) error {
			// The last record stays, since the next may turn out to be a part of it.
			if len(batch) > 0 && mayBar(it) {
				last := &batch[len(batch)-1]
				last.Faults = append(last.Faults, ldif.Remark{Line: it.Line, Text: "the lines from here on may belong to this entry, and may bar it"})
			}
			if len(batch) == batchRecords || size > batchBytes {
				batches <- batch
				batch, size = make([]fileRecord, 0, batchRecords), 0
			}
			it.ordinal, ordinal = ordinal, ordinal+1
			batch, size = append(batch, it), size+it.size()
			return ctx.Err()
		}); err != nil {
			return err
		}
	}
	batches <- batch
	return nil
}

// withContent opens a file, and takes any gzip off it.
func (im *importer) withContent(ctx context.Context, f ImportFile, use func(*bufio.Reader) error) error {
	raw, err := f.Open()
	if err != nil {
		return err
	}
	defer raw.Close()
	limit := int64(maxOnlineContent)
	if im.offline {
		limit = 0
	}
	content, err := textfile.Unpack(ctx, raw, f.Name, limit)
	if err != nil {
		return err
	}
	return use(content)
}

func (im *importer) decode(content io.Reader, file string) (io.Reader, error) {
	if im.SkipInvalid {
		return textfile.NewMarkingReader(content, file, im.Encoding)
	}
	return textfile.NewReader(content, file, im.Encoding)
}

func (im *importer) readFile(ctx context.Context, file int, emit func(fileRecord) error) error {
	f := im.Files[file]
	return im.withContent(ctx, f, func(content *bufio.Reader) error {
		dump, list, err := im.open(ctx, file, content)
		for err == nil {
			it := fileRecord{file: f.Name, isRow: list != nil, relative: list != nil && !list.HasNames()}
			if list != nil {
				it.Row, err = list.Read()
			} else {
				it.Parsed, err = dump.Read()
			}
			if err == nil {
				err = emit(it)
			}
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
		if list != nil && !im.survey.complete {
			im.lists = append(im.lists, ImportList{f.Name, list.Columns()})
			im.dateOrders[file] = list.DateOrder()
		}
		return nil
	})
}

var ldifLine = regexp.MustCompile(`(?im)^(dn:|version: *\d)`)

// open returns the one reader that fits a file. The file's name tells its format, or else how it starts.
func (im *importer) open(ctx context.Context, file int, content *bufio.Reader) (*ldif.Reader, *userlist.Reader, error) {
	const headBytes = 64 << 10
	f := im.Files[file]
	options := userlist.Options{
		Map: im.Map, DateOrder: cmp.Or(dateOrders[im.DateOrder], im.dateOrders[file]), Schema: im.listSchema, SkipLarge: im.SkipInvalid,
		Knows: func(name string) bool { return useOf(im.listSchema, name, false).isUsed() },
	}
	if textfile.StartsWith(content, workbook.Signature) {
		book, err := im.workbook(ctx, file, content)
		if err != nil {
			return nil, nil, err
		}
		list, err := options.NewWorkbookReader(book)
		return nil, list, err
	}
	text, err := im.decode(content, f.Name)
	if err != nil {
		return nil, nil, err
	}
	buffered := bufio.NewReaderSize(text, headBytes)
	head, err := buffered.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	ending := path.Ext(strings.TrimSuffix(strings.ToLower(f.Name), ".gz"))
	if ending == ".csv" || !slices.Contains([]string{".ldif", ".ldf"}, ending) && !ldifLine.Match(head) {
		list, err := options.NewReader(buffered, f.Name)
		return nil, list, err
	}
	dump := ldif.NewReader(buffered, f.Name)
	dump.SkipLarge = im.SkipInvalid
	if im.offline {
		dump.Folder = f.Folder
	}
	return dump, nil, nil
}

var dateOrders = map[string]userlist.DateOrder{"": 0, "dmy": userlist.DayFirst, "mdy": userlist.MonthFirst}

// workbook keeps the last one that it has read. Most imports have one, and reading it is slow.
func (im *importer) workbook(ctx context.Context, file int, content io.Reader) (_ *userlist.Workbook, err error) {
	if im.book == nil || im.bookFile != file {
		im.book, im.bookFile = nil, file
		im.book, err = userlist.ReadWorkbook(ctx, content, im.Files[file].Name)
	}
	return im.book, err
}
