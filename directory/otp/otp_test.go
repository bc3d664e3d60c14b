package otp

import (
	"strings"
	"testing"
	"time"
)

func vectorKey(bytes int) []byte { return []byte(strings.Repeat("1234567890", 7)[:bytes]) }

// From appendix D of RFC 4226.
var hotpCodes = strings.Fields("755224 287082 359152 969429 338314 254676 287922 162583 399871 520489")

func TestHOTPVectors(t *testing.T) {
	token := Token{Type: HOTP, Algorithm: "sha1", Digits: 6, Key: vectorKey(20)}
	for counter, code := range hotpCodes {
		state, ok := token.Check(State{}, code, time.Time{})
		if !ok || state.Next != int64(counter)+1 {
			t.Errorf("%s gave %+v, %v", code, state, ok)
		}
		for _, spent := range hotpCodes[:counter+1] {
			if _, ok := token.Check(state, spent, time.Time{}); ok {
				t.Errorf("%s works after %s", spent, code)
			}
		}
	}
}

// From appendix B of RFC 6238.
func TestTOTPVectors(t *testing.T) {
	for at, codes := range map[int64][3]string{
		59:          {"94287082", "46119246", "90693936"},
		1111111109:  {"07081804", "68084774", "25091201"},
		1111111111:  {"14050471", "67062674", "99943326"},
		1234567890:  {"89005924", "91819424", "93441116"},
		2000000000:  {"69279037", "90698825", "38618901"},
		20000000000: {"65353130", "77737706", "47863826"},
	} {
		for i, algorithm := range []string{"sha1", "sha256", "sha512"} {
			token := Token{Type: TOTP, Algorithm: algorithm, Digits: 8, Step: 30, Key: vectorKey([]int{20, 32, 64}[i])}
			for offset, want := range map[int64]bool{-30: true, 0: true, 30: true, 60: false, 3000: false} {
				now := time.Unix(at+offset, 0)
				state, ok := token.Check(State{}, codes[i], now)
				if _, again := token.Check(state, codes[i], now); ok != want || again {
					t.Errorf("%s at %d%+d: accepted %v, and again %v", algorithm, at, offset, ok, again)
				}
			}
		}
	}
}

func TestResynchroniseLearnsTheDrift(t *testing.T) {
	// The HOTP codes are those of a TOTP token whose clock has just started.
	token, now := Token{Type: TOTP, Algorithm: "sha1", Digits: 6, Step: 30, Key: vectorKey(20)}, time.Unix(100*30, 0)
	if _, ok := token.Resynchronise(State{}, hotpCodes[2], hotpCodes[4], now); ok {
		t.Error("accepted two codes that are not in a row")
	}
	state, ok := token.Resynchronise(State{}, hotpCodes[2], hotpCodes[3], now)
	if !ok || state != (State{Next: 4, Drift: -97}) {
		t.Fatalf("got %+v, %v", state, ok)
	}
	if _, ok := token.Check(state, hotpCodes[8], now.Add(5*30*time.Second)); !ok {
		t.Error("the drift is not applied")
	}
	if _, ok := token.Resynchronise(state, hotpCodes[2], hotpCodes[3], now); ok {
		t.Error("spent codes came back")
	}
}
