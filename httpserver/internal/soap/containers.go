package soap

import (
	"slices"
	"strconv"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/filter"
)

var domains = &kind{
	noun: "domain", stem: "DOMAIN",
	filter: equal("objectCategory", "domain"), atTop: true,
	key: []string{domainField}, place: []string{domainField},
	fields: slices.Concat(commonFields, []field{
		{
			name: "DOMAIN_ALT_SUFFIX", typ: textType, attribute: "associatedDomain", list: true,
			read: func(r *record) string { return strings.Join(r.values("associatedDomain"), ",") },
			write: func(value string, _ *invocation) ([]directory.Change, error) {
				return replace("associatedDomain", splitList(value)...), nil
			},
		},
		computedField("MASTERDOMAIN", booleanType, "", func(r *record) string {
			return strconv.FormatBool(strings.EqualFold(r.tree.domainOf(r.DN), "master"))
		}),
	}),
	locate:   locateContainer,
	name:     nameContainer,
	defaults: func(string) []directory.Attribute { return class("domain") },
}

var ous = &kind{
	noun: "OU", stem: "ORGUNIT",
	// The classes are indexed. The category keeps out a suffix or a domain that has one of them.
	filter: and(
		filter.Filter{Op: filter.Or, Children: []filter.Filter{equal("objectClass", "organizationalUnit"), equal("objectClass", "container")}},
		equal("objectCategory", "organizationalUnit"),
	),
	key: []string{domainField, ouField}, place: []string{domainField, ouField},
	fields: slices.Concat([]field{
		computedField(ouField, textType, "", func(r *record) string { return r.tree.pathOf(r.DN) }),
	}, commonFields),
	locate: locateContainer,
	name:   nameContainer,
	defaults: func(name string) []directory.Attribute {
		if isNamedBy(firstRDN(name), "cn") {
			return class("container")
		}
		return class("organizationalUnit")
	},
}

func class(name string) []directory.Attribute {
	return []directory.Attribute{{Name: "objectClass", Values: []string{name}}}
}

func nameContainer(t tree, place arguments) (string, error) {
	if err := place.require(domainField); err != nil {
		return "", err
	}
	return t.containerDN(place.value(domainField), place.value(ouField))
}

func locateContainer(t tree, key arguments) (directory.SearchRequest, error) {
	name, err := nameContainer(t, key)
	return directory.SearchRequest{Base: name, Scope: directory.ScopeBase, Filter: and()}, err
}

// nameLeaf returns the name function of a kind whose RDN is an attribute with the value of a field.
func nameLeaf(attribute, field string) func(tree, arguments) (string, error) {
	return func(t tree, place arguments) (string, error) {
		parent, err := nameContainer(t, place)
		return attribute + "=" + dn.Escape(place.value(field)) + "," + parent, err
	}
}
