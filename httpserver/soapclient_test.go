package httpserver

import (
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
)

func xmlText(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder takes every write
	return out.String()
}

func envelope(operation, children string) string {
	return fmt.Sprintf(`<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>`+
		`<a:%s xmlns:a="http://www.vasco.com/IdentikeyServer/IdentikeyTypes/Administration">%s</a:%[1]s></s:Body></s:Envelope>`, operation, children)
}

// attributeSet takes "ID=value", a bare "ID" for null, and "!" before either for negative.
// An ID without a colon gets the prefix.
func attributeSet(prefix string, fields ...string) string {
	var out strings.Builder
	for _, field := range fields {
		field, negative := strings.CutPrefix(field, "!")
		id, value, set := strings.Cut(field, "=")
		if !strings.Contains(id, ":") {
			id = prefix + id
		}
		typ, text := "string", xmlText(value)
		if strings.Contains(text, "\uFFFD") {
			typ, text = "base64Binary", base64.StdEncoding.EncodeToString([]byte(value))
		}
		// The order and the undeclared prefixes are those of real clients.
		fmt.Fprintf(&out, `<attributes><attributeID>%s</attributeID><value xsi:type="xs:%s">%s</value>`+
			`<attributeOptions><negative>%t</negative><null>%t</null></attributeOptions></attributes>`, id, typ, text, negative, !set)
	}
	return "<attributeSet>" + out.String() + "</attributeSet>"
}

type soapAttribute struct {
	ID    string `xml:"attributeID"`
	Value struct {
		Type string `xml:"type,attr"`
		Text string `xml:",chardata"`
	} `xml:"value"`
}

type soapRecord struct {
	Attributes []soapAttribute `xml:"attributes"`
}

// values returns those of an attributeID, which may lack its prefix.
func (r soapRecord) values(id string) (values []string) {
	for _, a := range r.Attributes {
		if a.ID != id && !strings.HasSuffix(a.ID, "FLD_"+id) {
			continue
		}
		value := []byte(a.Value.Text)
		if a.Value.Type == "xsd:base64Binary" {
			value, _ = base64.StdEncoding.DecodeString(a.Value.Text) // a fault shows as a wrong value
		}
		values = append(values, string(value))
	}
	return values
}

func (r soapRecord) value(id string) string { return strings.Join(r.values(id), "|") }

type soapResults struct {
	answer `xml:"-"`
	Status string `xml:"resultCodes>statusCodeEnum"`
	Result struct {
		soapRecord
		Rows []soapRecord `xml:"attributeList"`
	} `xml:"resultAttribute"`
	Count   int    `xml:"resultCount"`
	Code    int    `xml:"errorStack>errors>errorCode"`
	Message string `xml:"errorStack>errors>errorDesc"`
}

// is requires a status, and fields as "ID=value".
func (r soapResults) is(status string, fields ...string) soapResults {
	r.t.Helper()
	if r.Status != "STAT_"+status {
		r.t.Fatalf("got %s (%s), want STAT_%s", r.Status, r.Message, status)
	}
	for _, field := range fields {
		id, want, _ := strings.Cut(field, "=")
		if got := r.Result.value(id); got != want {
			r.t.Fatalf("%s is %q, want %q", id, got, want)
		}
	}
	return r
}

func (r soapResults) ok(fields ...string) soapResults {
	r.t.Helper()
	return r.is("SUCCESS", fields...)
}

// column returns a field of each row, sorted.
func (r soapResults) column(id string) (values []string) {
	for _, row := range r.Result.Rows {
		values = append(values, row.value(id))
	}
	slices.Sort(values)
	return values
}

// soapClient sends a sessionID and headers with each request.
type soapClient struct {
	site      *site
	sessionID string
	headers   []string
}

func (s *site) soapClient(sessionID string, headers ...string) soapClient {
	return soapClient{s, sessionID, headers}
}

func (c soapClient) post(body string) answer {
	c.site.t.Helper()
	a, err := c.site.try("POST", soapPath, body, c.headers...)
	must(c.site.t, err)
	return a
}

func (c soapClient) call(operation, children string) soapResults {
	c.site.t.Helper()
	a := c.post(envelope(operation, children)).want(200, operation+"Response>")
	var reply struct {
		Body struct {
			Response struct {
				Results soapResults `xml:"results"`
			} `xml:",any"`
		}
	}
	must(c.site.t, xml.Unmarshal([]byte(a.body), &reply))
	results := reply.Body.Response.Results
	results.answer = a
	return results
}

func (c soapClient) session(operation string) soapResults {
	c.site.t.Helper()
	return c.call(operation, attributeSet("CREDFLD_", "SESSION_ID="+c.sessionID))
}

func (c soapClient) logon(fields ...string) soapResults {
	c.site.t.Helper()
	return c.call("logon", attributeSet("CREDFLD_", fields...))
}

// execute takes a command such as "user VIEW".
func (c soapClient) execute(command string, fields ...string) soapResults {
	c.site.t.Helper()
	kind, name, _ := strings.Cut(command, " ")
	stem := strings.ToUpper(kind)
	return c.call(kind+"Execute", "<sessionID>"+xmlText(c.sessionID)+"</sessionID><cmd>"+stem+"CMD_"+name+"</cmd>"+attributeSet(stem+"FLD_", fields...))
}

// query takes the XML of a fieldSet and queryOptions as more.
func (c soapClient) query(kind, more string, terms ...string) soapResults {
	c.site.t.Helper()
	return c.call(kind+"Query", "<sessionID>"+xmlText(c.sessionID)+"</sessionID>"+attributeSet(strings.ToUpper(kind)+"FLD_", terms...)+more)
}

func fieldSet(ids ...string) string {
	return "<fieldSet><attributeID>" + strings.Join(ids, "</attributeID><attributeID>") + "</attributeID></fieldSet>"
}
