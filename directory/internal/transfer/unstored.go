package transfer

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
)

// noteUnstored tells of each attribute and class of the files that is not stored as it is written.
func (l *loader) noteUnstored() {
	var unknown []string
	tell := func(text, what string, seen map[string]*nameCount, name string) {
		line := fmt.Sprintf("%s: %s %s (%d in all)", seen[name].first, what, printable(name), seen[name].count)
		if text == noteUnknown && !l.DropUnknown && !l.SkipInvalid && !l.survey.isActiveDirectory() {
			unknown = append(unknown, line)
		} else if text != "" {
			l.addNote(note{text, line}, true)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(l.survey.classes)) {
		tell(l.fateOfClass(name), "object class", l.survey.classes, name)
	}
	for _, name := range slices.Sorted(maps.Keys(l.survey.attributes)) {
		tell(l.fateOfAttribute(name), "attribute", l.survey.attributes, name)
	}
	for _, list := range l.lists {
		for i, c := range list.Columns {
			if t := l.Schema().Attribute(c.Attribute); t != nil && t != attr.MemberOf && !l.useOf(c.Attribute).isUsed() {
				list.Columns[i].Attribute, list.Columns[i].Remark = "", "Ambit works it out"
			}
		}
	}
	if len(unknown) > 0 {
		l.faults = append(l.faults, fault{proto.Refuse(proto.UndefinedAttribute, "the schema lacks these:\n  %s", strings.Join(unknown, "\n  ")), -1, 0})
	}
}

const (
	noteUnknown = "left out: not in the schema"
	noteVendors = "left out: another server keeps it for itself, or Ambit works it out"
)

func (l *loader) fateOfClass(name string) string {
	substitute, vendors := l.vendorClass(name)
	switch {
	case vendors && substitute == "":
		return noteVendors
	case vendors:
		return "class replaced by " + substitute
	case l.Schema().Class(name) == nil:
		return noteUnknown
	}
	return ""
}

func (l *loader) fateOfAttribute(name string) string {
	switch u := l.useOf(name); {
	case u.unknown:
		return noteUnknown
	case u.state != nil && !l.offline && !u.state.offlineOnly && !attr.IsSecret(u.Type):
		return "left out: only an offline import keeps it"
	case u.Type != nil || u.state != nil || l.restoring:
		return ""
	case u.flag != nil:
		return "left out, but for whether it bars the account"
	}
	return noteVendors
}
