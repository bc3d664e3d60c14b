package soap

import (
	"strconv"
	"strings"
	"time"
)

// valueType is a type of XML Schema.
type valueType string

const (
	textType    valueType = "string"
	booleanType valueType = "boolean"
	numberType  valueType = "int"
	timeType    valueType = "dateTime"
	binaryType  valueType = "base64Binary"
)

func textAttribute(id, value string) attribute { return attribute{id: id, value: value, typ: textType} }

func parseBoolean(text string) (value, ok bool) {
	switch strings.ToLower(text) {
	case "true", "1":
		return true, true
	case "false", "0":
		return false, true
	}
	return false, false
}

// canonical returns a given value as a reply would write it, so that the two compare as text.
func (t valueType) canonical(a attribute) (string, error) {
	word := strings.TrimSpace(a.value)
	switch {
	case t == textType:
		return a.value, nil
	case t == booleanType:
		value, ok := parseBoolean(word)
		if !ok && word != "" {
			return "", refuse(invalidData, "%s must be true or false", a.id)
		}
		return strconv.FormatBool(value), nil
	case word == "":
		return "", nil
	case t == numberType:
		n, err := strconv.Atoi(word)
		if err != nil {
			return "", refuse(invalidData, "%s must be a whole number", a.id)
		}
		return strconv.Itoa(n), nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05"} {
		if at, err := time.Parse(layout, word); err == nil {
			return formatTime(at), nil
		}
	}
	return "", refuse(invalidData, "%s must be a time such as 2030-12-31T23:00:00Z", a.id)
}

// lastTime is the latest that clients can read.
var lastTime = time.Date(9999, time.December, 31, 23, 59, 59, 0, time.UTC)

func formatTime(at time.Time) string {
	if at.After(lastTime) {
		at = lastTime
	}
	return at.UTC().Format(time.RFC3339)
}

// splitList reads values that are joined by commas.
func splitList(text string) (items []string) {
	for item := range strings.SplitSeq(text, ",") {
		item = strings.TrimSpace(item)
		if item != "" {
			items = append(items, item)
		}
	}
	return items
}
