package soap

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
)

const (
	envelopeStart = `<?xml version="1.0" encoding="UTF-8"?>` + "\n" +
		`<soap:Envelope xmlns:soap="` + envelopeSpace + `" xmlns:xsd="http://www.w3.org/2001/XMLSchema"` +
		` xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:adm="` + operationSpace + `" xmlns:types="` + typeSpace + `"><soap:Body>`
	envelopeEnd = "</soap:Body></soap:Envelope>\n"

	pendingField = "PENDINGFLD_ID"
)

// Reply writes the answer to one request, piece by piece.
type Reply struct {
	Operation string // empty if the request named none
	// HoldBytes is how much of a query's answer is held back, and so can still become a refusal.
	HoldBytes int
	// Send takes each piece. The HTTP status is the same for all.
	Send func(httpStatus int, piece []byte) error

	held  bytes.Buffer
	count int // the resultCount of a query
	// secret is a generated one. It is shown also while its write waits for approval, since it cannot be shown later.
	secret []attribute
}

func (r *Reply) isQuery() bool {
	op := operationCalled(r.Operation)
	return op != nil && op.Shape == queryShape
}

// begin drops all that is held, and writes up to the first attribute.
func (r *Reply) begin(s status) {
	r.held.Reset()
	r.count = 0
	result, content := status{"RET_SUCCESS", 0}, "AttributeSet"
	if s != statSuccess {
		result = status{"RET_FAILURE", -1}
	}
	if r.isQuery() {
		content = "AttributeList"
	}
	// An element with an xsi:type is never taken for an absent one, even if it is empty.
	fmt.Fprintf(&r.held, `%s<adm:%sResponse><results><resultCodes>`+
		`<returnCodeEnum>%s</returnCodeEnum><statusCodeEnum>%s</statusCodeEnum><returnCode>%d</returnCode><statusCode>%d</statusCode>`+
		`</resultCodes><resultAttribute xsi:type="types:%s">`,
		envelopeStart, r.Operation, result.name, s.name, result.number, s.number, content)
}

func (r *Reply) add(attributes ...attribute) {
	for _, a := range attributes {
		if !fitsXML(a.value) {
			a.typ, a.value = binaryType, base64.StdEncoding.EncodeToString([]byte(a.value))
		}
		fmt.Fprintf(&r.held, `<attributes><value xsi:type="xsd:%s">%s</value><attributeID>%s</attributeID></attributes>`,
			a.typ, escape(a.value), escape(a.id))
	}
}

func (r *Reply) addRow(attributes []attribute) error {
	r.held.WriteString("<attributeList>")
	r.add(attributes...)
	r.held.WriteString("</attributeList>\n")
	if r.held.Len() < r.HoldBytes {
		return nil
	}
	return r.flush()
}

func (r *Reply) flush() error {
	defer r.held.Reset()
	return r.Send(http.StatusOK, r.held.Bytes())
}

// end sends the rest. The refusal is nil for a success.
func (r *Reply) end(refusal *api.Error) error {
	r.held.WriteString("</resultAttribute>")
	if r.isQuery() {
		fmt.Fprintf(&r.held, "<resultCount>%d</resultCount>", r.count)
	}
	r.held.WriteString(`<errorStack xsi:type="types:ErrorStack">`)
	if refusal != nil {
		fmt.Fprintf(&r.held, "<errors><errorCode>%d</errorCode><errorDesc>%s</errorDesc></errors>", refusal.LDAPCode, escape(refusal.Message))
	}
	fmt.Fprintf(&r.held, "</errorStack></results></adm:%sResponse>%s", r.Operation, envelopeEnd)
	return r.flush()
}

// Refuse answers with an error, in place of a reply of which nothing has been
// sent. describe gives the JSON API's refusal for an error that is not SOAP's own.
func (r *Reply) Refuse(err error, describe func(error) *api.Error) error {
	if f, ok := errors.AsType[*faultError](err); ok {
		return r.fault(http.StatusInternalServerError, f) // as SOAP 1.1 demands
	}
	refusal := describe(err)
	if r.Operation == "" {
		code := "Client"
		if refusal.Status >= http.StatusInternalServerError {
			code = "Server"
		}
		return r.fault(refusal.Status, &faultError{code, refusal.Message})
	}
	if e, ok := errors.AsType[*directory.Error](err); ok && e.Pending != "" {
		r.begin(statPending)
		r.add(textAttribute(pendingField, e.Pending))
		r.add(r.secret...)
	} else {
		r.begin(statusOf(refusal))
	}
	return r.end(refusal)
}

func (r *Reply) fault(httpStatus int, f *faultError) error {
	return r.Send(httpStatus, fmt.Appendf(nil, "%s<soap:Fault><faultcode>soap:%s</faultcode><faultstring>%s</faultstring></soap:Fault>%s",
		envelopeStart, f.code, escape(f.message), envelopeEnd))
}
