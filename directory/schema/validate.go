package schema

import (
	"encoding/asn1"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/ambit/directory/dn"
)

const (
	digits         = "0123456789"
	letters        = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	printableMarks = "'()+,-./:=?"
	printable      = digits + " " + printableMarks + letters
	// hostCharacters may stand in the names of RFC 2307's two syntaxes.
	hostCharacters = letters + digits + "-.;"
)

// onlyOf reports whether every byte of v is in the ASCII set.
func onlyOf(v, set string) bool {
	for i := range len(v) {
		if strings.IndexByte(set, v[i]) < 0 {
			return false
		}
	}
	return true
}

func isASCII(v string) bool {
	for i := range len(v) {
		if v[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// leadingDigits counts the digits that v starts with.
func leadingDigits(v string) int {
	n := 0
	for n < len(v) && '0' <= v[n] && v[n] <= '9' {
		n++
	}
	return n
}

func anyBytes(string) bool               { return true }
func validDirectoryString(v string) bool { return v != "" && utf8.ValidString(v) }
func validPrintable(v string) bool       { return v != "" && onlyOf(v, printable) }
func validCountry(v string) bool         { return (len(v) == 2 || len(v) == 3) && validPrintable(v) }
func validNumeric(v string) bool         { return v != "" && onlyOf(v, digits+" ") }
func validBoolean(v string) bool         { return v == "TRUE" || v == "FALSE" }
func validOID(v string) bool             { return leadingDigits(v) > 0 && dn.ValidType(v) }

func validNumber(v string) bool {
	return v != "" && leadingDigits(v) == len(v) && (v[0] != '0' || len(v) == 1)
}

func validInteger(v string) bool {
	return v != "-0" && validNumber(strings.TrimPrefix(v, "-"))
}

func validTime(v string) bool {
	_, ok := normalizeTime(v)
	return ok
}

func validBitString(v string) bool {
	return len(v) >= 3 && v[0] == '\'' && strings.HasSuffix(v, "'B") && onlyOf(v[1:len(v)-2], "01")
}

func validUUID(v string) bool {
	const hex = digits + "abcdefABCDEF"
	return len(v) == 36 && v[8] == '-' && v[13] == '-' && v[18] == '-' && v[23] == '-' &&
		strings.Count(v, "-") == 4 && onlyOf(v, hex+"-")
}

func validPrintableList(v string) bool {
	for part := range strings.SplitSeq(v, "$") {
		if !validPrintable(part) {
			return false
		}
	}
	return true
}

func validPostalAddress(v string) bool {
	escapes := strings.Count(v, `\24`) + strings.Count(v, `\5C`) + strings.Count(v, `\5c`)
	return utf8.ValidString(v) && strings.Count(v, `\`) == escapes
}

var deliveryMethods = []string{"any", "mhs", "physical", "telex", "teletex", "g3fax", "g4fax", "ia5", "videotex", "telephone"}

func validDeliveryMethod(v string) bool {
	for method := range strings.SplitSeq(v, "$") {
		if !slices.Contains(deliveryMethods, strings.ToLower(strings.Trim(method, " "))) {
			return false
		}
	}
	return isASCII(v) && v == strings.Trim(v, " ")
}

func validNetgroupTriple(v string) bool {
	inner, opened := strings.CutPrefix(v, "(")
	inner, closed := strings.CutSuffix(inner, ")")
	return opened && closed && strings.Count(inner, ",") == 2 && onlyOf(inner, hostCharacters+",")
}

func validBootParameter(v string) bool {
	key, location, _ := strings.Cut(v, "=")
	server, path, found := strings.Cut(location, ":")
	return found && onlyOf(key, hostCharacters) && onlyOf(server, hostCharacters) && onlyOf(path, printable)
}

func validSequence(v string) bool {
	var outer asn1.RawValue
	rest, err := asn1.Unmarshal([]byte(v), &outer)
	return err == nil && len(rest) == 0 && outer.Class == asn1.ClassUniversal && outer.Tag == asn1.TagSequence && outer.IsCompound
}
