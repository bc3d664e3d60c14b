package soap

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"example.com/ambit/directory"
)

// pageSize is how many entries are held at once. Fields that need a search of their own get it between two pages.
const pageSize = 500

const maxTerms = 256

var errManyTerms = refuse(invalidData, "a query takes at most %d terms, and as many domains in a list and fields to show", maxTerms)

// query is a query operation as a search, and what remains to be done with its entries.
type query struct {
	kind   *kind
	search directory.SearchRequest
	terms  []term // those that no filter expresses
	fields []field
	ldap   []string // attributes to show
}

func (k *kind) query(c *call, r *Request) error {
	if len(r.attributes) > maxTerms || len(r.fieldSet) > maxTerms {
		return errManyTerms
	}
	q := &query{kind: k, search: directory.SearchRequest{
		Base: c.tree.suffix, Scope: directory.ScopeSubtree, Filter: and(k.filter), PageSize: pageSize,
	}}
	for _, a := range r.attributes {
		if err := q.addTerm(a); err != nil {
			return err
		}
	}
	if err := q.choose(r.fieldSet); err != nil {
		return err
	}
	q.narrow(c.tree)
	return q.run(c, r.options)
}

// readable returns the field with an attributeID.
func (q *query) readable(id string) (field, error) {
	name, prefixed := strings.CutPrefix(id, q.kind.prefix())
	f := q.kind.field(name)
	if !prefixed || f == nil || f.read == nil {
		return field{}, refuse(invalidData, "a query takes no field %.64q", id)
	}
	return *f, nil
}

func (q *query) addTerm(a attribute) error {
	f := field{typ: textType, filtered: true}
	var isLDAP bool
	var err error
	if f.attribute, isLDAP = ldapName(a.id); !isLDAP {
		if f, err = q.readable(a.id); err != nil {
			return err
		}
	}
	value, err := f.typ.canonical(a)
	if err != nil {
		return err
	}
	t := newTerm(f, value, a.negative)
	if len(t.patterns) > maxTerms {
		return errManyTerms
	}
	if f.filtered {
		q.search.Filter.Children = append(q.search.Filter.Children, t.filter())
	} else {
		q.terms = append(q.terms, t)
	}
	return nil
}

// choose reads the fieldSet.
func (q *query) choose(ids []string) error {
	if len(ids) == 0 {
		q.fields = q.kind.usualFields()
	}
	for _, id := range ids {
		if description, ok := ldapName(id); ok {
			q.ldap = append(q.ldap, description)
			continue
		}
		f, err := q.readable(id)
		if err != nil {
			return err
		}
		q.fields = append(q.fields, f)
	}
	q.search.Attributes = slices.Concat(q.kind.attributes(), q.ldap)
	return nil
}

// narrow keeps the search to where its records can be: in the domain or OU that the terms name, if they name one.
func (q *query) narrow(t tree) {
	if q.kind.atTop {
		q.search.Scope = directory.ScopeOne
		return
	}
	exactly := func(name string) string {
		for _, term := range q.terms {
			if term.field.name == name && !term.negative && len(term.patterns) == 1 && term.patterns[0].isExact() {
				return term.patterns[0].text
			}
		}
		return ""
	}
	if domain := exactly(domainField); domain != "" {
		if base, err := t.containerDN(domain, exactly(ouField)); err == nil {
			q.search.Base = base
		}
	}
}

func (q *query) run(c *call, options queryOptions) error {
	deadline, skipped, seen := time.Now().Add(c.TimeLimit), 0, map[[sha256.Size]byte]bool{}
	for {
		q.search.TimeLimit = time.Until(deadline)
		if q.search.TimeLimit <= 0 {
			return &directory.Error{Fault: directory.TimeLimitExceeded, Message: "the query takes too long: narrow it, or ask for fewer rows"}
		}
		page, next, err := c.search(q.search)
		if err != nil {
			return err
		}
		for _, r := range page {
			row, matches := q.row(r, options)
			switch {
			case r.err != nil:
				return r.err
			case !matches, options.distinct && isRepeat(seen, row):
			case options.count:
				c.reply.count++
			case skipped < options.offset:
				skipped++
			default:
				c.reply.count++
				if err := c.reply.addRow(row); err != nil || c.reply.count == options.rows {
					return err
				}
			}
		}
		if next == nil {
			return nil
		}
		q.search.After = next
	}
}

// row returns what is shown of a record, if it matches.
func (q *query) row(r *record, options queryOptions) (row []attribute, matches bool) {
	if slices.ContainsFunc(q.terms, func(t term) bool { return !t.matches(r) }) {
		return nil, false
	}
	if options.count && !options.distinct {
		return nil, true
	}
	return append(r.show(q.kind, q.fields), r.showLDAP(q.ldap)...), true
}

func isRepeat(seen map[[sha256.Size]byte]bool, row []attribute) bool {
	var text []byte
	for _, a := range row {
		text = fmt.Appendf(text, "%q%q", a.id, a.value)
	}
	sum := sha256.Sum256(text)
	repeat := seen[sum]
	seen[sum] = true
	return repeat
}
