package soap

import (
	"cmp"
	"slices"

	"example.com/ambit/directory"
)

const (
	serialField = "SERNO"
	holderField = "ASSIGNED_USERID"
	graceField  = "GRACE_PERIOD_DAYS"

	assignedTo = "ambitAssignedTo"
)

var authenticators = &kind{
	noun: "authenticator", stem: "DIGIPASS",
	filter: equal("objectClass", "ambitAuthenticator"),
	key:    []string{serialField}, place: []string{serialField, domainField, ouField},
	fields: slices.Concat([]field{readOnly(plainField(serialField, textType, "ambitSerial")), parentField}, commonFields, []field{
		plainField("DPTYPE", textType, "ambitTokenType"),
		computedField("ASSIGN_STATUS", textType, assignedTo, func(r *record) string { return assignment(r.first(assignedTo) != "") }),
		computedField(holderField, textType, assignedTo, readHolder),
		computedField("ASSIGNED_DOMAIN", textType, assignedTo, func(r *record) string { return r.tree.domainOf(r.first(assignedTo)) }),
	}),
	// A serial is unique across domains.
	locate: func(t tree, key arguments) (directory.SearchRequest, error) {
		return directory.SearchRequest{Base: t.suffix, Scope: directory.ScopeSubtree, Filter: equal("ambitSerial", key.value(serialField))}, nil
	},
	name:     nameLeaf("ambitSerial", serialField),
	defaults: func(string) []directory.Attribute { return class("ambitAuthenticator") },
}

var authenticatorCommands = map[string]command{
	"ASSIGN":   {[]string{holderField, graceField}, assign},
	"UNASSIGN": always(replace(assignedTo)),
}

func assignment(assigned bool) string {
	if assigned {
		return "Assigned"
	}
	return "Unassigned"
}

func readHolder(r *record) string {
	holder := r.first(assignedTo)
	if holder == "" {
		return ""
	}
	return cmp.Or(r.related(directory.SearchRequest{Base: holder, Scope: directory.ScopeBase, Filter: and()}, "uid")...)
}

// authenticatorSerials lists those of a user's authenticators that the caller sees.
func (r *record) authenticatorSerials() []string {
	if r.serials == nil {
		search := directory.SearchRequest{Base: r.tree.suffix, Scope: directory.ScopeSubtree, Filter: equal(assignedTo, r.DN)}
		r.serials = new(r.related(search, "ambitSerial"))
	}
	return *r.serials
}

func readHasAuthenticator(r *record) string {
	serials := r.authenticatorSerials()
	if r.err != nil {
		return ""
	}
	return assignment(len(serials) > 0)
}

// assign takes the domain as the user's. By default that is the authenticator's.
func assign(in *invocation) error {
	if cmp.Or(in.value(graceField), "0") != "0" {
		return refuse(notSupported, "there is no grace period: %s%s can only be 0", in.prefix, graceField)
	}
	if err := in.require(holderField); err != nil {
		return err
	}
	holder, err := users.find(in.call, arguments{fields: map[string]string{
		userField:   in.value(holderField),
		domainField: cmp.Or(in.value(domainField), in.tree.domainOf(in.record.DN)),
	}})
	if err != nil {
		return err
	}
	// An add, unlike a replace, cannot take the authenticator from whoever got it in the meantime.
	err = in.modify([]directory.Change{{Op: directory.ChangeAdd, Attribute: directory.Attribute{Name: assignedTo, Values: []string{holder.DN}}}})
	if hasFault(err, directory.ConstraintViolation) && in.record.first(assignedTo) != "" {
		return refuse(notAvailable, "the authenticator is assigned already")
	}
	return err
}
