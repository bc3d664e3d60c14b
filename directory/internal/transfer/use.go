package transfer

import (
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/foreign"
	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// vendorClass returns what takes the place of a class, if that is another server's. A class of the
// schema is itself, but for domainDNS and those of 389 DS that would keep an entry from being what it is there.
func (l *loader) vendorClass(name string) (substitute string, vendors bool) {
	class := l.Schema().Class(name)
	if class != nil && (l.restoring || !strings.HasPrefix(name, "ns") && class != schema.Builtin().Class("domainDNS")) {
		return "", false
	}
	substitute, vendors = foreign.Substitute(name)
	return substitute, vendors && (substitute != "" || class == nil)
}

func isTrue(value string) bool { return strings.EqualFold(strings.TrimSpace(value), attr.True) }

// attributeUse is what an import does with an attribute. The zero use drops it.
type attributeUse struct {
	schema.Description               // if it is written as any client would write it
	flag               *foreign.Flag // if it stands for one of Ambit's
	state              *stateReader
	unknown            bool

	name   string // as written
	secret bool   // no message shows its values
}

func (u attributeUse) isUsed() bool { return u.Type != nil || u.flag != nil || u.state != nil }

// bars reports whether the attribute can keep an account from signing in.
func (u attributeUse) bars() bool {
	aspect := attr.AspectOf(place.Account, u.Type)
	return u.flag != nil || aspect == policy.Enablement || aspect == policy.Unlock || u.Type != nil && strings.HasPrefix(u.Type.Name, "shadow")
}

// isVital reports whether an entry without the attribute could do more than with it, or be another entry.
func (u attributeUse) isVital() bool {
	switch {
	case u.bars():
		return true
	case u.Type == attr.Password, u.Type == attr.UnicodePassword, u.Type == attr.UPN, u.Type == attr.Privilege:
		return false
	case u.state != nil:
		return !u.state.optional
	}
	return u.Type != nil && attr.ReservedType(u.Type) != nil && attr.Via(u.Type) == 0
}

// useOf takes an attribute description from a file. In an export, custom schema outranks vendors' names.
func useOf(s *schema.Schema, text string, export bool) attributeUse {
	options := strings.Split(strings.ToLower(text), ";")
	if slices.Contains(options[1:], "deleted") || slices.Contains(options[1:], "deletedattribute") {
		return attributeUse{}
	}
	name := options[0]
	options = slices.DeleteFunc(options[1:], func(option string) bool {
		return strings.HasPrefix(option, "range=") || strings.Contains(option, "csn-")
	})
	if name == "nssshpublickey" && s.Attribute(name) == nil {
		name = "sshPublicKey"
	}
	u := attributeUse{name: text}
	t := s.Attribute(name)
	if t != nil {
		name = strings.ToLower(t.Name)
	}
	u.secret = attr.IsSecret(t) || foreign.SoundsSecret(name)
	if custom := t != nil && schema.Builtin().Attribute(t.OID) != t; !export || !custom || attr.IsReadOnly(t) {
		u.flag, u.state = foreign.FlagNamed(name), stateReaders[name]
	}
	switch {
	case t == nil:
		u.unknown = u.flag == nil && u.state == nil && !foreign.IsOwnAttribute(name)
	case !attr.IsReadOnly(t):
		var err error
		u.Description, err = s.Describe(strings.Join(append([]string{name}, options...), ";"))
		u.unknown = err != nil
	}
	return u
}
