package ad

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
)

func fromHex(t *testing.T, digits string) string {
	t.Helper()
	raw, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return string(raw)
}

func TestGUID(t *testing.T) {
	id, guid := uuid.MustParse("59a9ca61-bef4-404e-861d-662a8c1e9278"), fromHex(t, "61caa959 f4be 4e40 861d662a8c1e9278")
	if got := GUID(id); got != guid {
		t.Errorf("GUID gave %x", got)
	}
	if got, ok := UUID(guid); !ok || got != id {
		t.Errorf("UUID gave %x, %v", got, ok)
	}
	for _, wrong := range []string{"", guid[1:], guid + "x"} {
		if _, ok := UUID(wrong); ok {
			t.Errorf("UUID accepted %d bytes", len(wrong))
		}
	}
}

func TestFileTime(t *testing.T) {
	for ticks, want := range map[int64]string{116444736010000000: "1970-01-01T00:00:01Z", 134421986310000000: "2026-12-20T00:03:51Z"} {
		got, ok := Time(ticks + 3577830)
		if !ok || got.Format(time.RFC3339) != want || FileTime(got.Unix()) != ticks {
			t.Errorf("%d gave %v, %v, and back %d", ticks, got, ok, FileTime(got.Unix()))
		}
	}
	for _, never := range []int64{FileTime(0), Never, -1} {
		if _, ok := Time(never); ok {
			t.Errorf("%d counts as a time", never)
		}
	}
}

func TestParseSID(t *testing.T) {
	for text, digits := range map[string]string{
		"S-1-5":                            "0100 000000000005",
		"s-1-5-32-545":                     "0102 000000000005 20000000 21020000",
		"S-1-5-21-1-2-4294967295-1103":     "0105 000000000005 15000000 01000000 02000000 ffffffff 4f040000",
		"S-1-5" + strings.Repeat("-0", 15): "010f 000000000005" + strings.Repeat("00000000", 15),
	} {
		if got, ok := ParseSID(text); !ok || got != fromHex(t, digits) || !ValidSID(got) {
			t.Errorf("%s gave %x, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "S-1", "S-2-5", "X-1-5", "S-1-5-", "S-1-5-+1", "S-1-5-4294967296", "S-1-281474976710656", "S-1-5" + strings.Repeat("-0", 16)} {
		if _, ok := ParseSID(text); ok {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestRIDs(t *testing.T) {
	domain := DomainSID([12]byte{1, 4: 2, 8: 3})
	sid := WithRID(domain, 1103)
	if want, _ := ParseSID("S-1-5-21-1-2-3-1103"); sid != want {
		t.Errorf("WithRID gave %x", sid)
	}
	if got, rid, ok := SplitSID(sid); !ok || got != domain || rid != 1103 {
		t.Errorf("SplitSID gave %x, %d, %v", got, rid, ok)
	}
	for _, wrong := range []string{"", sid[:len(sid)-1], sid + "1234", "\x02" + sid[1:], fromHex(t, "0100 000000000005")} {
		if _, _, ok := SplitSID(wrong); ok {
			t.Errorf("SplitSID accepted %x", wrong)
		}
	}
}

func TestPasswords(t *testing.T) {
	for password, digits := range map[string]string{"": "2200 2200", `a"ü`: "2200 6100 2200 fc00 2200", "🔑": "2200 3dd8 11dd 2200"} {
		value := fromHex(t, digits)
		if got, ok := DecodePassword(value); !ok || got != password || EncodePassword(password) != value {
			t.Errorf("%q: decoded %q, %v; encoded %x", password, got, ok, EncodePassword(password))
		}
	}
	for why, digits := range map[string]string{
		"empty": "", "one quote": "2200", "unquoted": "6100 6200 6300", "UTF-8": "22 61 62 22", "big-endian": "0022 0061 0022",
		"odd length": "2200 6100 2200 00", "half a pair": "2200 3dd8 2200",
	} {
		if _, ok := DecodePassword(fromHex(t, digits)); ok {
			t.Errorf("%s: accepted", why)
		}
	}
}
