package tokenfile

import (
	"fmt"
	"strings"
	"testing"
)

func TestVendorsLists(t *testing.T) {
	const entra = "upn,serial number,secret key,time interval,manufacturer,model\n"
	for _, c := range []struct{ text, kind, want string }{
		{entra + "a@b,A,GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ,60,Token2,C202", "", "A totp sha1 6 0 60 K"},
		{entra + ",A,22222222222222222222222222222222,,,", "", "A totp sha1 6 0 30 " + strings.Repeat("d6b5ad6b5a", 4)},
		{"A,K\nB,K,5", "hotp", "A hotp sha1 6 0 0 K\nB hotp sha1 6 5 0 K"},
		{"A,K,60", "totp", "A totp sha1 6 0 60 K"},
		{"A,K\nB,K,5", "", "f:1: " + ErrNoType.Error()},
		{"A,K,hotp\nB,K", "totp", "A hotp sha1 6 0 0 K\nB totp sha1 6 0 30 K"},
		{"serial,key,counter,colour\nA,K,5,red", "", "A hotp sha1 6 5 0 K"},
		{"7,,3,K,,2026-01-05T09:00:00,", "", "7 hotp sha1 6 3 0 K"},
		{"7,,3,K,,2026-01-05T09:00:00,", "totp", "f:1: the file's layout is that of hotp tokens"},
		{"A,K,hotp,5\nB,K,hotp,6,x", "", "f:1: a code has 6 to 8 digits\nf:2: the counter"},
	} {
		expect(t, c.text, File{Data: []byte(strings.ReplaceAll(c.text, ",K", ","+seedHex)), Type: c.kind}, strings.ReplaceAll(c.want, " K", " "+seedHex))
	}
}

func TestOtherShapesOfPSKC(t *testing.T) {
	draft := []string{"KeyPackage", "Device", " Id=", " KeyId=", " Algorithm=", " KeyAlgorithm=", "AlgorithmParameters", "Usage", "Encoding=", "Format="}
	expect(t, "draft", File{Data: document("", plainSecret, draft...)}, theToken)
	expect(t, "older draft", File{Data: document("", "<Value>AAAA</Value>", draft...)}, theKey+errDraft.Error())

	second := `</Key><Key Id="S1:2" Algorithm="urn:x:totp"><Data><Secret>` + plainSecret + "</Secret></Data></Key>"
	f := File{Data: document("", plainSecret, "</Key>", second)}
	expect(t, "two keys", f, "S1-7 hotp sha1 8 3 0 "+seedHex+"\nS1:2 totp sha1 6 0 30 "+seedHex)
	if d, _ := f.Read(); !strings.Contains(fmt.Sprint(d.Notes), "has several keys") {
		t.Errorf("the notes are %q", d.Notes)
	}
}
