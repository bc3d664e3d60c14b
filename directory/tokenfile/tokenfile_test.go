package tokenfile

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/pbkdf2"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
)

const (
	seed    = "12345678901234567890"
	seedHex = "3132333435363738393031323334353637383930"
	xmlenc  = "http://www.w3.org/2001/04/xmlenc#"
)

var base64Of = base64.StdEncoding.EncodeToString

func unhex(text string) []byte {
	data, _ := hex.DecodeString(text)
	return data
}

func describe(f File) string {
	f.Name = "f"
	tokens, err := f.Tokens()
	if err != nil {
		return err.Error()
	}
	var lines []string
	for _, t := range tokens {
		lines = append(lines, fmt.Sprintf("%s %s %s %d %d %d %x", t.Serial, t.Type, t.Algorithm, t.Digits, t.Counter, t.Step, t.Key))
	}
	return strings.Join(lines, "\n")
}

func expect(t *testing.T, name string, f File, want string) {
	t.Helper()
	got := describe(f)
	if isFault := strings.HasPrefix(want, "f"); got != want && (!isFault || !strings.HasPrefix(got, want)) {
		t.Errorf("%s:\n got %s\nwant %s", name, got, want)
	} else if isFault && (strings.Contains(got, seedHex[:12]) || strings.Contains(got, base64Of([]byte(seed))[:12])) {
		t.Errorf("%s: the error holds the secret: %s", name, got)
	}
}

func TestCSV(t *testing.T) {
	const a, b = "A hotp sha1 6 5 0 K", "B totp sha1 8 0 60 K"
	for text, want := range map[string]string{
		"A,K,hotp,6,5\nB,K,TOTP,8,60":                                                                      a + "\n" + b,
		"serial,key,type,digits,counter\r\nA,K,hotp,6,5\r\nB,K,totp,8,60\r\n":                              a + "\n" + b,
		"\ufeffDelivery 7\n\nType;Serial No;Seed;Digits;Counter;Step\nhotp;A;K;6;5;\n;;\ntotp;B;K;8;;60\n": a + "\n" + b,
		"# batch 7\nA\t0xK\thotp\t6\t5\n# end":                                                             a,
		"#1,K,totp":                                                                                        "#1 totp sha1 6 0 30 K",
		"A,gezd gnbv gy3t qojq gezd gnbv gy3t qojq,hotp,6,5":                                               a,
		"A,22334455667722334455667722334455,hotp":                                                          "A hotp sha1 6 0 0 22334455667722334455667722334455",
		"serial,key,type,algorithm\nA,K,totp,HMAC-SHA-256":                                                 "A totp sha256 6 0 30 K",
		"":                       "f:1: this is neither PSKC nor a list",
		"serial,key,type\n":      "f holds no HOTP",
		"A,K,htop,6\nB,K,totp,6": "f:1: a row is serial,key",
		"A,K,hotp\nB,K":          "f:2: a row is serial,key",
		"K,A1,hotp,6":            "f:1: a key has 10 to 128 bytes",
		"A,K1,hotp,6":            "f:1: the key is neither",
		"A,2233445566772233445566772233445O,hotp": "f:1: the key is neither",
		"A,K,hotp,5":           "f:1: a code has 6 to 8 digits",
		"A,K,hotp,6,-1":        "f:1: the counter is not a whole number",
		"A,K,totp,6,1":         "f:1: a time step is 10 to 300",
		"A,K,hotp,6,1,000":     "f:1: column 6 is unknown",
		",K,hotp":              "f:1: a serial is one line",
		"1.23457E+11,K,hotp":   "f:1: a spreadsheet has rounded column 1",
		"A,K,hotp\n\na,K,totp": "f:3: the serial is also that of f:1",
		"A,K,hotp\nB,\"K,hotp": "f:2: extraneous or missing",
	} {
		expect(t, text, File{Data: []byte(strings.ReplaceAll(text, "K", seedHex))}, strings.ReplaceAll(want, " K", " "+seedHex))
	}
}

func cipherXML(algorithm, value string) string {
	return `<x:EncryptionMethod Algorithm="` + xmlenc + algorithm + `"/><x:CipherData><x:CipherValue>` + "\n " + value + "\n</x:CipherValue></x:CipherData>"
}

func valueXML(algorithm, value, mac string) string {
	return "<EncryptedValue>" + cipherXML(algorithm, value) + "</EncryptedValue><ValueMAC>" + mac + "</ValueMAC>"
}

func macXML(hash, algorithm, key string) string {
	return `<MACMethod Algorithm="http://www.w3.org/2000/09/xmldsig#hmac-` + hash + `"><MACKey>` + cipherXML(algorithm, key) + "</MACKey></MACMethod>"
}

func derivationXML(salt string, iterations, length int, prf string) string {
	return fmt.Sprintf(`<EncryptionKey><x:DerivedKey><x:KeyDerivationMethod Algorithm="urn:x#pbkdf2"><x:PBKDF2-params><Salt><Specified>%s</Specified></Salt>
		<IterationCount>%d</IterationCount><KeyLength>%d</KeyLength><PRF Algorithm=%q/></x:PBKDF2-params></x:KeyDerivationMethod></x:DerivedKey></EncryptionKey>`,
		salt, iterations, length, prf)
}

// document has one HOTP key of eight digits. The pairs of changes are replaced in its text.
func document(head, secret string, changes ...string) []byte {
	return []byte(strings.NewReplacer(changes...).Replace(`<?xml version="1.0" encoding="UTF-8"?>
<KeyContainer Version="1.0" xmlns="urn:ietf:params:xml:ns:keyprov:pskc" xmlns:x="` + xmlenc + `">` + head + `
<KeyPackage><DeviceInfo><SerialNo>S1</SerialNo></DeviceInfo><Key Id="7" Algorithm="urn:ietf:params:xml:ns:keyprov:pskc:hotp">
<AlgorithmParameters><ResponseFormat Length="8" Encoding="DECIMAL"/></AlgorithmParameters>
<Data><Secret>` + secret + `</Secret><Counter><PlainValue>3</PlainValue></Counter></Data></Key></KeyPackage></KeyContainer>`))
}

var plainSecret = "<PlainValue>" + base64Of([]byte(seed)) + "</PlainValue>"

const (
	theToken = "S1 hotp sha1 8 3 0 " + seedHex
	theKey   = `f: key 1 (Id "7"), serial "S1": `
)

func TestPlainPSKC(t *testing.T) {
	for _, c := range []struct {
		want    string
		changes []string
	}{
		{theToken, nil},
		{theToken, []string{"UTF-8", "ISO-8859-1", "<SerialNo>", "<Model>\xe9</Model><SerialNo>"}},
		{theToken, []string{"</KeyPackage>", `</KeyPackage><KeyPackage><Key Algorithm="urn:x:pin"/></KeyPackage>`}},
		{"7 hotp sha1 8 3 0 " + seedHex, []string{"S1", ""}},
		{"S1 totp sha256 8 0 60 " + seedHex, []string{":hotp", "#totp", "<ResponseF", "<Suite>HMAC-SHA256</Suite><ResponseF", "Counter", "TimeInterval", ">3<", ">60<"}},
		{theKey + "the algorithm", []string{":hotp", ":ocra"}},
		{theKey + "only decimal codes", []string{"DECIMAL", "HEXADECIMAL"}},
		{theKey + "its policy", []string{"</Data>", "</Data><Policy><KeyUsage>CR</KeyUsage></Policy>"}},
		{theKey + "the secret is not base64", []string{"MTIz", "MT!z"}},
		{theKey + "the file does not hold its secret", []string{plainSecret, ""}},
		{theKey + "the counter is not", []string{">3<", ">9223372036854775807<"}},
		{"f:5: the XML is malformed", []string{"MTIz", "&MTIz"}},
		{"f:5: the XML is malformed", []string{"</KeyContainer>", ""}},
		{"f:5: more follows", []string{"</KeyContainer>", "</KeyContainer><KeyContainer/>"}},
		{"f: this XML is not PSKC", []string{"KeyContainer", "Tokens"}},
		{"f: PSKC version", []string{`Version="1.0"`, `Version="2.0"`}},
	} {
		expect(t, fmt.Sprint(c.changes), File{Data: document("", plainSecret, c.changes...)}, c.want)
	}
}

// The values are those of figures 6 and 7 of RFC 6030, section 4.1 of RFC 3394 and section 6 of RFC 5649.
func TestPublishedValues(t *testing.T) {
	wrapped := func(algorithm, value string) []byte {
		return document("", valueXML(algorithm, base64Of(unhex(value)), ""))
	}
	expect(t, "figure 6", File{Key: unhex("12345678901234567890123456789012"), Data: document(
		macXML("sha1", "aes128-cbc", "ESIzRFVmd4iZABEiM0RVZgKn6WjLaTC1sbeBMSvIhRejN9vJa2BOlSaMrR7I5wSX"),
		valueXML("aes128-cbc", "AAECAwQFBgcICQoLDA0OD+cIHItlB3Wra1DUpxVvOx2lef1VmNPCMl8jwZqIUqGv", "Su+NvtQfmvfJzF6bmQiJqoLRExc="),
	)}, theToken)
	expect(t, "figure 7", File{Passphrase: "qwerty", Data: document(
		derivationXML("Ej7/PEpyEpw=", 1000, 16, "")+macXML("sha1", "aes128-cbc", "2GTTnLwM3I4e5IO5FkufoOEiOhNj91fhKRQBtBJYluUDsPOLTfUvoU2dStyOwYZx"),
		valueXML("aes128-cbc", "oTvo+S22nsmS2Z/RtcoF8Hfh+jzMe0RkiafpoDpnoZTjPYZu6V+A4aEn032yCr4f", "LP6xMvjtypbfT9PdkJhBZ+D6O4w="),
	)}, theToken)
	plain := wrapped("kw-aes128", "1FA68B0A8112B447AEF34BD8FB5A7B829D3E862371D2CFE5")
	expect(t, "key wrap", File{Key: unhex("000102030405060708090A0B0C0D0E0F"), Data: plain}, "S1 hotp sha1 8 3 0 00112233445566778899aabbccddeeff")
	expect(t, "key wrap, wrong key", File{Key: make([]byte, 16), Data: plain}, theKey+errWrongKey.Error())
	key := unhex("5840df6e29b02af1ab493b705bf16ea1ae8338f4dcc176a8")
	expect(t, "padded", File{Key: key, Data: wrapped("kw-aes-192-pad", "138bdeaa9b8fa7fc61f97742e72248ee5ae6ae5360d1ae6a5f54f373fa543b6a")},
		"S1 hotp sha1 8 3 0 c37b7e6492584340bed12207808941155068f738")
	block, _ := aes.NewCipher(key)
	if got := unwrap(block, unhex("afbeb0f07dfbf5419200f2ccb50bb24f")); !bytes.Equal(got, unhex("466f7250617369")) {
		t.Errorf("one padded block gave %x", got)
	}
}

func encryptCBC(key []byte, plain string) []byte {
	block, _ := aes.NewCipher(key)
	padding := aes.BlockSize - len(plain)%aes.BlockSize
	data := []byte("sixteen byte IV." + plain + strings.Repeat(string(rune(padding)), padding))
	cipher.NewCBCEncrypter(block, data[:aes.BlockSize]).CryptBlocks(data[aes.BlockSize:], data[aes.BlockSize:])
	return data
}

func TestEncryptedPSKC(t *testing.T) {
	const phrase = "open sesame"
	key, _ := pbkdf2.Key(sha256.New, phrase, []byte("salt"), 10, 32)
	signed := func(macKey, plain string) string {
		data, mac := encryptCBC(key, plain), hmac.New(sha256.New, []byte(macKey))
		mac.Write(data)
		return valueXML("aes256-cbc", base64Of(data), base64Of(mac.Sum(nil)))
	}
	block, _ := aes.NewCipher(key)
	gcm, _ := cipher.NewGCMWithRandomNonce(block)
	derived, mac := derivationXML(base64Of([]byte("salt")), 10, 32, "urn:x#hmac-sha256"), macXML("sha256", "aes256-cbc", base64Of(encryptCBC(key, "mac key")))
	secret, wrong := signed("mac key", seed), theKey+errWrongKey.Error()
	for name, c := range map[string]struct {
		File
		want string
	}{
		"key":               {File{Key: key, Data: document(mac, secret)}, theToken},
		"passphrase":        {File{Passphrase: phrase, Data: document(derived+mac, secret)}, theToken},
		"GCM":               {File{Key: key, Data: document("", valueXML("aes256-gcm", base64Of(gcm.Seal(nil, nil, []byte(seed), nil)), ""))}, theToken},
		"encrypted counter": {File{Key: key, Data: document(mac, secret, "<PlainValue>3</PlainValue>", signed("mac key", "\x00\x03"))}, theToken},
		"wrong key":         {File{Key: make([]byte, 32), Data: document(mac, secret)}, wrong},
		"wrong passphrase":  {File{Passphrase: "x", Data: document(derived+mac, secret)}, wrong},
		"changed IV":        {File{Key: key, Data: document(mac, strings.Replace(secret, "c2l4", "c2l5", 1))}, wrong},
		"empty MAC key":     {File{Key: key, Data: document(macXML("sha256", "aes256-cbc", ""), signed("", seed))}, wrong},
		"no MAC":            {File{Key: key, Data: document(mac, secret, "ValueMAC", "Other")}, theKey + "an encrypted value has no MAC"},
		"no MAC method":     {File{Key: key, Data: document("", secret)}, theKey + "a value has a MAC, but"},
		"plain after all":   {File{Key: key, Data: document(mac, plainSecret)}, theKey + errNotEncrypted.Error()},
		"no key":            {File{Data: document(mac, secret)}, theKey + "it is encrypted: give the file's pre-shared key"},
		"no passphrase":     {File{Data: document(derived+mac, secret)}, theKey + "it is encrypted: give the file's passphrase"},
		"short key":         {File{Key: key[:16], Data: document(mac, secret)}, "f: the file needs a key of 256 bits"},
		"other cipher":      {File{Key: key, Data: document("", secret, "aes256", "tripledes")}, theKey + "the cipher"},
		"endless":           {File{Passphrase: phrase, Data: document(derived+mac, secret, ">10<", ">2000001<")}, "f: PBKDF2 must have 1 to"},
		"too large":         {File{Data: make([]byte, MaxBytes+1)}, "f is larger than 32 MiB"},
	} {
		expect(t, name, c.File, c.want)
	}
}

func FuzzTokens(f *testing.F) {
	key := make([]byte, 16)
	f.Add([]byte("serial,key,type,digits,step\nA,"+seedHex+",totp,6,30\n"), false)
	f.Add(document("", plainSecret), false)
	f.Add(document(macXML("sha1", "aes128-cbc", base64Of(encryptCBC(key, seed))), valueXML("kw-aes128", base64Of(make([]byte, 32)), "")), true)
	f.Fuzz(func(t *testing.T, data []byte, withKey bool) {
		file := File{Data: data}
		if withKey {
			file.Key = key
		}
		tokens, err := file.Tokens()
		if (err == nil) == (len(tokens) == 0) {
			t.Fatalf("%d tokens and the error %v", len(tokens), err)
		}
		for _, token := range tokens {
			if err := token.Validate(); err != nil || token.Serial == "" || token.Counter < 0 {
				t.Fatalf("accepted %+v: %v", token, err)
			}
		}
	})
}
