// Package tokenfile reads the files in which one-time password tokens are delivered.
//
// [File.Tokens] tells PSKC (RFC 6030) from CSV by the content. A PSKC file may be
// plain, or encrypted under a pre-shared key or a passphrase. A CSV row is
// "serial,key,type,digits" and then the counter or the step, or as a header
// says, or as Duo or Yubico write it. Either may be packed with gzip.
//
// A file is read whole or not at all. An error names the line or the key at
// fault and quotes no cell, since columns in the wrong order would make that a secret.
package tokenfile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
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

	// For the rows of a list that do not say.
	Type   string // hotp or totp
	Digits int    // 0 is six
}

// Token is one token of a file. Its settings are complete and valid.
type Token struct {
	Source      string // where it stands, such as "tokens.csv:7"
	Serial      string
	Description string
	Counter     int64 // of an HOTP token
	otp.Token
}

// Delivery is what a file holds.
type Delivery struct {
	Tokens []Token  // at least one
	Notes  []string // how they differ from the file

	faults []error
}

// ErrNoType is the fault of a row that needs File.Type.
var ErrNoType = errors.New("the file does not say whether the token is hotp or totp")

// maxRemarks bounds the faults, and the notes, of one file.
const maxRemarks = 1000

func (d *Delivery) fail(place string, err error) {
	// One cause, such as a wrong key, would otherwise be told for every token.
	if n := len(d.faults); n < maxRemarks && (n == 0 || !errors.Is(d.faults[n-1], err)) {
		d.faults = append(d.faults, fmt.Errorf("%s: %w", place, err))
	}
}

func (d *Delivery) note(text string) {
	if len(d.Notes) < maxRemarks && !slices.Contains(d.Notes, text) {
		d.Notes = append(d.Notes, text)
	}
}

// add keeps a token, or the fault that reading it met.
func (d *Delivery) add(t Token, place string, err error) {
	if err != nil {
		d.fail(place, err)
	} else {
		d.Tokens = append(d.Tokens, t)
	}
}

// Tokens returns the file's tokens, of which there is at least one.
func (f File) Tokens() ([]Token, error) {
	d, err := f.Read()
	return d.Tokens, err
}

// Read returns what the file holds, or all of its faults.
func (f File) Read() (d Delivery, err error) {
	if f.Type != "" && f.Type != otp.HOTP && f.Type != otp.TOTP {
		return d, errors.New("the type is hotp or totp")
	}
	text, err := f.text()
	if err != nil {
		return d, err
	}
	read := f.readCSV
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("<")) {
		read = f.readPSKC
	}
	if err := read(text, &d); err != nil {
		return Delivery{}, err
	}
	first := make(map[string]string, len(d.Tokens))
	for _, t := range d.Tokens {
		if other, met := first[strings.ToLower(t.Serial)]; met {
			d.fail(t.Source, fmt.Errorf("the serial is also that of %s", other))
		}
		first[strings.ToLower(t.Serial)] = t.Source
	}
	switch {
	case len(d.faults) > 0:
		return Delivery{}, errors.Join(d.faults...)
	case len(d.Tokens) == 0:
		return Delivery{}, fmt.Errorf("%s holds no HOTP or TOTP token", f.Name)
	}
	return d, nil
}

func (f File) text() ([]byte, error) {
	if len(f.Data) > MaxBytes {
		return nil, fmt.Errorf("%s is larger than %d MiB: split it", f.Name, MaxBytes>>20)
	}
	content, err := textfile.Unpack(context.Background(), bytes.NewReader(f.Data), f.Name, MaxBytes)
	if err != nil {
		return nil, err
	}
	head, _ := content.Peek(512) // a failure shows again below
	r, err := textfile.NewReader(content, f.Name, declaredEncoding(head))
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
