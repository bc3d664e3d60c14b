package soap

import (
	"strconv"
	"strings"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/ad"
	"example.com/ambit/internal/api"
)

// The fields that say where a record is.
const (
	domainField = "DOMAIN"
	ouField     = "ORGANIZATIONAL_UNIT"
)

// field is one value of a record. Values are canonical text, and empty where the field is unset.
type field struct {
	name      string // without the kind's prefix
	typ       valueType
	attribute string // what read needs of the entry, if anything

	read  func(*record) string                                           // nil for a secret
	write func(value string, in *invocation) ([]directory.Change, error) // nil if it is read-only

	filtered  bool // the directory can match a term on the attribute itself
	list      bool // its value is several, joined by commas
	onRequest bool // a record has it only where it is asked for
}

func replace(attribute string, values ...string) []directory.Change {
	return []directory.Change{{Op: directory.ChangeReplace, Attribute: directory.Attribute{Name: attribute, Values: values}}}
}

// plainField shows an attribute's first value, and replaces them all.
func plainField(name string, typ valueType, attribute string) field {
	return field{
		name: name, typ: typ, attribute: attribute, filtered: true,
		read: func(r *record) string { return r.first(attribute) },
		write: func(value string, _ *invocation) ([]directory.Change, error) {
			return replace(attribute, nonEmpty(value)...), nil
		},
	}
}

func flagField(name, attribute string) field {
	return field{
		name: name, typ: booleanType, attribute: attribute,
		read: func(r *record) string { return strconv.FormatBool(r.first(attribute) == "TRUE") },
		write: func(value string, _ *invocation) ([]directory.Change, error) {
			return replace(attribute, strings.ToUpper(value)), nil
		},
	}
}

// computedField is read-only.
func computedField(name string, typ valueType, attribute string, read func(*record) string) field {
	return field{name: name, typ: typ, attribute: attribute, read: read}
}

// fixedField stands for a setting that Ambit lacks. Clients send it, so it takes the one value that means what Ambit does.
func fixedField(name, only string) field {
	f := computedField(name, textType, "", func(*record) string { return only })
	f.write = func(value string, in *invocation) ([]directory.Change, error) {
		if value != "" && value != only {
			return nil, refuse(notSupported, "%s%s can only be %s", in.prefix, name, only)
		}
		return nil, nil
	}
	return f
}

func readOnly(f field) field {
	f.write = nil
	return f
}

func onRequest(f field) field {
	f.onRequest = true
	return f
}

func timestampField(name, attribute string) field {
	return computedField(name, timeType, attribute, func(r *record) string {
		at, err := time.Parse("20060102150405Z", r.first(attribute))
		if err != nil {
			return ""
		}
		return formatTime(at)
	})
}

// fileTimeField shows a time of Active Directory's kind.
func fileTimeField(name, attribute string) field {
	return computedField(name, timeType, attribute, func(r *record) string {
		if at, set := r.fileTime(attribute); set {
			return formatTime(at)
		}
		return ""
	})
}

func (r *record) fileTime(attribute string) (at time.Time, set bool) {
	ticks, _ := strconv.ParseInt(r.first(attribute), 10, 64) // an absent one is 0, which means never
	return ad.Time(ticks)
}

// commonFields are those of every kind.
var commonFields = []field{
	computedField(domainField, textType, "", func(r *record) string { return r.tree.domainOf(r.DN) }),
	plainField("DESCRIPTION", textType, "description"),
	timestampField("CREATE_TIME", "createTimestamp"),
	timestampField("MODIFY_TIME", "modifyTimestamp"),
}

// parentField is the OU that a user or an authenticator sits in.
var parentField = computedField(ouField, textType, "", func(r *record) string {
	_, parent := api.SplitDN(r.DN)
	return r.tree.pathOf(parent)
})
