package userlist

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"example.com/ambit/directory/ldif"
)

// describe gives each account on a line, without its classes.
func describe(text string) (string, error) {
	r, err := NewReader(strings.NewReader(text), "f")
	var lines []string
	for err == nil {
		var rec *ldif.Record
		if rec, err = r.Next(); err == nil {
			lines = append(lines, fmt.Sprint(rec.DN, rec.Attributes[1:]))
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return strings.Join(lines, "\n"), err
}

func TestRead(t *testing.T) {
	const ann = "uid=ann[{uid [ann]} {givenName [Ann]} {sn [Lee, Jr]} {cn [Ann Lee, Jr]}]"
	for text, want := range map[string]string{
		"uid,givenName,sn\nann,Ann,\"Lee, Jr\"\n":                               ann,
		"USER NAME;First_Name;last-name;\n\n;;;\nann;Ann;Lee, Jr;\n":            ann,
		"Users, \"new\n\nLogin\tFirst name\tSurname\n ann \tAnn\u00a0\tLee, Jr": ann,
		"Account\nsep=|\nuid|first|last\nuid|first|last\nann|Ann|Lee, Jr\n":     ann,
		"uid\n\"a,b\"\n":                     `uid=a\,b[{uid [a,b]} {cn [a,b]} {sn [a,b]}]`,
		"uid,Enabled,Password\na,No,'=x \n":  "uid=a[{uid [a]} {ambitDisabled [TRUE]} {userPassword ['=x ]} {cn [a]} {sn [a]}]",
		"uid,mail,E-mail,Shoe size\na,x,y,9": "uid=a[{uid [a]} {mail [x y]} {Shoe size [9]} {cn [a]} {sn [a]}]",
	} {
		if got, err := describe(text); err != nil || got != want {
			t.Errorf("%q:\n got %s, %v\nwant %s", text, got, err, want)
		}
	}
}

func TestReadRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"":                            "f:1: found no header row",
		"ann,Ann,Lee\n":               "f:1: found no header row",
		"Title\nuid,cn\na,Lee, Ann":   "f:3: column 3 has a value and no header",
		"Title\nuid,cn\n\na,\"b\nc":   "f:4: extraneous or missing \"",
		"uid,cn\na,A\nTotal:,1\n":     "f:3: the row looks like the total",
		"uid,cn\n,Ann\n":              "f:2: the row names no account",
		"uid,cn\na,Ann\n1 row\n":      "f:3: the row has one cell",
		"uid,Disabled\na,sometimes\n": `f:2: column "Disabled": write yes or no`,
	} {
		if _, err := describe(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestFormulasStayText(t *testing.T) {
	var out strings.Builder
	w := NewWriter(&out)
	rec := &ldif.Record{DN: "uid=a,o=b", Attributes: []ldif.Attribute{{Name: "cn", Values: []string{"=1+1"}}, {Name: "sn", Values: []string{"'@x"}}}}
	if err := errors.Join(w.Write(rec), w.Flush()); err != nil || !strings.Contains(out.String(), ",'=1+1,,''@x,") {
		t.Fatalf("wrote %q, %v", out.String(), err)
	}
	if got, err := describe(out.String()); err != nil || got != fmt.Sprint(rec.DN, rec.Attributes) {
		t.Errorf("read back %s, %v", got, err)
	}
}
