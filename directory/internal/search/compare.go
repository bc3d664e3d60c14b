package search

import (
	"cmp"
	"strings"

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
	name, nameErr := v.Schema().ParseName(req.DN)
	if nameErr != nil && !strings.HasPrefix(req.DN, "<") {
		return false, nameErr
	}
	described, err := checkAssertion(v, equals)
	if err != nil {
		return false, err
	}
	var has func(filter.Filter) bool
	if public := publicEntry(v, name, ScopeBase, nil); public != nil && nameErr == nil {
		has = func(f filter.Filter) bool { return matchesPublic(public, f, v.Schema()) }
		if req.Assertion != nil && !has(*req.Assertion) {
			return false, proto.ErrAssertion
		}
	} else if err := admit(); err != nil {
		return false, err
	} else if e, err := findBase(v, req.DN, name, nameErr); err != nil {
		return false, err
	} else if has, err = comparer(v, e, described, req.Assertion); err != nil {
		return false, err
	}
	equal = has(equals)
	if !equal && !has(present) {
		return false, proto.Refuse(proto.NoSuchAttribute, "the entry has no %.128s", cmp.Or(described.String(), req.Attribute))
	}
	return equal, nil
}

func checkAssertion(v *view.Viewer, equals filter.Filter) (schema.Description, error) {
	described, err := v.Schema().Describe(equals.Attribute)
	switch {
	case v.Schema().IsAbsent(equals.Attribute):
		return described, nil
	case err != nil:
		return described, err
	case described.Type.Equality == nil:
		return described, proto.Refuse(proto.InappropriateMatching, "%s has no equality rule", described)
	case described.Type.HoldsDN() && strings.HasPrefix(equals.Value, "<"):
	case filter.Compile(equals, v.Schema()).Invalid, v.Schema().NamesUnknownClass(described.Type, equals.Value):
		return described, proto.Refuse(proto.InvalidSyntax, "the value does not fit the syntax of %s", described)
	}
	return described, nil
}

func comparer(v *view.Viewer, e view.VisibleEntry, described schema.Description, assertion *filter.Filter) (func(filter.Filter) bool, error) {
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
