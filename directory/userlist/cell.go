package userlist

import (
	"encoding/hex"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/ldif"
	"example.com/ambit/internal/textfile"
)

var (
	roundedNumber = regexp.MustCompile(`^[+-]?\d([.,]\d+)?[eE]\+\d+$`)
	formulaError  = regexp.MustCompile(`^#(N/A|NV|N/D|N/B|(REF|VALUE|NUM|NULL|DIV/0|WERT|BEZUG|VALEUR|¡VALOR|¡REF)!|(NAME|NOM)\?)$`)
	keptAsText    = regexp.MustCompile(`^="([^"]*)"$`)
	// PowerShell writes a type's name in place of a value that is no text.
	typeName = regexp.MustCompile(`^(Microsoft\.ActiveDirectory|System)\.[A-Z][\w.]*(\[\]|` + "`" + `\d\[.*\]|Collection|Security|SecureString)$`)
	// csvde writes bytes, and any text beyond ASCII, in hex.
	hexValues = regexp.MustCompile(`^X'[0-9a-fA-F]*'$`)

	errRounded = errors.New("a spreadsheet has rounded this number, and its last digits are lost: format the column as text, and fill it again from the source")
)

// set gives the account what a cell holds.
func (a *account) set(c *column, raw string) error {
	cell := trim(raw)
	switch {
	case c.column == columnLeftOut:
		if !c.told {
			a.ListNotes = append(a.ListNotes, ldif.Remark{Text: "column left out", Detail: c.Header + ": " + c.why()})
		}
		c.told = true
		return nil
	case strings.Contains(cell, textfile.Unreadable):
		return textfile.ErrUnreadable
	case c.Unknown:
		a.add(c.column, cell)
		return nil
	case typeName.MatchString(cell):
		a.note("value left out: PowerShell wrote the name of its type in its place", c.Header)
		return nil
	case roundedNumber.MatchString(cell):
		return errRounded
	case c.column == columnPassword: // of which every character counts
		a.add(c.column, fromHex(raw))
		return nil
	case formulaError.MatchString(cell):
		return errors.New("a spreadsheet's formula has failed here")
	case cell[0] == '\'' && isFormula(cell):
		cell = cell[1:]
	case cell[0] == '=':
		cell = keptAsText.ReplaceAllString(cell, "$1")
	}
	for _, value := range c.split(cell) {
		if value = fromHex(value); value == "" {
			continue
		}
		if err := a.setValue(c, value); err != nil {
			return err
		}
	}
	return nil
}

func (c *column) why() string {
	if c.Mapped && c.Remark == "" {
		return "as asked"
	}
	return c.Remark
}

func fromHex(value string) string {
	if strings.HasPrefix(value, "X'") && hexValues.MatchString(value) {
		if decoded, err := hex.DecodeString(value[2 : len(value)-1]); err == nil {
			return string(decoded)
		}
	}
	return value
}

// split returns the values of a cell. Only where no value would hold a semicolon does that part them.
func (c *column) split(cell string) (values []string) {
	separators := ";\n"
	switch t := c.typ; {
	case c.column == columnGroups && !strings.Contains(cell, "="):
		separators += ",|"
	case t == nil || t.SingleValue:
		return []string{cell}
	case t.HoldsDN(), t.Syntax.Name == "Telephone Number" && !strings.Contains(cell, "="), listed[t.Name], strings.HasPrefix(cell, "X'"):
	default:
		return []string{cell}
	}
	start := 0
	for i := range len(cell) {
		if strings.IndexByte(separators, cell[i]) >= 0 && (i == 0 || cell[i-1] != '\\') {
			values, start = append(values, trim(cell[start:i])), i+1
		}
	}
	return append(values, trim(cell[start:]))
}

var listed = map[string]bool{"objectClass": true, columnMail: true, "proxyAddresses": true, "otherTelephone": true, "otherMobile": true, "otherMailbox": true}

func (a *account) setValue(c *column, value string) error {
	switch c.column {
	case columnDN:
		a.DN = singleBackslashes(value)
	case columnUID:
		a.setLogonName(c, value)
	case columnEnabled, columnDisabled, columnStatus:
		return a.setStatus(c, value)
	case columnLocked, columnMustChange:
		return a.setFlag(c, value)
	case columnState:
		if word := squeeze(value); len(value) > 2 && (active[word] || barred[word]) {
			return a.setStatus(c, value)
		}
		a.add("st", value)
	case columnExpires:
		return a.setExpiry(value)
	case columnScheme:
		a.scheme = value
	case columnPath:
		a.path = value
	case columnCountry:
		a.add(countryAttribute(value), value)
	default:
		return a.setAttribute(c, value)
	}
	return nil
}

func (a *account) setAttribute(c *column, value string) error {
	switch t := c.typ; {
	case t == nil:
	case t.HoldsDN():
		value = singleBackslashes(value)
	case t.Name == "ou" && strings.HasPrefix(strings.ToLower(value), "ou="):
		a.path = value
		return nil
	case t.Syntax.Name == "Boolean":
		if flag, ok := answer(value); ok {
			value = boolean(flag)
		}
	case t.Syntax.Name == "Generalized Time" && a.list.options.Schema.Validate(t, value) != nil:
		at, err := a.list.date(value)
		if err != nil && bookkeeping[t.Name] {
			a.note("time left out: "+err.Error(), c.Header+": "+value)
			return nil
		} else if err != nil {
			return err
		}
		value = at.Format("20060102150405Z")
	}
	a.add(c.column, value)
	return nil
}

// bookkeeping times are not worth refusing a list for.
var bookkeeping = map[string]bool{"whenCreated": true, "whenChanged": true, "createTimestamp": true, "modifyTimestamp": true}

// singleBackslashes undoes csvde's doubling of them in a name.
func singleBackslashes(name string) string {
	if !strings.Contains(name, `\\`) {
		return name
	}
	if _, err := dn.Parse(name); err != nil {
		return strings.ReplaceAll(name, `\\`, `\`)
	}
	return name
}

func countryAttribute(value string) string {
	switch {
	case !strings.ContainsFunc(value, func(r rune) bool { return !unicode.IsDigit(r) }):
		return "countryCode"
	case len(value) == 2:
		return "c"
	}
	return "co"
}

func boolean(value bool) string { return strings.ToUpper(strconv.FormatBool(value)) }

// setStatus lets any column that bars the account outweigh the others.
func (a *account) setStatus(c *column, value string) error {
	disabled, ok := answer(value)
	switch word := squeeze(value); {
	case active[word] || barred[word]:
		disabled = barred[word]
	case !ok:
		return errors.New(`write yes or no, true or false, 1 or 0, or a word such as "active" or "suspended"`)
	case c.column != columnDisabled:
		disabled = !disabled
	}
	a.raise(columnDisabled, disabled)
	return nil
}

func (a *account) raise(flag string, value bool) {
	if i := a.index(flag); i < 0 {
		a.add(flag, boolean(value))
	} else if value {
		a.Attributes[i].Values[0] = boolean(true)
	}
}

func (a *account) setFlag(c *column, value string) error {
	switch raised, ok := answer(value); {
	case !ok:
		return errors.New("write yes or no, true or false, or 1 or 0")
	case c.column == columnLocked:
		a.raise(columnLocked, raised)
	default:
		a.mustChange = a.mustChange || raised
	}
	return nil
}

func (a *account) setExpiry(value string) error {
	const leastTicks = 1e15 // anything shorter is a date, or a spreadsheet's count of days
	if ticks, err := strconv.ParseInt(value, 10, 64); err == nil && (ticks == 0 || ticks > leastTicks) {
		a.add(columnExpires, value)
		return nil
	}
	if never[squeeze(value)] {
		a.add(columnExpires, strconv.FormatInt(ad.Never, 10))
		return nil
	}
	at, err := a.list.date(value)
	if err == nil {
		a.add(columnExpires, strconv.FormatInt(max(ad.FileTime(at.Unix()), 1), 10))
	}
	return err
}
