package search

import (
	"cmp"

	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/place"
)

// Compare reports whether an entry has a value. It calls admit as a search does.
func Compare(v *view.Viewer, admit func() error, req proto.CompareRequest) (equal bool, err error) {
	equals := filter.Filter{Op: filter.Equal, Attribute: req.Attribute, Value: req.Value}
	present := filter.Filter{Op: filter.Present, Attribute: req.Attribute}
	name, err := v.Schema().ParseName(req.DN)
	if err != nil {
		return false, err
	}
	described, err := checkAssertion(v, equals)
	if err != nil {
		return false, err
	}
	var has func(filter.Filter) bool
	if public := publicEntry(v, name, ScopeBase, nil); public != nil {
		has = func(f filter.Filter) bool { return matchesPublic(public, f, v.Schema()) }
		if req.Assertion != nil && !has(*req.Assertion) {
			return false, proto.ErrAssertion
		}
	} else if err := admit(); err != nil {
		return false, err
	} else if has, err = comparer(v, name, described, req.Assertion); err != nil {
		return false, err
	}
	equal = has(equals)
	if !equal && !has(present) {
		return false, proto.Refuse(proto.NoSuchAttribute, "the entry has no %s", described)
	}
	return equal, nil
}

func checkAssertion(v *view.Viewer, equals filter.Filter) (schema.Description, error) {
	described, err := v.Schema().Describe(equals.Attribute)
	switch {
	case err != nil:
		return described, err
	case described.Type.Equality == nil:
		return described, proto.Refuse(proto.InappropriateMatching, "%s has no equality rule", described)
	case filter.Compile(equals, v.Schema()).Invalid:
		return described, proto.Refuse(proto.InvalidSyntax, "the value does not fit the syntax of %s", described)
	}
	return described, nil
}

func comparer(v *view.Viewer, name schema.Name, described schema.Description, assertion *filter.Filter) (func(filter.Filter) bool, error) {
	e, err := v.Find(name)
	if err != nil {
		return nil, err
	}
	if err := Assert(v, assertion, e); err != nil {
		return nil, err
	}
	if attr.IsSecret(described.Type) {
		return nil, proto.Refuse(proto.Denied, "%s cannot be compared: bind with it instead", described.Type.Name)
	}
	return func(f filter.Filter) bool {
		// Applications that ask an empty group about a member expect "false", not an error.
		isEmptyGroup := f.Op == filter.Present && e.Kind == place.Group && described == attr.Plain(attr.Member)
		return isEmptyGroup || newMatcher(v, f).matches(e)
	}, nil
}

// Assert refuses an entry that does not match an assertion, which may be nil.
func Assert(v *view.Viewer, assertion *filter.Filter, e view.VisibleEntry) error {
	if assertion == nil {
		return nil
	}
	m := newMatcher(v, *assertion)
	m.maxSteps = maxAssertionSteps
	if e.Entry == nil || !m.matches(e) {
		return cmp.Or[error](m.stopped, proto.ErrAssertion)
	}
	return nil
}

// ReadBack fills in r, which may be nil, with the entry as the viewer sees it.
func ReadBack(v *view.Viewer, r *proto.Readback, e view.VisibleEntry) {
	if r == nil {
		return
	}
	r.Entry = nil
	if e.Entry != nil {
		r.Entry = newSelection(v, r.Attributes, false).render(e)
	}
}
