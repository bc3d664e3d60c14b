package textfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
)

func encode(t *testing.T, to charset, text string) string {
	t.Helper()
	encoded, err := to.encoding.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func decode(r io.Reader, encodingName string) (string, error) {
	r, err := NewReader(r, "f.txt", encodingName)
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(r)
	return string(text), err
}

func TestEveryFormGivesTheSameText(t *testing.T) {
	for _, want := range []string{"", "pw\n", "пароль密码\n", strings.Repeat("name: Zoë 😀\n\n", 1000)} {
		crlf := strings.ReplaceAll(want, "\n", "\r\n")
		for name, saved := range map[string]string{
			"UTF-8":             want,
			"CRLF":              crlf,
			"CR":                strings.ReplaceAll(want, "\n", "\r"),
			"mark":              "\uFEFF" + crlf,
			"two marks":         "\uFEFF\uFEFF" + want,
			"UTF-16LE":          encode(t, utf16LE, "\uFEFF"+crlf),
			"UTF-16BE":          encode(t, utf16BE, "\uFEFF"+want),
			"unmarked UTF-16LE": encode(t, utf16LE, want),
			"unmarked UTF-16BE": encode(t, utf16BE, crlf),
			"UTF-32LE":          encode(t, utf32LE, "\uFEFF"+want),
			"UTF-32BE":          encode(t, utf32BE, "\uFEFF"+want),
		} {
			for _, r := range []io.Reader{strings.NewReader(saved), iotest.OneByteReader(strings.NewReader(saved))} {
				if got, err := decode(r, ""); got != want || err != nil {
					t.Errorf("%s: got %.20q, %v; want %.20q", name, got, err, want)
				}
			}
		}
	}
}

func TestNamedEncodings(t *testing.T) {
	for _, c := range []struct{ encoding, saved, want string }{
		{"windows-1252", "Zo\xeb \x80\r\n", "Zoë €\n"},
		{"cp850", "Zo\x89", "Zoë"},
		{"Shift_JIS", "\x93\xfa\x96\x7b", "日本"},
		{"windows-1252", "\uFEFFZoë", "Zoë"}, // the file's own mark wins
		{"utf-8", "a\uFFFDb\uFEFF", "a\uFFFDb\uFEFF"},
	} {
		if got, err := decode(strings.NewReader(c.saved), c.encoding); got != c.want || err != nil {
			t.Errorf("%s: got %q, %v; want %q", c.encoding, got, err, c.want)
		}
	}
	if _, err := decode(strings.NewReader("x"), "klingon"); err == nil || !strings.Contains(err.Error(), `"klingon"`) {
		t.Errorf("an unknown encoding: %v", err)
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	for saved, want := range map[string]string{
		"a\r\nb\nZo\xeb\n":                 "f.txt:3: not valid UTF-8",
		"a\n\xc3":                          "f.txt:2: not valid UTF-8",
		"password\n\x00":                   "f.txt:2: a NUL character",
		"\xff\xfea\x00\n\x00b":             "f.txt:2: not valid UTF-16",
		"\xff\xfe\x00\xd8a\x00\n\x00":      "f.txt:1: not valid UTF-16",
		"\x00\x00\x00\x00\x00\x00\x00\x00": "f.txt:1: a NUL character",
	} {
		_, err := decode(strings.NewReader(saved), "")
		if e, ok := errors.AsType[*Error](err); !ok || !strings.HasPrefix(e.Error(), want) {
			t.Errorf("%q: %v; want %s", saved, err, want)
		}
	}
}

func TestReadSecret(t *testing.T) {
	path := filepath.Join(t.TempDir(), "secret")
	for _, c := range []struct{ saved, want, wantErr string }{
		{saved: "pw", want: "pw"},
		{saved: "pw\n", want: "pw"},
		{saved: "\uFEFFpw\r\n", want: "pw"},
		{saved: " pw \n\n", want: " pw \n"},
		{saved: "", wantErr: "is empty"},
		{saved: "\uFEFF\r\n\r\n", wantErr: "is empty"},
		{saved: strings.Repeat("x", maxBytes+1), wantErr: "larger than 1 MiB"},
	} {
		if err := os.WriteFile(path, []byte(c.saved), 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := ReadSecret(path)
		if got != c.want || (err == nil) != (c.wantErr == "") || err != nil && !strings.Contains(err.Error(), c.wantErr) {
			t.Errorf("%.20q: got %q, %v; want %q, %s", c.saved, got, err, c.want, c.wantErr)
		}
	}
}
