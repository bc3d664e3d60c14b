package userlist

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"example.com/ambit/directory/schema"
)

// ColumnUse says how a column of a list is understood.
type ColumnUse struct {
	Header    string `json:"header"`
	Attribute string `json:"attribute"`         // "" if the column is left out
	Remark    string `json:"remark,omitempty"`  // what else becomes of it, or why it is left out
	Mapped    bool   `json:"mapped,omitempty"`  // Options.Map says so
	Unknown   bool   `json:"unknown,omitempty"` // Attribute is just the header, which names nothing known
}

// column is a ColumnUse with what reading its cells needs.
type column struct {
	ColumnUse
	known
	key  string                // the header, squeezed
	typ  *schema.AttributeType // nil if it is no attribute of the schema
	told bool                  // that its values are left out
}

// becomes gives the attribute, and a remark, for a column that is not simply one.
var becomes = map[string][2]string{
	columnUID:        {columnUID, "the logon name"},
	columnEnabled:    {columnDisabled, "no disables the account"},
	columnDisabled:   {columnDisabled, "yes disables the account"},
	columnStatus:     {columnDisabled, "an account that is not active is disabled"},
	columnState:      {"st", `a word such as "suspended" disables the account`},
	columnMustChange: {"pwdLastSet", "yes demands a new password"},
	columnScheme:     {columnPassword, "the scheme of its hash"},
	columnPath:       {columnDN, "the OU that holds the account"},
	columnCountry:    {"co", "a code of two letters becomes c"},
	columnGroups:     {columnGroups, "the account joins these groups"},
}

var (
	bracketed = regexp.MustCompile(`\[([^\]]*)\]`)
	asides    = regexp.MustCompile(`\[[^\]]*\]|\([^)]*\)|(?i)\b(required|optional)\s*$|^(user|profile)\.`)
)

// recognise says what one header stands for, and returns no column if it is none of the usual ones.
func (o Options) recognise(header string) (c column) {
	c.Header, c.key = trim(header), squeeze(header)
	for from, to := range o.Map {
		if Matches(from, header) {
			c.Mapped, c.known = true, known{cmp.Or(byHeader[squeeze(to)].column, to, columnLeftOut), -1}
			if t := o.Schema.Attribute(to); t != nil && t.Name != "sAMAccountName" && t.Name != "distinguishedName" && t.Name != "name" {
				c.column = t.Name
			}
			return c
		}
	}
	keys := []string{c.key}
	// Entra's template names the attribute in brackets, after a label in any language.
	if match := bracketed.FindStringSubmatch(header); match != nil {
		// It asks whether to block the account, and calls that accountEnabled.
		keys = append(keys, strings.Replace(squeeze(match[1]), "accountenabled", "blocksignin", 1))
	}
	for _, c.key = range append(keys, squeeze(asides.ReplaceAllString(header, ""))) {
		if c.known = byHeader[c.key]; c.column != "" {
			break
		}
	}
	return c
}

// Matches reports whether a key of Options.Map stands for a header.
func Matches(key, header string) bool {
	return trim(key) == trim(header) || squeeze(key) == squeeze(header) && squeeze(key) != ""
}

// score counts the known columns, and is zero unless one of them says who a row is about.
func (o Options) score(cells []string) int {
	const longestHeader = 200
	if isAddressRow(cells) {
		return 1
	}
	found := map[string]bool{}
	for _, cell := range cells {
		// In squeezing, a whole row with another delimiter could pass for one name.
		if len(cell) <= longestHeader && !strings.ContainsAny(trim(cell), ",;\t|") {
			found[o.recognise(cell).column] = true
		}
	}
	delete(found, "")
	if !found[columnUID] && !found[columnDN] && !found[columnUPN] && !found[columnMail] {
		return 0
	}
	return len(found)
}

// layout is what a header row says.
type layout struct {
	columns []column
	vendor  string // whose list it is, if that shows
}

func (o Options) layoutOf(header []string) layout {
	var l layout
	keys := map[string]bool{}
	for _, cell := range header {
		c := o.recognise(cell)
		l.columns, keys[c.key], keys[squeeze(cell)] = append(l.columns, c), true, true
	}
	for _, v := range vendors {
		if l.vendor == "" && !slices.ContainsFunc(strings.Fields(v.headers), func(h string) bool { return !keys[squeeze(h)] }) {
			l.vendor = v.name
		}
	}
	l.readInContext(keys)
	best := map[string]*column{}
	for i := range l.columns {
		if c := &l.columns[i]; best[c.column] == nil || c.rank < best[c.column].rank {
			best[c.column] = c
		}
	}
	for i := range l.columns {
		o.settle(&l.columns[i], best[l.columns[i].column], l.vendor)
	}
	if !l.has(columnUID) {
		if c := cmp.Or(l.find(columnUPN), l.find(columnMail)); c != nil && !l.has(columnDN) {
			c.Remark = "its part before the @ is the logon name"
		}
	}
	return l
}

func (l layout) find(name string) *column {
	if i := slices.IndexFunc(l.columns, func(c column) bool { return c.column == name }); i >= 0 {
		return &l.columns[i]
	}
	return nil
}

func (l layout) has(name string) bool { return l.find(name) != nil }

// readInContext corrects the headers whose meaning depends on the others.
func (l layout) readInContext(keys map[string]bool) {
	given, hasSurname, hasDN := l.find("givenName"), l.has("sn"), l.has(columnDN)
	for i := range l.columns {
		switch c := &l.columns[i]; {
		case c.Mapped:
		case surnameBesideGivenName[c.key] && given != nil && !englishGivenName[given.key] && !hasSurname:
			c.column = "sn"
		case givenNameBesideSurname[c.key] && hasSurname && given == nil:
			c.column = "givenName"
		case c.key == "name" && l.vendor == activeDirectory && hasDN && keys["objectclass"]:
			c.column, c.Remark = columnLeftOut, "the dn gives it"
		case c.key == "employeeid" && keys["employeenumber"]:
			c.column = "employeeID"
		}
	}
}

// settle decides what becomes of a column. Of those with its meaning, best has the best header.
func (o Options) settle(c, best *column, vendor string) {
	if c.column == "" {
		c.column = c.Header
		switch {
		case c.Header == "", o.Schema.Attribute(strings.Split(c.Header, ";")[0]) != nil, o.Knows != nil && o.Knows(c.Header):
		case vendor != "":
			c.column, c.Remark = columnLeftOut, "Ambit has no place for this column of "+vendor
		default:
			c.Unknown = true
		}
		best = c
	}
	c.typ = o.Schema.Attribute(c.column)
	single := c.typ != nil && c.typ.SingleValue && c.column != columnDisabled && c.column != columnLocked ||
		c.column == columnUID || c.column == columnDN || c.column == columnPassword || c.column == "manager"
	if single && c.rank > best.rank {
		c.column, c.Remark = columnLeftOut, `the column "`+best.Header+`" gives `+c.column
	}
	switch special, isSpecial := becomes[c.column]; {
	case isSpecial:
		c.Attribute, c.Remark = special[0], special[1]
	case c.column != columnLeftOut:
		c.Attribute = c.column
	}
}
