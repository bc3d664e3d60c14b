package search

import (
	"slices"
	"strconv"

	"github.com/google/uuid"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// listing says which attribute lists bring a derived attribute, beside its name.
type listing uint8

const (
	withStar listing = 1 << iota
	withPlus
	withADStar // with "*" on an entry that was given a class of Active Directory's
	onBare     // also shown on a container that is seen as a bare path

	asInAD = withPlus | withADStar
)

// valuesFunc appends an attribute's values for an entry to out.
type valuesFunc func(v *view.Viewer, e *store.Entry, out []string) []string

// derived is an attribute that is worked out when it is read. It hides a stored one of its type.
type derived struct {
	typ     *schema.AttributeType
	listing listing
	values  valuesFunc
}

var (
	derivedAttributes []*derived
	derivedByType     = map[*schema.AttributeType]*derived{}
)

// The tables refer to functions that read them, so they cannot be initialised in place.
func init() {
	derivedAttributes = slices.Concat(accountAttributes(), adAttributes(), stateAttributes(), policyAttributes(), operationalAttributes())
	for _, d := range derivedAttributes {
		derivedByType[d.typ] = d
	}
}

// one makes a valuesFunc of a function that returns the single value, or "" for none.
func one(value func(v *view.Viewer, e *store.Entry) string) valuesFunc {
	return func(v *view.Viewer, e *store.Entry, out []string) []string {
		if text := value(v, e); text != "" {
			return append(out, text)
		}
		return out
	}
}

// ofAccount is one for an attribute that only accounts have.
func ofAccount(value func(v *view.Viewer, e *store.Entry) string) valuesFunc {
	return one(func(v *view.Viewer, e *store.Entry) string {
		if e.Kind != place.Account {
			return ""
		}
		return value(v, e)
	})
}

// ofUser is ofAccount for an attribute that a contact lacks in Active Directory.
func ofUser(value func(v *view.Viewer, e *store.Entry) string) valuesFunc {
	return ofAccount(func(v *view.Viewer, e *store.Entry) string {
		if storedADClass(v, e) == classContact {
			return ""
		}
		return value(v, e)
	})
}

func accountAttributes() []*derived {
	return []*derived{
		{attr.Role, withStar, ofAccount(func(v *view.Viewer, e *store.Entry) string {
			return string(v.Target(e).Role())
		})},
		{attr.Level, withStar, ofAccount(func(v *view.Viewer, e *store.Entry) string {
			if e.Value(attr.Level) == "" {
				return ""
			}
			return strconv.Itoa(v.Env.Policy.Level(v.Target(e)))
		})},
		{attr.Locked, withStar, ofAccount(func(v *view.Viewer, e *store.Entry) string { return attr.Boolean(v.ShownLock(e) != 0) })},
		{attr.LockCount, withStar, ofAccount(func(v *view.Viewer, e *store.Entry) string {
			return strconv.FormatUint(v.Lock(e).Count, 10)
		})},
		{attr.MemberOf, withStar | withPlus, func(v *view.Viewer, e *store.Entry, out []string) []string {
			if len(e.Groups) == 0 {
				return out
			}
			return slices.AppendSeq(out, v.References(attr.MemberOf, view.GroupsOf(e)))
		}},
	}
}

func operationalAttributes() []*derived {
	return []*derived{
		{attr.UUID, withPlus | onBare, one(func(_ *view.Viewer, e *store.Entry) string { return uuid.UUID(e.UUID).String() })},
		{attr.EntryDN, withPlus | onBare, one((*view.Viewer).DNOrEmpty)},
		{attr.Builtin("structuralObjectClass"), withPlus | onBare, one(func(v *view.Viewer, e *store.Entry) string {
			if class := v.StructuralClass(e); class != nil {
				return class.Name
			}
			return ""
		})},
		{attr.Builtin("subschemaSubentry"), withPlus | onBare, one(func(*view.Viewer, *store.Entry) string { return SubschemaDN })},
		{attr.Builtin("hasSubordinates"), withPlus | onBare, one(func(v *view.Viewer, e *store.Entry) string {
			return attr.Boolean(countSeen(v, e, 1) > 0)
		})},
		{attr.Builtin("numSubordinates"), withPlus | onBare, one(func(v *view.Viewer, e *store.Entry) string {
			return strconv.Itoa(countSeen(v, e, -1))
		})},
		{attr.Builtin("createTimestamp"), withPlus, one(func(_ *view.Viewer, e *store.Entry) string { return attr.Timestamp(e.Created.At) })},
		{attr.Builtin("modifyTimestamp"), withPlus, one(func(_ *view.Viewer, e *store.Entry) string { return attr.Timestamp(e.Modified.At) })},
		{attr.Builtin("creatorsName"), withPlus, one(func(v *view.Viewer, e *store.Entry) string { return v.DNOrEmpty(v.Follow(e.Created.By)) })},
		{attr.Builtin("modifiersName"), withPlus, one(func(v *view.Viewer, e *store.Entry) string { return v.DNOrEmpty(v.Follow(e.Modified.By)) })},
	}
}

// countSeen counts the children that the viewer sees, and stops at limit.
func countSeen(v *view.Viewer, e *store.Entry, limit int) int {
	n := 0
	if c := v.Raw.Container(e.ID); c != nil {
		for child := range v.Children(c, 0) {
			if _, ok := v.See(child); ok {
				n++
				if n == limit {
					break
				}
			}
		}
	}
	return n
}

// IsDerived reports whether an attribute is worked out when it is read.
func IsDerived(t *schema.AttributeType) bool { return derivedByType[t] != nil }

// DerivedValues returns the values of such an attribute as the viewer reads them.
func DerivedValues(v *view.Viewer, e *store.Entry, t *schema.AttributeType) []string {
	return derivedByType[t].values(v, e, nil)
}
