package federation

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
)

// syncedClasses are those whose required attributes are all fetched.
var syncedClasses = strings.Fields(`top person organizationalPerson inetOrgPerson user account posixAccount
	group groupOfNames groupOfUniqueNames posixGroup organizationalUnit container`)

// localName returns the attribute that takes the values of one of the upstream's. The schema has streetAddress as another name of street.
func localName(name string) string {
	if strings.EqualFold(name, "unixHomeDirectory") {
		return "homeDirectory"
	}
	return name
}

// fill replaces an entry's upstream attributes, except references and what syncAccountStatus sets. A value that cannot be kept is a conflict.
func (w *syncWriter) fill(e *store.Entry, o *upstream.Object) {
	hidden := o.Hidden()
	if len(hidden) > 0 {
		w.conflict(o.DN, "the lookup account cannot read its "+strings.Join(hidden, ", ")+", so what is known of that stays: try ambit upstream check")
	}
	nameless := slices.Contains(hidden, attr.SAM.Name)
	e.Attrs = slices.DeleteFunc(e.Attrs, func(a store.Attr) bool {
		stays := a.Type == attr.SID && o.Value(attr.SID.Name) == "" || a.Type == attr.UID && nameless
		return !attr.IsLocal(a.Type) && !a.Type.HoldsDN() && !isStatus(a.Type) && !stays
	})
	e.Attrs = slices.Grow(e.Attrs, len(o.Values)+2)
	classes := slices.DeleteFunc(slices.Clone(syncedClasses), func(class string) bool { return !o.HasClass(class) })
	if o.HasClass("builtinDomain") {
		classes = append(classes, "container")
	}
	e.Set(attr.Class, classes...)
	e.Set(attr.Synced, attr.True)
	// Backwards, streetAddress comes before street, and unixHomeDirectory before homeDirectory.
	names := slices.AppendSeq(make([]string, 0, len(o.Values)), maps.Keys(o.Values))
	slices.Sort(names)
	for _, name := range slices.Backward(names) {
		w.copyValues(e, o, name)
	}
	w.allowAttributes(e)
	upn := e.Value(attr.UPN)
	if _, suffix, _ := view.CutAddress(upn); upn != "" && !w.HasValue(attr.CN, view.UPNSuffixes(w.Raw.Container(w.run.domain).Entry), suffix) {
		e.Set(attr.UPN)
		if suffix == "" {
			w.conflict(o.DN, "its userPrincipalName is left out: it has no suffix")
		} else {
			w.conflict(o.DN, "its userPrincipalName is left out: add "+suffix+" to the domain's associatedDomain")
		}
	}
}

// copyValues adds one attribute of an object to its entry.
func (w *syncWriter) copyValues(e *store.Entry, o *upstream.Object, name string) {
	plain, _, _ := strings.Cut(name, ";")
	t := attr.StoredAs(e.Kind, w.Schema().Attribute(localName(plain)))
	if t == nil || !attr.IsCopied(t) {
		return // it is read for another purpose
	}
	d, err := w.Schema().Describe(t.Name + name[len(plain):])
	if err != nil || attr.IsMisplaced(e.Kind, t) || d.Options != "" && attr.ReservedType(t) != nil {
		w.conflict(o.DN, fmt.Sprintf("its %s%s is left out: no such entry can have that here", t.Name, name[len(plain):]))
		return
	}
	a := attr.Of(e, d)
	var met map[string]bool // only where there are several
	if given := len(a.Values) + len(o.Values[name]); given > 1 {
		met = make(map[string]bool, given)
		for _, value := range a.Values {
			met[w.Normal(t, value)] = true
		}
	}
	for _, value := range o.Values[name] {
		switch {
		case w.Schema().Validate(t, value) != nil:
			w.conflict(o.DN, fmt.Sprintf("a value of its %s is left out: it does not fit the attribute's syntax here", t.Name))
		case met == nil:
			a.Values = o.Values[name]
		case met[w.Normal(t, value)]:
		case t.SingleValue && len(a.Values) > 0:
			w.conflict(o.DN, fmt.Sprintf("a value of its %s is left out: the attribute takes one value here", t.Name))
		default:
			a.Values, met[w.Normal(t, value)] = append(slices.Clip(a.Values), value), true
		}
	}
	e.Put(a)
}

// allowAttributes stands in for the upstream's other classes, where those that are synced do not allow all that an entry has.
func (w *syncWriter) allowAttributes(e *store.Entry) {
	if edit.CheckClasses(w.Viewer, e) == nil {
		return
	}
	classes := e.Attr(attr.Class).Values
	e.Set(attr.Class, append(slices.Clip(classes), "extensibleObject")...)
	if edit.CheckClasses(w.Viewer, e) != nil {
		e.Set(attr.Class, classes...) // the fault is another
	}
}
