package apiclient

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

// Audit passes the records of every page to emit.
func (c *Client) Audit(ctx context.Context, q directory.AuditQuery, emit func(directory.AuditRecord) error) error {
	query := url.Values{
		"action": {q.Action}, "outcome": {q.Outcome}, "actor": {q.Actor}, "target": {q.Target},
		"oldestFirst": {strconv.FormatBool(q.OldestFirst)},
	}
	for name, moment := range map[string]time.Time{"since": q.Since, "until": q.Until} {
		if !moment.IsZero() {
			query.Set(name, moment.UTC().Format(time.RFC3339Nano))
		}
	}
	for sent := 0; q.Limit == 0 || sent < q.Limit; {
		size := pageSize
		if q.Limit > 0 {
			size = min(size, q.Limit-sent)
		}
		query.Set("limit", strconv.Itoa(size))
		query.Set("after", strconv.FormatUint(q.After, 10))
		var page api.AuditPage
		if err := c.Get(ctx, "/audit", query, &page); err != nil {
			return err
		}
		for _, record := range page.Records {
			if err := emit(record); err != nil {
				return err
			}
		}
		sent, q.After = sent+len(page.Records), page.After
		if q.After == 0 {
			break
		}
	}
	return nil
}

// VerifyAudit has the server follow the audit log's hash chain.
func (c *Client) VerifyAudit(ctx context.Context) (chain directory.AuditChain, err error) {
	err = c.Get(ctx, "/audit/verify", nil, &chain)
	return chain, err
}

// Import sends the request's Files, which are loaded together or not at all.
func (c *Client) Import(ctx context.Context, req directory.ImportRequest) (result directory.ImportResult, err error) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for _, file := range req.Files {
		if err := addFile(form, file); err != nil {
			return result, err
		}
	}
	if err := form.Close(); err != nil {
		return result, err
	}
	query := url.Values{
		"into": {req.Into}, "from": {req.From}, "encoding": {req.Encoding},
		"dropUnknown": {strconv.FormatBool(req.DropUnknown)}, "dryRun": {strconv.FormatBool(req.DryRun)},
	}
	// These go only when they are set, since a server of an earlier release refuses them.
	if req.SkipInvalid {
		query.Set("skipInvalid", "true")
	}
	if req.Update {
		query.Set("update", "true")
	}
	if req.DateOrder != "" {
		query.Set("dateOrder", req.DateOrder)
	}
	if len(req.Map) > 0 {
		text, _ := json.Marshal(req.Map) // a map of strings always can be
		query.Set("map", string(text))
	}
	err = c.send(ctx, http.MethodPost, "/import?"+query.Encode(), form.FormDataContentType(), &body, &result)
	return result, err
}

func addFile(form *multipart.Writer, file directory.ImportFile) error {
	part, err := form.CreateFormFile("file", file.Name)
	if err != nil {
		return err
	}
	text, err := file.Open()
	if err != nil {
		return err
	}
	defer text.Close()
	_, err = io.Copy(part, text)
	return err
}
