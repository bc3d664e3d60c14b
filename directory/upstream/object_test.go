package upstream

import (
	"bufio"
	"strings"
	"testing"
)

func TestNameKey(t *testing.T) {
	keys := map[string]bool{}
	for _, spellings := range [][]string{
		{"CN=Zoë Müller,OU=A", "cn = zoë müller , ou=a", `cn=Zo\c3\ab M\c3\bcller,ou=A`},
		{`CN=Smith\, John,OU=A`, `cn=smith\2C john,ou=a`},
		{`cn=smith\5c2c john,ou=a`},
		{"cn=a+sn=b,ou=a", "SN=b+CN=a,ou=a"},
		{`cn=a\+sn=b,ou=a`},
	} {
		key := nameKey(spellings[0])
		if _, parent, _ := strings.Cut(key, ","); parent != "ou=a" || keys[key] {
			t.Errorf("%s has the key %q", spellings[0], key)
		}
		keys[key] = true
		for _, other := range spellings {
			if got := nameKey(other); got != key {
				t.Errorf("%s has the key %q, want %q", other, got, key)
			}
		}
	}
}

// Whatever a server sends, reading it ends, and takes no more memory than was sent.
func FuzzReply(f *testing.F) {
	f.Add("\x30\x16\x02\x01\x01\x64\x11\x04\x03a=b\x30\x0a\x30\x08\x04\x01a\x31\x03\x04\x01b")
	f.Add("\x30\x84\x3f\xff\xff\xff\x02\x01\x01\x65\x00")
	f.Fuzz(func(t *testing.T, sent string) {
		c := &conn{in: bufio.NewReaderSize(strings.NewReader(sent), readBuffer), lower: map[string]string{}}
		if message, _ := c.readMessage(); len(message) > len(sent) {
			t.Errorf("read %d bytes of %d", len(message), len(sent))
		}
		_, _ = c.decodeEntry(sent)
		_, _ = pageCookie(sent)
		_ = decodeResult(sent)
	})
}
