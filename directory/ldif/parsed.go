package ldif

import "strings"

// Parsed is as much of a record as could be read, with what is to be said about it.
type Parsed struct {
	*Record          // never nil; with a fault of the whole record it may have only its Line
	Faults  []Remark // what could not be read
	Notes   []Remark // how it differs from the text

	lines []line
}

// Remark is about one value of a record, or about all of it.
type Remark struct {
	Line      int
	Attribute string // "" for the whole record
	Text      string
	Detail    string // what varies from case to case; never a secret
}

// Broken reports whether a fault concerns the whole record.
func (p Parsed) Broken() bool {
	for _, fault := range p.Faults {
		if fault.Attribute == "" {
			return true
		}
	}
	return false
}

// Names yields the name and the number of each line of an LDIF record that could be read.
func (p Parsed) Names(yield func(name string, line int) bool) {
	for _, l := range p.lines {
		name, _, found := strings.Cut(l.text, ":")
		if found && !l.faulty && !yield(strings.TrimRight(name, " "), l.number) {
			return
		}
	}
}

// LinesOf returns the line of each value of an attribute. It returns none for a row of a list, which has one line.
func (p Parsed) LinesOf(attribute string) (lines []int) {
	for name, line := range p.Names {
		if sameName(name, attribute) {
			lines = append(lines, line)
		}
	}
	return lines
}
