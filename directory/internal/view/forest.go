package view

import (
	"iter"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/store"
)

// DomainsCalled yields the domains with a name, oldest first. Only the domains of a forest share one: a UPN suffix.
func (r Raw) DomainsCalled(name string) iter.Seq[*store.Container] {
	return func(yield func(*store.Container) bool) {
		for domain := range r.Domains {
			if r.hasValue(attr.CN, DomainNames(domain.Entry), name) && !yield(domain) {
				return
			}
		}
	}
}

// DomainCalled returns the domain with that name, UPN suffix or NetBIOS name, or nil.
// Of several, that is the oldest that has it as its first suffix, or else the oldest.
func (r Raw) DomainCalled(name string) (found *store.Container) {
	for domain := range r.DomainsCalled(name) {
		if found == nil || !r.isFirstSuffixOf(found.Entry, name) && r.isFirstSuffixOf(domain.Entry, name) {
			found = domain
		}
	}
	return found
}

func (r Raw) isFirstSuffixOf(domain *store.Entry, name string) bool {
	return r.hasValue(attr.CN, UPNSuffixes(domain)[:1], name)
}

// IsOnlySuffixOf reports whether a domain has a name as an associatedDomain, and not as its dc or NetBIOS name too.
func (r Raw) IsOnlySuffixOf(domain *store.Entry, name string) bool {
	return r.hasValue(attr.CN, domain.Attr(attr.UPNSuffix).Values, name) &&
		!r.hasValue(attr.CN, domain.Attr(attr.DC).Values, name) && !r.hasValue(attr.CN, domain.Attr(attr.NetBIOS).Values, name)
}
