package schema

import (
	"strings"
	"time"
)

// normalizeTime turns a Generalized Time (RFC 4517, section 3.3.13) into
// YYYYMMDDHHMMSS[.fraction]Z, in UTC and without trailing zeros. Package time
// has no layout for its optional parts, leap seconds or fractions of an hour.
func normalizeTime(v string) (string, bool) {
	n := leadingDigits(v)
	if n != 10 && n != 12 && n != 14 {
		return "", false
	}
	t, leap, ok := readClock(v[:n])
	if !ok {
		return "", false
	}
	zone, fraction := v[n:], ""
	if n == 14 && zone == "Z" {
		return v, true
	}
	if zone != "" && (zone[0] == '.' || zone[0] == ',') {
		end := 1 + leadingDigits(zone[1:])
		fraction, zone = zone[1:end], zone[end:]
		if fraction == "" {
			return "", false
		}
	}
	offset, ok := readZone(zone)
	// The fraction is of the last unit given: an hour, a minute or a second.
	seconds, fraction := scaleFraction(fraction, [...]int{3600, 60, 1}[(n-10)/2])
	t = t.Add(time.Duration(seconds)*time.Second - offset)
	if !ok || t.Year() < 0 || t.Year() > 9999 {
		return "", false
	}
	text := t.Format("20060102150405")
	if leap {
		text = text[:12] + "60"
	}
	if fraction != "" {
		text += "." + fraction
	}
	return text + "Z", true
}

// readClock reads the digits of a time. A leap second comes back as second 59.
func readClock(v string) (t time.Time, leap, ok bool) {
	year, month, day := pair(v, 0)*100+pair(v, 2), time.Month(pair(v, 4)), pair(v, 6)
	hour, minute, second := pair(v, 8), pair(v, 10), pair(v, 12)
	t = time.Date(year, month, day, hour, minute, min(second, 59), 0, time.UTC)
	_, gotMonth, gotDay := t.Date()
	return t, second == 60, gotMonth == month && gotDay == day && hour < 24 && minute < 60 && second <= 60
}

func readZone(v string) (time.Duration, bool) {
	if v == "Z" {
		return 0, true
	}
	if len(v) != 3 && len(v) != 5 || v[0] != '+' && v[0] != '-' || leadingDigits(v[1:]) != len(v)-1 {
		return 0, false
	}
	hours, minutes := pair(v, 1), pair(v, 3)
	offset := time.Duration(hours*60+minutes) * time.Minute
	if v[0] == '-' {
		offset = -offset
	}
	return offset, hours < 24 && minutes < 60
}

// pair reads the two digits at i, or gives 0 past the end.
func pair(v string, i int) int {
	if i >= len(v) {
		return 0
	}
	return int(v[i]-'0')*10 + int(v[i+1]-'0')
}

// scaleFraction multiplies 0.fraction by factor, exactly.
func scaleFraction(fraction string, factor int) (whole int, rest string) {
	out := []byte(fraction)
	for i := len(out) - 1; i >= 0; i-- {
		product := int(out[i]-'0')*factor + whole
		out[i], whole = digits[product%10], product/10
	}
	return whole, strings.TrimRight(string(out), "0")
}
