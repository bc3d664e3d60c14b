package report

import (
	"bufio"
	"crypto/sha256"
	"encoding/base64"
	"html/template"
)

const style = `
body { margin: 1.5rem; color: #16211f; background: #fff; font: 10pt/1.4 system-ui, sans-serif }
h1 { margin: 0; font-size: 16pt }
p { margin: .3rem 0; color: #5a676d }
table { width: 100%; margin: 1rem 0; border-collapse: collapse }
th, td { padding: .25rem .5rem; border-bottom: 1px solid #c3cbd1; text-align: left; vertical-align: top }
td:first-child { overflow-wrap: anywhere }
tr { break-inside: avoid }
.number { text-align: right }
@page { size: landscape; margin: 12mm }
@media print { body { margin: 0; font-size: 8pt } }
`

// ContentPolicy is the Content-Security-Policy of an HTML report: its own style sheet, and nothing else.
func ContentPolicy() string {
	hash := sha256.Sum256([]byte(style))
	return "default-src 'none'; base-uri 'none'; form-action 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
}

var page = template.Must(template.New("").Funcs(template.FuncMap{"policy": ContentPolicy}).Parse(`
{{- define "head"}}<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{{policy}}">
<title>{{.Title}} · Ambit</title>
<style>` + style + `</style>
<h1>{{.Title}}</h1>
<p>{{.About}}{{with .Days}} Period: {{.}} days.{{end}}</p>
<p>In {{.Base}}, as {{.Runner}} saw it on {{.Generated.Format "2006-01-02 15:04 MST"}}.</p>
<table>
<thead><tr>{{range .Columns}}<th{{if .Numeric}} class="number"{{end}}>{{.Title}}</th>{{end}}</tr></thead>
<tbody>
{{end}}
{{- define "row"}}<tr>{{range $i, $column := .Columns}}<td{{if .Numeric}} class="number"{{end}}>{{index $.Cells $i}}</td>{{end}}</tr>
{{end}}
{{- define "end"}}</tbody>
</table>
<p>Rows: {{.}}</p>
</html>
{{end}}`))

type htmlRow struct {
	Columns []Column
	Cells   []string
}

type htmlWriter struct {
	out     *bufio.Writer
	columns []Column
	rows    int
}

func (w *htmlWriter) Begin(head Head) error {
	w.columns = head.Columns
	return page.ExecuteTemplate(w.out, "head", head)
}

func (w *htmlWriter) Row(cells []string) error {
	w.rows++
	return page.ExecuteTemplate(w.out, "row", htmlRow{w.columns, cells})
}

func (w *htmlWriter) End() error {
	if err := page.ExecuteTemplate(w.out, "end", w.rows); err != nil {
		return err
	}
	return w.out.Flush()
}
