package soap

import (
	_ "embed"
	"io"
	"text/template"
)

//go:embed administration.wsdl
var wsdlSource string

var wsdl = template.Must(template.New("wsdl").Parse(wsdlSource))

// WriteWSDL describes the operations as served at a URL.
func WriteWSDL(w io.Writer, url string) error {
	return wsdl.Execute(w, struct {
		Operations                     []operation
		OperationSpace, TypeSpace, URL string
	}{operations, operationSpace, typeSpace, escape(url)})
}
