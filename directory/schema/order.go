package schema

// Order sorts the values of one attribute.
type Order struct {
	schema *Schema
	typ    *AttributeType
	form   form
}

// Order returns the order of an ordering rule that fits t. With a nil rule it
// takes t's own, or else the order of the values as its equality rule sees them.
func (s *Schema) Order(t *AttributeType, rule *MatchingRule) (Order, bool) {
	switch {
	case rule != nil && (rule.kind != ordering || !rule.Fits(t)):
		return Order{}, false
	case rule != nil:
	case t.Ordering != nil:
		rule = t.Ordering
	case t.Equality != nil:
		rule = t.Equality
	default:
		return Order{}, false
	}
	return Order{s, t, rule.form}, true
}

// Key returns the form of a value that Compare takes, if it has one.
func (o Order) Key(value string) (string, bool) { return o.schema.normalize(o.form, o.typ, value) }

// Compare orders two keys.
func (o Order) Compare(a, b string) int { return compare(o.form, a, b) }
