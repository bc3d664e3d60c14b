package config

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
)

func duration(field *time.Duration) value {
	return scalar(field, func(text string) (time.Duration, error) {
		if d, ok := parseDuration(text); ok && d > 0 {
			return d, nil
		}
		return 0, errors.New("want a time above zero with its unit, such as 500ms, 30s, 15m or 24h")
	})
}

// durationOrZero is for a key whose 0 means "without end".
func durationOrZero(field *time.Duration) value {
	return scalar(field, func(text string) (time.Duration, error) {
		if d, ok := parseDuration(text); ok {
			return d, nil
		}
		return 0, errors.New("want a time with its unit, such as 15m, 24h or 90d, or 0 for no end")
	})
}

var leadingDays = regexp.MustCompile(`^(\d{1,5})d`) // five digits cannot overflow

// parseDuration adds days and spaces to Go's form: "1d 12h" is fine, but "1 5m" is not 15m.
func parseDuration(text string) (total time.Duration, ok bool) {
	if text == "" {
		return 0, false
	}
	if match := leadingDays.FindStringSubmatch(text); match != nil {
		days, _ := strconv.Atoi(match[1])
		total, text = time.Duration(days)*24*time.Hour, text[len(match[0]):]
	}
	for part := range strings.FieldsSeq(text) {
		d, err := time.ParseDuration(part)
		if err != nil || total+d < total {
			return 0, false
		}
		total += d
	}
	return total, true
}
