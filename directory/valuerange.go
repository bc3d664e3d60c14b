package directory

import (
	"math"
	"strconv"
	"strings"
)

// valueRange is Active Directory's range retrieval: member;range=0-1499, counted over the values that are seen.
type valueRange struct{ low, high int }

// cutRange takes a valid range option off an attribute's name.
func cutRange(name string) (rest string, r valueRange, ok bool) {
	const option = ";range="
	i := strings.LastIndexByte(name, ';')
	if i < 0 || len(name)-i < len(option) || !strings.EqualFold(name[i:i+len(option)], option) {
		return name, r, false
	}
	low, high, _ := strings.Cut(name[i+len(option):], "-")
	from, lowErr := strconv.ParseUint(low, 10, 31)
	to, highErr := strconv.ParseUint(high, 10, 31)
	if high == "*" {
		to, highErr = math.MaxInt32, nil
	}
	if lowErr != nil || highErr != nil {
		return name, r, false
	}
	return name[:i], valueRange{int(from), int(to)}, true
}

// of returns the values in the range, with the option that labels them. The last slice ends in *.
func (r valueRange) of(values []string) (slice []string, option string) {
	option = ";range=" + strconv.Itoa(r.low) + "-"
	switch {
	case r.low >= len(values) || r.low > r.high:
		return nil, ""
	case r.high >= len(values)-1:
		return values[r.low:], option + "*"
	}
	return values[r.low : r.high+1], option + strconv.Itoa(r.high)
}
