package httpserver

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

// An import reads its files several times, and they may hold passwords, so they are kept in memory.
const (
	maxImportBody  = 128 << 20
	maxImportFiles = 1000
	maxImports     = 2
	uploadTimeout  = 10 * time.Minute
)

func (c *call) importFiles() error {
	query, err := c.query("format", "into", "from", "encoding", "dropUnknown", "skipInvalid", "update", "map", "dateOrder", "dryRun")
	if err != nil {
		return err
	}
	request := directory.ImportRequest{Into: query.Get("into"), From: query.Get("from"), Encoding: query.Get("encoding"), DateOrder: query.Get("dateOrder")}
	for name, set := range map[string]*bool{
		"dropUnknown": &request.DropUnknown, "skipInvalid": &request.SkipInvalid, "update": &request.Update, "dryRun": &request.DryRun,
	} {
		if *set, err = flag(query, name); err != nil {
			return err
		}
	}
	if query.Has("map") && json.Unmarshal([]byte(query.Get("map")), &request.Map) != nil {
		return refuse(badRequest, "map must be a JSON object, with the attribute for each header")
	}
	ending, known := map[string]string{"": "", "ldif": ".ldif", "csv": ".csv", "xlsx": ".xlsx"}[query.Get("format")]
	if !known {
		return refuse(badRequest, "format must be ldif, csv or xlsx")
	}
	release, err := c.receiveUpload()
	if err != nil {
		return err
	}
	defer release()
	if request.Files, err = c.uploadedFiles(ending); err != nil {
		return err
	}
	result, err := c.server.dir.Import(c.ctx, c.caller, request)
	result.Notes = list(result.Notes)
	if e, ok := errors.AsType[*directory.Error](err); ok && e.Pending != "" {
		c.w.Header().Set("Location", api.Prefix+"/pending/"+e.Pending)
		return c.reply(http.StatusAccepted, api.Receipt{ID: e.Pending, Status: "pending", Message: e.Message, Import: &result})
	}
	return c.answer(result, err)
}

// receiveUpload takes one of the few places for an import, and reads the body. Whoever may import nothing gets neither.
func (c *call) receiveUpload() (release func(), err error) {
	if err := c.server.dir.CheckImport(c.ctx, c.caller); err != nil {
		return nil, err
	}
	select {
	case c.server.imports <- struct{}{}:
	default:
		return nil, refuse(faultKinds[directory.Busy], "other imports are running: try again later")
	}
	release = func() { <-c.server.imports }
	if err = http.NewResponseController(c.w.ResponseWriter).SetReadDeadline(time.Now().Add(uploadTimeout)); err == nil {
		err = c.readBody(maxImportBody)
	}
	if err != nil {
		release()
		return nil, err
	}
	return release, nil
}

// uploadedFiles returns the body as one file, or each part of a form as one.
func (c *call) uploadedFiles(ending string) (files []directory.ImportFile, err error) {
	contentType, parameters, _ := mime.ParseMediaType(c.r.Header.Get("Content-Type"))
	if contentType != "multipart/form-data" {
		return []directory.ImportFile{heldFile("upload"+ending, c.body)}, nil
	}
	// The reader also gives EOF for a form that is cut short between two files.
	closed := bytes.Contains(c.body, []byte("--"+parameters["boundary"]+"--"))
	for parts := multipart.NewReader(bytes.NewReader(c.body), parameters["boundary"]); len(files) <= maxImportFiles; {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) && closed && files != nil {
			return files, nil
		}
		var text []byte
		if err == nil {
			text, err = io.ReadAll(part)
		}
		if err != nil {
			return nil, refuse(badRequest, "the body is not a whole multipart form of files")
		}
		files = append(files, heldFile(cmp.Or(part.FileName(), "upload"+ending), text))
	}
	return nil, refuse(tooLarge, "an import takes at most %d files", maxImportFiles)
}

// heldFile has no Folder, so a URL in it cannot read the server's files.
func heldFile(name string, text []byte) directory.ImportFile {
	return directory.ImportFile{Name: name, Open: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(text)), nil }}
}
