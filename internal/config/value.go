package config

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"example.com/ambit/directory"
)

// value parses text into a field. It leaves the field alone if the text is bad.
type value struct {
	field  reflect.Value
	set    func(text string) error
	isPath bool // in a file, relative to that file
	isList bool // in a file, may be a sequence

	item func(*file, *yaml.Node) // if set, the value is a sequence of mappings, and this reads one
}

func scalar[T any](field *T, parse func(text string) (T, error)) value {
	return value{field: reflect.ValueOf(field), set: func(text string) error {
		parsed, err := parse(strings.TrimSpace(text))
		if err == nil {
			*field = parsed
		}
		return err
	}}
}

func path(field *string) value {
	return value{field: reflect.ValueOf(field), isPath: true, set: func(text string) error {
		*field = text
		return nil
	}}
}

func integer(field *int, least, most int) value {
	return scalar(field, func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("want a whole number from %d to %d", least, most)
		}
		return n, nil
	})
}

func boolean(field *bool) value {
	return scalar(field, func(text string) (bool, error) {
		switch strings.ToLower(text) {
		case "true", "yes", "on", "1":
			return true, nil
		case "false", "no", "off", "0":
			return false, nil
		}
		return false, errors.New("want true or false")
	})
}

func choice(field *string, options ...string) value {
	return scalar(field, func(text string) (string, error) {
		text = strings.ToLower(text)
		if !slices.Contains(options, text) {
			return "", errors.New("want " + strings.Join(options, " or "))
		}
		return text, nil
	})
}

func level(field *slog.Level) value {
	return scalar(field, func(text string) (level slog.Level, err error) {
		if strings.EqualFold(text, "warning") {
			text = "warn"
		}
		if level.UnmarshalText([]byte(text)) != nil {
			return 0, errors.New("want debug, info, warn or error")
		}
		return level, nil
	})
}

func address(field *string) value {
	return scalar(field, func(text string) (string, error) {
		if strings.EqualFold(text, Off) {
			return Off, nil
		}
		host, port, splitErr := net.SplitHostPort(text)
		if _, err := strconv.ParseUint(port, 10, 16); splitErr != nil || err != nil || strings.ContainsAny(host, "/ ") {
			return "", errors.New("want HOST:PORT, such as 127.0.0.1:3389, [::1]:3389 or :3389 for every interface, or off")
		}
		return text, nil
	})
}

func domain(field *string) value {
	return scalar(field, func(text string) (string, error) {
		if text == "" || strings.ContainsAny(text, "=,") {
			return "", errors.New("want a domain's bare name, such as master")
		}
		return text, nil
	})
}

// list takes names set apart by commas or spaces.
func list(field *[]string) value {
	return value{field: reflect.ValueOf(field), isList: true, set: func(text string) error {
		*field = splitList(text)
		return nil
	}}
}

func splitList(text string) []string {
	return slices.Collect(strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }))
}

func text(field *string) value {
	return scalar(field, func(text string) (string, error) { return text, nil })
}

// networks is a list of CIDR prefixes and single addresses.
func networks(field *[]netip.Prefix) value {
	v := scalar(field, func(text string) (prefixes []netip.Prefix, err error) {
		for _, item := range splitList(text) {
			prefix, err := netip.ParsePrefix(item)
			if address, addressErr := netip.ParseAddr(item); addressErr == nil {
				prefix, err = address.Prefix(address.BitLen())
			}
			if err != nil {
				return nil, errors.New("want addresses or networks, such as 192.0.2.7 or 192.0.2.0/24")
			}
			prefixes = append(prefixes, prefix)
		}
		return prefixes, nil
	})
	v.isList = true
	return v
}

// operations is a list of what maker-checker can guard.
func operations(field *[]directory.Operation) value {
	v := scalar(field, func(text string) (ops []directory.Operation, err error) {
		for _, item := range splitList(strings.ToLower(text)) {
			if !slices.Contains(directory.Operations(), directory.Operation(item)) {
				return nil, fmt.Errorf("want any of %v", directory.Operations())
			}
			ops = append(ops, directory.Operation(item))
		}
		return ops, nil
	})
	v.isList = true
	return v
}
