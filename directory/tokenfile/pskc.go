package tokenfile

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"example.com/ambit/directory/otp"
)

// container is a PSKC document. Elements go by their local names, since vendors differ in namespaces.
type container struct {
	XMLName     xml.Name
	Version     string       `xml:"Version,attr"`
	Derivation  *derivation  `xml:"EncryptionKey>DerivedKey>KeyDerivationMethod"`
	Certificate *struct{}    `xml:"EncryptionKey>X509Data"`
	MAC         *macMethod   `xml:"MACMethod"`
	Packages    []keyPackage `xml:"KeyPackage"`
	Devices     []keyPackage `xml:"Device"` // in the drafts before the RFC
}

type keyPackage struct {
	Manufacturer string    `xml:"DeviceInfo>Manufacturer"`
	Model        string    `xml:"DeviceInfo>Model"`
	Serial       string    `xml:"DeviceInfo>SerialNo"`
	Keys         []pskcKey `xml:"Key"`
}

type pskcKey struct {
	ID        string `xml:"Id,attr"`
	Algorithm string `xml:"Algorithm,attr"`
	Suite     string `xml:"AlgorithmParameters>Suite"`
	Response  struct {
		Length      string `xml:"Length,attr"`
		Encoding    string `xml:"Encoding,attr"`
		CheckDigits string `xml:"CheckDigits,attr"`
	} `xml:"AlgorithmParameters>ResponseFormat"`
	Secret   value    `xml:"Data>Secret"`
	Counter  value    `xml:"Data>Counter"`
	Interval value    `xml:"Data>TimeInterval"`
	Usages   []string `xml:"Policy>KeyUsage"`

	// The drafts' names for some of the above.
	DraftID        string `xml:"KeyId,attr"`
	DraftAlgorithm string `xml:"KeyAlgorithm,attr"`
	DraftResponse  struct {
		Length string `xml:"Length,attr"`
		Format string `xml:"Format,attr"`
	} `xml:"Usage>ResponseFormat"`
}

func (k *pskcKey) adoptDraftNames() {
	k.ID, k.Algorithm = cmp.Or(k.ID, k.DraftID), cmp.Or(k.Algorithm, k.DraftAlgorithm)
	k.Response.Length, k.Response.Encoding = cmp.Or(k.Response.Length, k.DraftResponse.Length), cmp.Or(k.Response.Encoding, k.DraftResponse.Format)
}

type value struct {
	Plain     string     `xml:"PlainValue"`
	Encrypted *encrypted `xml:"EncryptedValue"`
	MAC       string     `xml:"ValueMAC"`
}

var encodingDeclaration = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]{1,40})["']`)

// declaredEncoding ignores UTF-16, since a declaration that can be read as ASCII is not in that.
func declaredEncoding(data []byte) string {
	if match := encodingDeclaration.FindSubmatch(data); match != nil && !bytes.HasPrefix(bytes.ToLower(match[1]), []byte("utf")) {
		return string(match[1])
	}
	return ""
}

func (f File) parsePSKC(text []byte) (c container, err error) {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	err = decoder.Decode(&c)
	line, _ := decoder.InputPos()
	switch {
	case err != nil:
		// The decoder's own message may quote a secret.
		return c, fmt.Errorf("%s:%d: the XML is malformed or cut short", f.Name, line)
	case c.XMLName.Local == "SecretContainer":
		return c, fmt.Errorf("%s: %w", f.Name, errDraft)
	case c.XMLName.Local != "KeyContainer":
		return c, fmt.Errorf("%s: this XML is not PSKC, whose root is KeyContainer", f.Name)
	case c.Version != "" && !strings.HasPrefix(c.Version, "1."):
		return c, fmt.Errorf("%s: PSKC version %.16q is unknown", f.Name, c.Version)
	case !errors.Is(decoder.Decode(&struct{}{}), io.EOF):
		return c, fmt.Errorf("%s:%d: more follows the KeyContainer: import one file at a time", f.Name, line)
	}
	return c, nil
}

var errDraft = errors.New("the file follows a draft that is older than RFC 6030, in a form that cannot be read: ask the vendor for one that follows the RFC")

func (f File) readPSKC(text []byte, d *Delivery) error {
	c, err := f.parsePSKC(text)
	if err != nil {
		return err
	}
	o, err := f.newOpener(c)
	if err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	ordinal, ids := 0, []string{}
	for i, p := range slices.Concat(c.Packages, c.Devices) {
		for _, k := range p.Keys {
			k.adoptDraftNames()
			ordinal++
			if fragment(k.Algorithm) == "pin" {
				d.note("PINs left out: the account's password takes their place")
				continue
			}
			t := Token{
				Source:      fmt.Sprintf("%s: key %d (Id %.64q)", f.Name, ordinal, k.ID),
				Serial:      cmp.Or(strings.TrimSpace(p.Serial), strings.TrimSpace(k.ID)),
				Description: strings.Join(strings.Fields(p.Manufacturer+" "+p.Model), " "),
			}
			err := t.readKey(k, o)
			if err != nil && i >= len(c.Packages) && strings.TrimSpace(k.Secret.Plain) == "" {
				err = errDraft
			}
			d.add(t, fmt.Sprintf("%s, serial %.64q", t.Source, t.Serial), err)
			if err == nil {
				ids = append(ids, strings.TrimSpace(k.ID))
			}
		}
	}
	d.nameKeysOfOneDevice(ids)
	return nil
}

// nameKeysOfOneDevice tells apart the tokens that share a serial by the Id of each one's key.
func (d *Delivery) nameKeysOfOneDevice(ids []string) {
	count := map[string]int{}
	for _, t := range d.Tokens {
		count[t.Serial]++
	}
	for i, id := range ids {
		t := &d.Tokens[i]
		if count[t.Serial] == 1 || id == "" {
			continue
		}
		if !strings.Contains(id, t.Serial) {
			id = t.Serial + "-" + id
		}
		d.note(fmt.Sprintf("the device %.64q has several keys, and one has become the token %.64q", t.Serial, id))
		t.Serial = id
		if err := t.complete(); err != nil {
			d.fail(t.Source, err)
		}
	}
}

// fragment returns the end of an algorithm's URI, which is the part that vendors agree on.
func fragment(uri string) string {
	uri = strings.ToLower(strings.TrimSpace(uri))
	return uri[strings.LastIndexAny(uri, "#:/")+1:]
}

func (k pskcKey) check() error {
	switch kind, format := fragment(k.Algorithm), k.Response; {
	case kind != otp.HOTP && kind != otp.TOTP:
		return fmt.Errorf("the algorithm %.80q is neither HOTP nor TOTP", k.Algorithm)
	case format.Encoding != "" && !strings.EqualFold(format.Encoding, "DECIMAL"), format.CheckDigits == "true", format.CheckDigits == "1":
		return errors.New("only decimal codes with no check digit are supported")
	case len(k.Usages) > 0 && !slices.ContainsFunc(k.Usages, func(usage string) bool { return strings.TrimSpace(usage) == "OTP" }):
		return errors.New("its policy does not allow its use for one-time passwords")
	}
	return nil
}

func (t *Token) readKey(k pskcKey, o opener) (err error) {
	if err := k.check(); err != nil {
		return err
	}
	if t.Key, err = o.secret(k.Secret); err != nil {
		return err
	}
	length, errLength := wholeNumber("response length", k.Response.Length, 16)
	seconds, errStep := o.number("time interval", k.Interval, 16)
	t.Counter, err = o.number("counter", k.Counter, 61)
	t.Type, t.Digits, t.Step = fragment(k.Algorithm), int(length), int(seconds)
	t.Algorithm = strings.TrimPrefix(hashName(fragment(k.Suite)), t.Type)
	return cmp.Or(errLength, errStep, err, t.complete())
}

func (o opener) secret(v value) ([]byte, error) {
	switch {
	case v.Encrypted != nil:
		return o.open(v)
	case strings.TrimSpace(v.Plain) == "":
		return nil, errors.New("the file does not hold its secret")
	case o.key != nil:
		return nil, errNotEncrypted
	}
	return decodeBase64("secret", v.Plain)
}

// number reads an integer. An encrypted one is decimal text or big-endian bytes.
func (o opener) number(what string, v value, bits int) (int64, error) {
	if v.Encrypted == nil {
		return wholeNumber(what, v.Plain, bits)
	}
	plain, err := o.open(v)
	if err != nil {
		return 0, err
	}
	if len(plain) <= 8 && len(bytes.Trim(plain, "0123456789")) > 0 {
		plain = new(big.Int).SetBytes(plain).Append(nil, 10)
	}
	return wholeNumber(what, string(plain), bits)
}

func decodeBase64(what, text string) ([]byte, error) {
	data, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		return nil, fmt.Errorf("the %s is not base64", what)
	}
	return data, nil
}
