package directory

import (
	"slices"
	"strings"

	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

const (
	subschemaDN = "cn=Subschema"

	// By these, tools decide to use Active Directory's attributes and rules.
	capabilityActiveDirectory = "1.2.840.113556.1.4.800"
	functionalLevel2008R2     = "4"
)

// publicEntry returns the root DSE or the subschema entry, which need no bind, or nil for any other name.
func publicEntry(v *viewer, name schema.Name, scope Scope, frontEnd []Attribute) *store.Entry {
	switch {
	case len(name) == 0 && scope == ScopeBase:
		return rootDSE(v, frontEnd)
	case len(name) == 1 && strings.EqualFold(name[0].Text, subschemaDN):
		return subschema(v)
	}
	return nil
}

func rootDSE(v *viewer, frontEnd []Attribute) *store.Entry {
	e, suffix := &store.Entry{}, v.env.suffix.String()
	e.Set(attrClass, "top")
	e.Set(builtin("namingContexts"), suffix)
	e.Set(builtin("subschemaSubentry"), subschemaDN)
	e.Set(builtin("defaultNamingContext"), suffix)
	e.Set(builtin("rootDomainNamingContext"), suffix)
	e.Set(builtin("supportedCapabilities"), capabilityActiveDirectory)
	e.Set(builtin("highestCommittedUSN"), decimal(int64(v.Sequence())))
	e.Set(builtin("currentTime"), adTimestamp(v.now.Unix()))
	e.Set(builtin("isSynchronized"), ldapTrue)
	for _, level := range []string{"domainFunctionality", "forestFunctionality", "domainControllerFunctionality"} {
		e.Set(builtin(level), functionalLevel2008R2)
	}
	for _, a := range frontEnd {
		if t := v.Schema().Attribute(a.Name); t != nil {
			e.Set(t, a.Values...)
		}
	}
	return e
}

func subschema(v *viewer) *store.Entry {
	e, published := &store.Entry{RDN: subschemaDN}, v.Schema().Published()
	e.Set(attrClass, "top", "subentry", "subschema", "extensibleObject")
	e.Set(attrCN, "Subschema")
	e.Set(builtin("ldapSyntaxes"), published.Syntaxes...)
	e.Set(builtin("matchingRules"), published.MatchingRules...)
	e.Set(builtin("matchingRuleUse"), published.MatchingRuleUses...)
	e.Set(builtin("attributeTypes"), published.AttributeTypes...)
	e.Set(builtin("objectClasses"), published.ObjectClasses...)
	e.Set(builtin("createTimestamp"), timestamp(v.Raw.Container(place.SuffixID).Created.At))
	// Browsers cache the schema by this time, and it can change only with a start.
	e.Set(builtin("modifyTimestamp"), timestamp(v.env.started.Unix()))
	e.Set(builtin("subschemaSubentry"), subschemaDN)
	e.Set(attrEntryDN, subschemaDN)
	return e
}

func matchesPublic(e *store.Entry, f filter.Filter, s *schema.Schema) bool {
	test := filter.Compile(f, s)
	return test.Eval(func(t *filter.Test) filter.Result {
		if slices.ContainsFunc(e.Attrs, func(a store.Attr) bool {
			return t.Applies(a.Description) && slices.ContainsFunc(a.Values, t.Matches)
		}) {
			return filter.True
		}
		return filter.False
	}) == filter.True
}

func searchPublic(v *viewer, e *store.Entry, req *SearchRequest, emit func(*Entry) error) error {
	if req.Assertion != nil && !matchesPublic(e, *req.Assertion, v.Schema()) {
		return proto.ErrAssertion
	}
	if req.Scope == ScopeOne || req.Scope == ScopeChildren || !matchesPublic(e, req.Filter, v.Schema()) {
		return nil
	}
	s := newSelection(v, req.Attributes, req.TypesOnly)
	if e.RDN == "" && s.lists != 0 {
		// Active Directory gives all of the root DSE for "*", and its tools count on that.
		s.lists = withStar | withPlus
	}
	s.begin(e.RDN)
	for _, a := range e.Attrs {
		if s.wants(a.Description) {
			s.add(a.Description, a.Values)
		}
	}
	return emit(&s.out)
}
