package config

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

const (
	kib = 1 << 10
	mib = 1 << 20
	gib = 1 << 30
	tib = 1 << 40
)

var (
	// No comma and no third decimal: "1,500" and "1.500" each have two readings.
	sizePattern = regexp.MustCompile(`^(\d+(?:\.\d\d?)?)[\s\p{Zs}]*([a-z]*)$`)
	sizeUnits   = map[string]float64{
		"": 1, "b": 1,
		"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
		"kib": kib, "mib": mib, "gib": gib, "tib": tib,
	}
)

func size[T int | uint64](field *T, least, most T) value {
	return scalar(field, func(text string) (T, error) {
		parts := sizePattern.FindStringSubmatch(strings.ToLower(text))
		if parts == nil || sizeUnits[parts[2]] == 0 {
			return 0, errors.New("want a size such as 4096, 64KiB, 10MB or 1.5GiB")
		}
		number, err := strconv.ParseFloat(parts[1], 64)
		bytes := number * sizeUnits[parts[2]]
		if err != nil || bytes < float64(least) || bytes > float64(most) {
			return 0, fmt.Errorf("want a size from %s to %s", formatSize(uint64(least)), formatSize(uint64(most)))
		}
		return T(bytes + 0.5), nil
	})
}

func formatSize(n uint64) string {
	unit := ""
	for _, larger := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if n == 0 || n%kib != 0 {
			break
		}
		n, unit = n/kib, larger
	}
	return fmt.Sprint(n, unit)
}
