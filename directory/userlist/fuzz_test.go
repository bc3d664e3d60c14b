package userlist

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"example.com/ambit/internal/textfile"
)

// FuzzList reads any bytes as an import does. It must end, and a refusal must name the file.
func FuzzList(f *testing.F) {
	f.Add([]byte("Staff list\n\nFirst name;Last name;E-mail;Login\nZoë;\"Mü;ller\";z@example.com;zoe\n"))
	f.Add([]byte("\xef\xbb\xbfsep=,\r\ndn,uid,cn,manager,ambitDisabled\r\n\"uid=a,dc=b\",a,'=A,b,yes\r\n"))
	f.Add([]byte("\xff\xfeu\x00i\x00d\x00\t\x00c\x00n\x00\n\x00a\x00\t\x00b\x00\n\x00"))
	f.Add([]byte("DN,objectClass,sAMAccountName,memberOf,Expires,Org Unit Path,Email,Password,Password Hash Function\nX'61',user,a@b,c;d,1/31/27,/e,F <g@h>,00,md5\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := textfile.NewReader(bytes.NewReader(data), "the-file", "")
		var r *Reader
		if err == nil {
			r, err = NewReader(text, "the-file")
		}
		for rows := 0; err == nil; rows++ {
			_, err = r.Read()
			if rows > len(data) {
				t.Fatal("more rows than bytes")
			}
		}
		if !errors.Is(err, io.EOF) && !strings.Contains(err.Error(), "the-file") {
			t.Errorf("the error has no place: %v", err)
		}
	})
}
