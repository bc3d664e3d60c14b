package search

import (
	"slices"
	"strings"

	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

const (
	// SubschemaDN names the entry that publishes the schema.
	SubschemaDN = "cn=Subschema"

	// By these, tools decide to use Active Directory's attributes and rules.
	capabilityActiveDirectory = "1.2.840.113556.1.4.800"
	functionalLevel2008R2     = "4"
)

// publicEntry returns the root DSE or the subschema entry, which need no bind, or nil for any other name.
func publicEntry(v *view.Viewer, name schema.Name, scope Scope, frontEnd []proto.Attribute) *store.Entry {
	switch {
	case len(name) == 0 && scope == ScopeBase:
		return rootDSE(v, frontEnd)
	case len(name) == 1 && strings.EqualFold(name[0].Text, SubschemaDN):
		return subschema(v)
	}
	return nil
}

func rootDSE(v *view.Viewer, frontEnd []proto.Attribute) *store.Entry {
	e, suffix := &store.Entry{}, v.Env.Suffix.String()
	e.Set(attr.Class, "top")
	e.Set(attr.Builtin("namingContexts"), suffix)
	e.Set(attr.Builtin("subschemaSubentry"), SubschemaDN)
	e.Set(attr.Builtin("defaultNamingContext"), suffix)
	e.Set(attr.Builtin("rootDomainNamingContext"), suffix)
	e.Set(attr.Builtin("supportedCapabilities"), capabilityActiveDirectory)
	e.Set(attr.Builtin("highestCommittedUSN"), attr.Decimal(int64(v.Sequence())))
	e.Set(attr.Builtin("currentTime"), attr.ADTimestamp(v.Now.Unix()))
	e.Set(attr.Builtin("isSynchronized"), attr.True)
	for _, level := range []string{"domainFunctionality", "forestFunctionality", "domainControllerFunctionality"} {
		e.Set(attr.Builtin(level), functionalLevel2008R2)
	}
	for _, a := range frontEnd {
		if t := v.Schema().Attribute(a.Name); t != nil {
			e.Set(t, a.Values...)
		}
	}
	return e
}

func subschema(v *view.Viewer) *store.Entry {
	e, published := &store.Entry{RDN: SubschemaDN}, v.Schema().Published()
	e.Set(attr.Class, "top", "subentry", "subschema", "extensibleObject")
	e.Set(attr.CN, "Subschema")
	e.Set(attr.Builtin("ldapSyntaxes"), published.Syntaxes...)
	e.Set(attr.Builtin("matchingRules"), published.MatchingRules...)
	e.Set(attr.Builtin("matchingRuleUse"), published.MatchingRuleUses...)
	e.Set(attr.Builtin("attributeTypes"), published.AttributeTypes...)
	e.Set(attr.Builtin("objectClasses"), published.ObjectClasses...)
	e.Set(attr.Builtin("createTimestamp"), attr.Timestamp(v.Raw.Container(place.SuffixID).Created.At))
	// Browsers cache the schema by this time, and it can change only with a start.
	e.Set(attr.Builtin("modifyTimestamp"), attr.Timestamp(v.Env.Started.Unix()))
	e.Set(attr.Builtin("subschemaSubentry"), SubschemaDN)
	e.Set(attr.EntryDN, SubschemaDN)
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

func searchPublic(v *view.Viewer, e *store.Entry, req *SearchRequest, emit func(*proto.Entry) error) error {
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
