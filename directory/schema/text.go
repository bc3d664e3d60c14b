package schema

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// textBuffer is the length up to which text is normalised on the stack.
const textBuffer = 256

// position is where a string stands: it is a whole value, or one part of a
// substrings assertion.
type position uint8

const (
	whole position = iota
	initial
	middle
	final
)

// appendText appends the normal form of v under a text form. It is a switch
// and not a function in each rule so that dst can stay on the caller's stack.
func appendText(dst []byte, f form, v string, at position) ([]byte, bool) {
	switch f {
	case formMail, formPath, formIA5Ignore, formIA5Exact:
		valid, fold := isASCII(v), f == formMail || f == formIA5Ignore
		if !valid && f <= formPath {
			v, valid = prepare(v, fold), utf8.ValidString(v)
		}
		// OpenLDAP trims every part of an IA5 assertion like a whole value.
		dst = appendWords(dst, v, fold, whole)
		if at == whole && len(dst) == 0 && v != "" {
			dst = append(dst, ' ')
		}
		return dst, valid
	case formNumeric:
		return appendCompact(dst, v), validNumeric(v)
	case formTelephone:
		return appendCompact(dst, v), validDirectoryString(v)
	case formUUID:
		return appendWords(dst, v, true, whole), validUUID(v)
	case formPostal:
		if at == whole {
			return appendLines(dst, v), utf8.ValidString(v)
		}
		if !validPostalAddress(v) { // a part may not end within an escape
			return dst, false
		}
	}
	fold := f != formCaseExact
	dst = appendWords(dst, prepare(v, fold), fold, at)
	if len(dst) == 0 && at != final {
		dst = append(dst, ' ')
	}
	return dst, validDirectoryString(v)
}

// appendWords does what RFC 4518 asks for ASCII: it drops control characters,
// makes each run of white space one space, and drops the space at an end of v
// that is also an end of the value.
func appendWords(dst []byte, v string, fold bool, at position) []byte {
	start, spaced := len(dst), false
	keepLeading := at == middle || at == final
	for i := range len(v) {
		c := v[i]
		if c <= ' ' || c == 0x7f {
			spaced = spaced || c == ' ' || '\t' <= c && c <= '\r'
			continue
		}
		if spaced && (keepLeading || len(dst) > start) {
			dst = append(dst, ' ')
		}
		if fold {
			c = toLower(c)
		}
		dst, spaced = append(dst, c), false
	}
	if spaced && (at == initial || at == middle) {
		dst = append(dst, ' ')
	}
	return dst
}

// appendCompact drops spaces and hyphens. If that is all there is, one space is left.
func appendCompact(dst []byte, v string) []byte {
	for i := range len(v) {
		if v[i] != ' ' && v[i] != '-' {
			dst = append(dst, v[i])
		}
	}
	if len(dst) == 0 {
		dst = append(dst, ' ')
	}
	return dst
}

// appendLines normalises each line of a postal address by itself.
func appendLines(dst []byte, v string) []byte {
	for {
		line, rest, more := strings.Cut(v, "$")
		if !isASCII(line) {
			line = prepareLine(line)
		}
		dst = appendWords(dst, line, true, whole)
		if !more {
			return dst
		}
		dst, v = append(dst, '$'), rest
	}
}

var (
	lineDecoder = strings.NewReplacer(`\24`, "$", `\5c`, `\`, `\5C`, `\`)
	lineEncoder = strings.NewReplacer("$", `\24`, `\`, `\5c`)
)

// prepareLine works on the unescaped line, because NFKC can make a "$" or "\".
func prepareLine(line string) string {
	return lineEncoder.Replace(prepare(lineDecoder.Replace(line), true))
}

// prepare does the mapping, folding and normalising of RFC 4518 beyond ASCII.
func prepare(v string, fold bool) string {
	if isASCII(v) || !utf8.ValidString(v) {
		return v
	}
	v = strings.Map(mapRune, v)
	if fold {
		// Unicode's compatibility caseless match (D146) folds twice, since
		// decomposing can bring out new capitals.
		v = foldCase(norm.NFKD.String(foldCase(norm.NFD.String(v))))
	}
	return norm.NFKC.String(v)
}

// folder keeps no state, so one serves all goroutines.
var folder = cases.Fold()

func foldCase(v string) string {
	// cases.Fold swaps the two cases of Cherokee; Unicode folds both to upper.
	return strings.Map(func(r rune) rune {
		if r >= 0x13a0 && unicode.Is(unicode.Cherokee, r) {
			return unicode.ToUpper(r)
		}
		return r
	}, folder.String(v))
}

// mapRune is section 2.2 of RFC 4518: invisible characters go, separators become a space.
func mapRune(r rune) rune {
	switch {
	case ' ' <= r && r <= '~':
		return r
	case unicode.IsSpace(r):
		return ' '
	case r == 0x034f, r == 0x1806, r == 0xfffc, unicode.In(r, unicode.Cc, unicode.Cf, unicode.Variation_Selector):
		return -1
	}
	return r
}
