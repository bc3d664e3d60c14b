package soap

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"testing"

	"example.com/ambit/internal/api"
)

func wrap(operation, children string) string {
	return `<s:Envelope xmlns:s="` + envelopeSpace + `"><s:Body><a:` + operation + ` xmlns:a="` + operationSpace + `">` +
		children + `</a:` + operation + `></s:Body></s:Envelope>`
}

func withAttribute(parts string) string {
	return wrap("userQuery", "<attributeSet><attributes>"+parts+"</attributes></attributeSet>")
}

func withHeader(header string) string {
	return strings.Replace(wrap("logoff", ""), "<s:Body>", "<s:Header>"+header+"</s:Header><s:Body>", 1)
}

var lenient = "\uFEFF<?xml version='1.0' encoding='utf-8'?>\n<!-- a comment -->" + wrap("userQuery", `
	<queryOptions><count>1</count><rowoffset> 20 </rowoffset></queryOptions>
	<a:attributeSet>
		<attributes><attributeID> A </attributeID><attributeOptions/><value xsi:type="x:string"> a<![CDATA[<b>]]>&#13;&amp;</value></attributes>
		<attributes><attributeOptions><null>true</null><negative>true</negative></attributeOptions><attributeID>B</attributeID></attributes>
		<attributes><value xsi:type="xs:base64Binary">AP 8=</value><attributeID>C</attributeID></attributes>
	</a:attributeSet>
	<fieldSet><attributeID>A</attributeID></fieldSet>
	<sessionID> Apikey a:b </sessionID>`)

func TestDecodeIsLenient(t *testing.T) {
	want := Request{
		Operation: "userQuery", SessionID: "Apikey a:b", fieldSet: []string{"A"}, options: queryOptions{count: true, offset: 20},
		attributes: []attribute{{id: "A", value: " a<b>\r&"}, {id: "B", negative: true}, {id: "C", value: "\x00\xff"}},
	}
	if got, err := Decode([]byte(lenient)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v and %v", got, err)
	}
	for _, body := range []string{withHeader(`<h s:mustUnderstand="0"/>`), withAttribute("<attributeID>A</attributeID><value>" + strings.Repeat("a", 2*maxTagBytes) + "</value>")} {
		if _, err := Decode([]byte(body)); err != nil {
			t.Error(err)
		}
	}
}

// refused are bodies with the faultcode, if they get a Fault, and the cause that their error names.
var refused = []struct{ body, fault, says string }{
	{"", "Client", "one XML element"},
	{"<a>", "Client", "line 1"},
	{"<a>&secret;</a>", "Client", "not XML"},
	{"<a>\xff</a>", "Client", "UTF-8"},
	{`<?xml version="1.0" encoding="ISO-8859-1"?><a/>`, "Client", "UTF-8"},
	{`<!DOCTYPE a [<!ENTITY b "secret">]>` + wrap("logoff", "&b;"), "Client", "DTD"},
	{wrap("logoff", "<!DOCTYPE a>"), "Client", "DTD"},
	{wrap("logoff", "<?run this?>"), "Client", "processing instruction"},
	{wrap("logoff", "") + "<a/>", "Client", "one XML element"},
	{wrap("logoff", "") + "secret", "Client", "one XML element"},
	{strings.Repeat("<a>", maxDepth+1), "Client", "deeper"},
	{"<a>" + strings.Repeat("<b/>", maxElements), "Client", "more than"},
	{"<a>text<b" + strings.Repeat(` c=">"`, maxTagBytes), "Client", "a tag is longer"},
	{"<a/>", "Client", "Envelope"},
	{`<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"/>`, "VersionMismatch", "1.1"},
	{withHeader(`<h s:mustUnderstand="1"/>`), "MustUnderstand", "header"},
	{strings.Replace(wrap("logoff", ""), "</s:Body>", "<b/></s:Body>", 1), "Client", "one operation"},
	{strings.Replace(wrap("logoff", ""), "Administration", "Other", 1), "Client", "namespace"},
	{wrap("1", ""), "Client", "namespace"},
	{wrap("policyExecute", ""), "", "no operation policyExecute"},
	{wrap("logoff", "<sessionID/>"), "", "holds only attributeSet"},
	{wrap("userQuery", "<sessionID/><sessionID/>"), "", "twice"},
	{wrap("userQuery", "<attributeSet>secret</attributeSet>"), "", "holds only attributes"},
	{wrap("userQuery", "<queryOptions><rowcount>-1</rowcount></queryOptions>"), "", "whole number"},
	{wrap("userQuery", "<queryOptions><count>yes</count></queryOptions>"), "", "true or false"},
	{withAttribute("<value>secret</value>"), "", "attributeID"},
	{withAttribute("<attributeID>A</attributeID>"), "", "needs a value"},
	{withAttribute("<attributeID>A</attributeID><value>a<secret/></value>"), "", "holds text"},
	{withAttribute(`<attributeID>A</attributeID><value type="base64Binary">secret!</value>`), "", "not base64"},
}

func TestDecodeRefuses(t *testing.T) {
	for _, c := range refused {
		_, err := Decode([]byte(c.body))
		code := ""
		if f, ok := errors.AsType[*faultError](err); ok {
			code = f.code
		}
		if err == nil || code != c.fault || !strings.Contains(err.Error(), c.says) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%.200s\n got %q, %v\nwant %q, %s", c.body, code, err, c.fault, c.says)
		}
	}
}

// FuzzDecode requires that any body gets a well-formed reply, and that a value comes back from one as it went in.
func FuzzDecode(f *testing.F) {
	f.Add([]byte(lenient))
	for _, c := range refused {
		if len(c.body) < maxTagBytes {
			f.Add([]byte(c.body))
		}
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		request, refusal := Decode(body)
		var sent bytes.Buffer
		reply := &Reply{Operation: request.Operation, Send: func(_ int, piece []byte) error {
			_, err := sent.Write(piece)
			return err
		}}
		var err error
		if refusal != nil {
			request.attributes = nil
			err = reply.Refuse(refusal, func(err error) *api.Error {
				described, _ := errors.AsType[*api.Error](err)
				return described
			})
		} else {
			reply.begin(statSuccess)
			for _, a := range request.attributes {
				reply.add(textAttribute(a.id, a.value))
			}
			err = reply.end(nil)
		}
		envelope, parseErr := parse(sent.Bytes())
		if err != nil || parseErr != nil {
			t.Fatalf("%v, %v in %s", err, parseErr, &sent)
		}
		for i, want := range request.attributes {
			results := envelope.children[0].children[0].children[0]
			if got := new(reader).attribute(results.children[1].children[i]); got.id != want.id || got.value != want.value {
				t.Errorf("%+v came back as %+v", want, got)
			}
		}
	})
}

// FuzzPlace requires that a path stays in its domain, and that the path of its DN leads to that DN again.
func FuzzPlace(f *testing.F) {
	for _, path := range []string{"", "sales/north", `cn=Users/ou=a\2Fb/ou=a=b`, `a,dc\ b/ c+#`, "ou=a+l=b", "ou=a,dc=b"} {
		f.Add("emea", path)
	}
	tree := newTree("dc=example,dc=com")
	f.Fuzz(func(t *testing.T, domain, path string) {
		name, err := tree.containerDN(domain, path)
		if err != nil || tree.levels(name) == nil {
			return // no entry has such a name
		}
		again, err := tree.containerDN(domain, tree.pathOf(name))
		if tree.domainOf(name) != domain || err != nil || !strings.EqualFold(again, name) {
			t.Errorf("%q in %q is %q, and then %q (%v)", path, domain, name, again, err)
		}
	})
}
