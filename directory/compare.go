package directory

import (
	"context"

	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/schema"
	"example.com/ambit/internal/place"
)

// Compare reports whether an entry, as the caller sees it, has a value.
func (d *Directory) Compare(ctx context.Context, c *Caller, req CompareRequest) (equal bool, err error) {
	equals := filter.Filter{Op: filter.Equal, Attribute: req.Attribute, Value: req.Value}
	present := filter.Filter{Op: filter.Present, Attribute: req.Attribute}
	err = d.inspect(ctx, func(v *viewer) error {
		name, err := v.Schema().ParseName(req.DN)
		if err != nil {
			return err
		}
		attr, err := v.checkAssertion(equals)
		if err != nil {
			return err
		}
		var has func(filter.Filter) bool
		if public := v.publicEntry(name, ScopeBase, nil); public != nil {
			has = func(f filter.Filter) bool { return matchesPublic(public, f, v.Schema()) }
			if req.Assertion != nil && !has(*req.Assertion) {
				return errAssertion
			}
		} else if has, err = v.comparer(c, name, attr, req.Assertion); err != nil {
			return err
		}
		equal = has(equals)
		if !equal && !has(present) {
			return refuse(NoSuchAttribute, "the entry has no %s", attr)
		}
		return nil
	})
	return equal, d.auditRead(ctx, c, "compare", req.DN, err)
}

func (v *viewer) checkAssertion(equals filter.Filter) (schema.Description, error) {
	attr, err := v.Schema().Describe(equals.Attribute)
	switch {
	case err != nil:
		return attr, err
	case attr.Type.Equality == nil:
		return attr, refuse(InappropriateMatching, "%s has no equality rule", attr)
	case filter.Compile(equals, v.Schema()).Invalid:
		return attr, refuse(InvalidSyntax, "the value does not fit the syntax of %s", attr)
	}
	return attr, nil
}

func (v *viewer) comparer(c *Caller, name schema.Name, attr schema.Description, assertion *filter.Filter) (func(filter.Filter) bool, error) {
	if err := v.admitReader(c); err != nil {
		return nil, err
	}
	e, err := v.find(name)
	if err != nil {
		return nil, err
	}
	if err := v.assert(assertion, e); err != nil {
		return nil, err
	}
	if isSecret(attr.Type) {
		return nil, refuse(Denied, "%s cannot be compared: bind with it instead", attr.Type.Name)
	}
	return func(f filter.Filter) bool {
		// Applications that ask an empty group about a member expect "false", not an error.
		isEmptyGroup := f.Op == filter.Present && e.Kind == place.Group && attr == plain(attrMember)
		return isEmptyGroup || v.newMatcher(f).matches(e)
	}, nil
}
