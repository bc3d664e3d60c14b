package federation

import (
	"context"
	"fmt"
	"slices"

	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/place"
)

// findDomain creates the domain if it is absent.
func (r *syncRun) findDomain(ctx context.Context) error {
	_, err := r.transact(ctx, rehearsed, func(w *syncWriter) error {
		r.horizon = w.Stamp.Sequence - 1
		for domain := range w.Raw.Domains {
			if r.svc.sourceOfDomain(w.Viewer, domain) == r.source {
				r.domain = domain.ID
				return nil
			}
		}
		return w.createDomain()
	})
	if err != nil {
		return fmt.Errorf("the domain %s cannot be created: %w", r.source.Domain, err)
	}
	return nil
}

func (w *syncWriter) createDomain() error {
	name, err := w.Schema().ParseName("dc=" + dn.Escape(w.run.source.Domain))
	if err != nil {
		return err
	}
	e := w.NewEntry(place.Domain, place.SuffixID, name[0].Text)
	e.Set(attr.Class, "top", "domain")
	w.AddNaming(e, name[0])
	if err := w.CheckDomainNames(e); err != nil {
		return err
	}
	w.run.domain = e.ID
	w.save(nil, e, nil)
	w.actAsUpstream()
	return nil
}

// learnNames teaches the domain the upstream's names. It forgets none: accounts may still use them.
func (w *syncWriter) learnNames(names upstream.Domain) {
	old := w.Raw.Container(w.run.domain).Entry
	e := old.Clone()
	var taken []string
	learn := func(t *schema.AttributeType, name string) {
		values := e.Attr(t).Values
		if name == "" || w.HasValue(t, values, name) || t.SingleValue && len(values) > 0 {
			return
		}
		if w.isNameTaken(t, name) || w.Schema().Validate(t, name) != nil {
			taken = append(taken, name)
			return
		}
		e.Set(t, append(slices.Clip(values), name)...)
	}
	for _, suffix := range names.UPNSuffixes {
		learn(attr.UPNSuffix, suffix)
	}
	learn(attr.NetBIOS, names.NetBIOSName)
	w.save(old, e, nil)
	if len(taken) > 0 {
		w.conflict("dc="+w.run.source.Domain, fmt.Sprintf("the names %q belong to another domain, or are not valid", taken))
	}
}

// isNameTaken lets the domains of a forest share a UPN suffix.
func (w *syncWriter) isNameTaken(t *schema.AttributeType, name string) bool {
	for other := range w.Raw.DomainsCalled(name) {
		_, wasSynced := fullReads.Get(w.Raw.View, view.DocumentKey(other.ID)) // a command may have attached just this upstream
		shares := t == attr.UPNSuffix && w.Raw.IsOnlySuffixOf(other.Entry, name) && (wasSynced || w.run.svc.Backs(w.Viewer, other.ID))
		if other.ID != w.run.domain && !shares {
			return true
		}
	}
	return false
}

// Backs reports whether a domain has an upstream.
func (svc *Service) Backs(v *view.Viewer, domain place.ID) bool {
	return svc.sourceOfDomain(v, v.Raw.Container(domain)) != nil
}

// pathOf returns an entry's DN without that of its domain.
func pathOf(v *view.Viewer, e *store.Entry) string {
	name := v.DN(e)
	return name[:len(name)-len(v.Raw.Container(v.Above(e).Domain()).DN)-1]
}
