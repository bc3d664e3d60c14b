// Package tokenfile reads the files in which one-time password tokens are delivered.
//
// [File.Tokens] tells PSKC (RFC 6030) from CSV by the content. A PSKC file may be
// plain, or encrypted under a pre-shared key or a passphrase. A CSV row is
// "serial,key,type,digits", and then the counter or the step.
//
// A file is read whole or not at all. An error names the line or the key at
// fault and quotes no cell, since columns in the wrong order would make that a secret.
package tokenfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"example.com/ambit/directory/otp"
	"example.com/ambit/internal/textfile"
)

// MaxBytes is the size of the largest file.
const MaxBytes = 32 << 20

const maxSerialBytes = 128

// File is a token file, with what opens it.
type File struct {
	Name       string // for errors
	Data       []byte
	Key        []byte // the pre-shared key, or nil
	Passphrase string
}

// Token is one token of a file. Its settings are complete and valid.
type Token struct {
	Source      string // where it stands, such as "tokens.csv:7"
	Serial      string
	Description string
	Counter     int64 // of an HOTP token
	otp.Token
}

// Tokens returns the file's tokens, of which there is at least one.
func (f File) Tokens() ([]Token, error) {
	text, err := f.text()
	if err != nil {
		return nil, err
	}
	read := f.readCSV
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("<")) {
		read = f.readPSKC
	}
	tokens, err := read(text)
	if err != nil {
		return nil, err
	}
	if len(tokens) == 0 {
		return nil, fmt.Errorf("%s holds no HOTP or TOTP token", f.Name)
	}
	first := make(map[string]string, len(tokens))
	for _, t := range tokens {
		serial := strings.ToLower(t.Serial)
		if other, met := first[serial]; met {
			return nil, fmt.Errorf("%s: the serial is also that of %s", t.Source, other)
		}
		first[serial] = t.Source
	}
	return tokens, nil
}

func (f File) text() ([]byte, error) {
	if len(f.Data) > MaxBytes {
		return nil, fmt.Errorf("%s is larger than %d MiB: split it", f.Name, MaxBytes>>20)
	}
	r, err := textfile.NewReader(bytes.NewReader(f.Data), f.Name, declaredEncoding(f.Data))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	return io.ReadAll(r)
}

func (f File) hasSecret() bool { return len(f.Key) > 0 || f.Passphrase != "" }

// errNotEncrypted is an error since whoever gives a key relies on it to show that nobody has replaced the tokens.
var errNotEncrypted = errors.New("a key or passphrase was given, but the secret is not encrypted")

// complete fills in the usual settings, and checks the result.
func (t *Token) complete() error {
	t.Algorithm, t.Digits = cmp.Or(t.Algorithm, "sha1"), cmp.Or(t.Digits, 6)
	if t.Type == otp.TOTP {
		t.Counter, t.Step = 0, cmp.Or(t.Step, 30)
	} else {
		t.Step = 0
	}
	if t.Serial == "" || len(t.Serial) > maxSerialBytes || strings.ContainsFunc(t.Serial, func(r rune) bool { return r < ' ' }) {
		return fmt.Errorf("a serial is one line of 1 to %d bytes", maxSerialBytes)
	}
	return t.Validate()
}

// wholeNumber reads a setting, which is 0 if the text is empty.
func wholeNumber(what, text string, bits int) (int64, error) {
	text = strings.TrimSpace(text)
	n, err := strconv.ParseUint(cmp.Or(text, "0"), 10, bits)
	if err != nil {
		return 0, fmt.Errorf("the %s is not a whole number in range", what)
	}
	return int64(n), nil
}

// hashName takes "HMAC-SHA-256" and its like to "sha256".
func hashName(text string) string {
	return strings.NewReplacer("hmac", "", "with", "", "-", "", "_", "", " ", "").Replace(strings.ToLower(strings.TrimSpace(text)))
}
