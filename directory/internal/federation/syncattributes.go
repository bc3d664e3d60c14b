package federation

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/upstream"
)

// CheckAttributes says which of the names cannot be synced beside the usual attributes.
func CheckAttributes(s *schema.Schema, names []string) error {
	var faults []error
	for _, name := range names {
		t := s.Attribute(localName(name))
		switch {
		case !dn.ValidType(name) || t == nil && strings.Contains(name, "."):
			faults = append(faults, fmt.Errorf("%q is not the name of an attribute", name))
		case t == nil && !strings.HasPrefix(strings.ToLower(name), "ambit"):
		case t == nil || attr.IsSecret(t) || !attr.IsCopied(t) && !isPlainReference(t) && !isStatus(t) && attr.Via(t) == 0 && t != attr.Class:
			faults = append(faults, fmt.Errorf("%s is never taken from an upstream: it is a secret, or Ambit keeps it itself", name))
		}
	}
	return errors.Join(faults...)
}

// isPlainReference reports whether an attribute names entries, and has no rules of its own.
func isPlainReference(t *schema.AttributeType) bool {
	return t.HoldsDN() && !attr.IsLocal(t) && !attr.IsReadOnly(t) && attr.ReservedType(t) == nil
}

func isSyncedReference(a store.Attr) bool { return len(a.Refs) > 0 && isPlainReference(a.Type) }

// prepareAttributes defines the configured attributes that the schema lacks, and returns all that are read as references.
func (r *syncRun) prepareAttributes(ctx context.Context) (references []string, err error) {
	var missing []string
	references = upstream.ReferenceAttributes()
	if err := r.look(ctx, func(v *view.Viewer) error {
		for _, name := range r.source.Attributes {
			t := v.Schema().Attribute(localName(name))
			if t == nil && !slices.ContainsFunc(missing, func(other string) bool { return strings.EqualFold(other, name) }) {
				missing = append(missing, name)
			} else if t != nil && isPlainReference(t) && !slices.Contains(references, t.Name) {
				references = append(references, t.Name)
			}
		}
		return CheckAttributes(v.Schema(), r.source.Attributes)
	}); err != nil || len(missing) == 0 {
		return references, err
	}
	_, err = r.transact(ctx, direct, func(w *syncWriter) error { return w.defineAsText(missing) })
	return references, err
}

// defineAsText adds attributes to the schema. Each has an OID that follows from its name, under the arc for UUIDs.
func (w *syncWriter) defineAsText(names []string) error {
	added := w.Raw.Additions()
	added.AttributeTypes = slices.Clone(added.AttributeTypes)
	for _, name := range names {
		if w.Schema().Attribute(name) != nil {
			continue // the sync of another domain has just done it
		}
		id := uuid.NewSHA1(uuid.NameSpaceX500, []byte(strings.ToLower(name)))
		added.AttributeTypes = append(added.AttributeTypes, fmt.Sprintf(
			"( 2.25.%s NAME '%s' EQUALITY caseIgnoreMatch SUBSTR caseIgnoreSubstringsMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.15 )",
			new(big.Int).SetBytes(id[:]), name))
	}
	w.Event.Action, w.Event.Message = "schema", "defined "+strings.Join(names, ", ")
	w.changes = append(w.changes, SyncChange{Action: "modify", DN: search.SubschemaDN, Attributes: names})
	return w.SetAdditions(added)
}
