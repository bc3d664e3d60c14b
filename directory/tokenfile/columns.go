package tokenfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"example.com/ambit/directory/otp"
	"example.com/ambit/internal/textfile"
)

// column is what a cell means.
type column int

const (
	unnamedColumn column = iota // it has no header, and may hold nothing
	leftOut
	serial
	key
	base32Key
	kind
	digits
	counterOrStep
	counter
	step
	algorithm
	description
	manufacturer
	model
	holder
)

var columnsByName = func() map[string]column {
	all := map[string]column{}
	for c, names := range map[column]string{
		serial:        "serial serialno serialnumber sn tokenserial tokenserialnumber tokenid seriennummer",
		key:           "key secret secretkey seed otpkey sharedsecret hexseed seedhex secrethex keyhex secretkeyhex",
		base32Key:     "seedbase secretbase keybase secretkeybase baseseed basesecret",
		kind:          "type tokentype otptype",
		digits:        "digits otplength otplen length codelength",
		counterOrStep: "counterorstep counterstep",
		counter:       "counter movingfactor initialcounter",
		step:          "step timestep timeinterval interval period",
		algorithm:     "algorithm hash hashfunction hashalgorithm hashlib",
		description:   "description",
		manufacturer:  "manufacturer vendor",
		model:         "model",
		holder:        "upn",
	} {
		for name := range strings.FieldsSeq(names) {
			all[name] = c
		}
	}
	return all
}()

// header returns the columns that a row names, or nil if it is no header.
func header(cells []string) []column {
	columns := make([]column, len(cells))
	for i, cell := range cells {
		name := strings.Join(strings.FieldsFunc(strings.ToLower(cell), func(r rune) bool { return !unicode.IsLetter(r) }), "")
		if columns[i] = columnsByName[name]; columns[i] == unnamedColumn && name != "" {
			columns[i] = leftOut
		}
	}
	// Entra's keys are base32 even where they look like hex. Of a key in both forms one will do.
	at := slices.Index(columns, key)
	if at >= 0 && slices.Contains(columns, base32Key) {
		columns[at] = leftOut
	} else if at >= 0 && slices.Contains(columns, holder) {
		columns[at] = base32Key
	}
	if !slices.Contains(columns, serial) || at < 0 && !slices.Contains(columns, base32Key) {
		return nil
	}
	// Beside a type, a lone column of either name serves tokens of both types.
	if c, s := slices.Index(columns, counter), slices.Index(columns, step); (c < 0) != (s < 0) && slices.Contains(columns, kind) {
		columns[max(c, s)] = counterOrStep
	}
	return columns
}

func (d *Delivery) noteLeftOut(columns []column, cells []string) {
	for i, c := range columns {
		switch c {
		case leftOut:
			d.note("column left out: " + textfile.Trim(cells[i]))
		case holder:
			d.note("column left out: " + textfile.Trim(cells[i]) + "; the tokens are not assigned")
		}
	}
}

var (
	keyShape  = regexp.MustCompile(`^(?i)((0x)?[0-9a-f]{20,}|[a-z2-7]{16,}=*)$`)
	timestamp = regexp.MustCompile(`^\d{4}-\d\d-\d\dT`)
)

// unnamed returns the columns of a row below no header, and the type that they imply.
func unnamed(cells []string) (columns []column, implied string) {
	cell := func(i int) string {
		if i >= len(cells) {
			return ""
		}
		return textfile.Trim(cells[i])
	}
	isNumber := strings.Trim(cell(2), "0123456789") == ""
	switch {
	case typeNamed(cell(2)) != "":
	case isNumber && len(cell(3)) == 40 && timestamp.MatchString(cell(5)): // Yubico's own log
		return []column{serial, leftOut, counter, key, leftOut, leftOut, leftOut}, otp.HOTP
	case isNumber && keyShape.MatchString(cell(1)): // Duo
		return []column{serial, key, counterOrStep}, ""
	}
	return []column{serial, key, kind, digits, counterOrStep}, ""
}

func startsTable(cells []string) int {
	columns, implied := unnamed(cells)
	if header(cells) != nil || implied != "" || len(columns) == 3 || len(cells) > 2 && typeNamed(cells[2]) != "" {
		return len(cells)
	}
	return 0
}

// typeNamed returns "" for a text that names neither type.
func typeNamed(text string) string {
	switch strings.TrimPrefix(strings.ToLower(textfile.Trim(text)), "oath-") {
	case otp.HOTP, "event", "event-based":
		return otp.HOTP
	case otp.TOTP, "time", "time-based":
		return otp.TOTP
	}
	return ""
}

// typeShown goes by the setting that only one type has.
func typeShown(columns []column, row map[column]string) string {
	switch {
	case row[counter] != "" && row[step] == "":
		return otp.HOTP
	case row[step] != "" && row[counter] == "", slices.Contains(columns, holder):
		return otp.TOTP
	}
	return ""
}
