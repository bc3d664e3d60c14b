// Package ad converts the value formats of Active Directory: GUIDs, SIDs, file
// times, account flags and unicodePwd. Binary values are held in strings, as
// LDAP values are throughout.
package ad

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"
)

// Bits of userAccountControl.
const (
	AccountDisabled      = 0x2
	NormalAccount        = 0x200
	PasswordNeverExpires = 0x10000
)

// Never is the file time of an account that does not expire. Zero means the same.
const Never = math.MaxInt64

const (
	ticksPerSecond = 10_000_000
	epochOffset    = 11_644_473_600 // seconds from 1601 to 1970
)

// FileTime converts Unix seconds to 100 ns ticks since 1601. Zero stays zero.
func FileTime(unix int64) int64 {
	if unix == 0 {
		return 0
	}
	return (unix + epochOffset) * ticksPerSecond
}

// Time converts a file time, to the second. It is not ok for the values that mean never.
func Time(fileTime int64) (time.Time, bool) {
	return time.Unix(fileTime/ticksPerSecond-epochOffset, 0).UTC(), fileTime > 0 && fileTime != Never
}

// GUID returns the objectGUID that prints as the same text as the UUID.
func GUID(uuid [16]byte) string {
	slices.Reverse(uuid[0:4])
	slices.Reverse(uuid[4:6])
	slices.Reverse(uuid[6:8])
	return string(uuid[:])
}

// UUID is the reverse of GUID.
func UUID(guid string) (uuid [16]byte, ok bool) {
	if len(guid) != len(uuid) {
		return uuid, false
	}
	copy(uuid[:], guid)
	copy(uuid[:], GUID(uuid))
	return uuid, true
}

// DomainSID returns S-1-5-21-a-b-c for twelve random bytes.
func DomainSID(random [12]byte) string {
	return "\x01\x04\x00\x00\x00\x00\x00\x05\x15\x00\x00\x00" + string(random[:])
}

// ValidSID reports whether sid is a binary SID.
func ValidSID(sid string) bool { return len(sid) >= 8 && sid[0] == 1 && len(sid) == 8+4*int(sid[1]) }

// WithRID returns the SID of a principal in the domain with that valid SID.
func WithRID(domain string, rid uint32) string {
	sid := binary.LittleEndian.AppendUint32([]byte(domain), rid)
	sid[1]++
	return string(sid)
}

// SplitSID is the reverse of WithRID.
func SplitSID(sid string) (domain string, rid uint32, ok bool) {
	if !ValidSID(sid) || sid[1] == 0 {
		return "", 0, false
	}
	b := []byte(sid)
	b[1]--
	return string(b[:len(b)-4]), binary.LittleEndian.Uint32(b[len(b)-4:]), true
}

// ParseSID converts the form S-1-5-21-... to binary.
func ParseSID(text string) (string, bool) {
	const maxParts = 18
	parts := strings.SplitN(text, "-", maxParts+1)
	if len(parts) < 3 || len(parts) > maxParts || !strings.EqualFold(parts[0], "S") || parts[1] != "1" {
		return "", false
	}
	authority, err := strconv.ParseUint(parts[2], 10, 48)
	if err != nil {
		return "", false
	}
	sid := string(binary.BigEndian.AppendUint64(nil, 1<<56|authority))
	for _, part := range parts[3:] {
		n, err := strconv.ParseUint(part, 10, 32)
		if err != nil {
			return "", false
		}
		sid = WithRID(sid, uint32(n))
	}
	return sid, true
}

// EncodePassword returns the unicodePwd value of a password: in double quotes, as UTF-16LE.
func EncodePassword(password string) string {
	var value []byte
	for _, unit := range utf16.Encode([]rune(`"` + password + `"`)) {
		value = binary.LittleEndian.AppendUint16(value, unit)
	}
	return string(value)
}

// DecodePassword is the reverse of EncodePassword.
func DecodePassword(value string) (string, bool) {
	units := make([]uint16, len(value)/2)
	for i := range units {
		units[i] = uint16(value[2*i]) | uint16(value[2*i+1])<<8
	}
	if len(units) < 2 {
		return "", false
	}
	password := string(utf16.Decode(units[1 : len(units)-1]))
	return password, EncodePassword(password) == value
}
