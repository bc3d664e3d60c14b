package soap

import (
	"slices"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/schema"
)

// kind is a kind of record.
type kind struct {
	noun   string
	stem   string        // "USER" for USERFLD_ and USERCMD_
	filter filter.Filter // matches its entries
	atTop  bool          // they sit directly under the suffix
	fields []field

	key   []string // the fields that name a record
	place []string // the fields that make its DN, which MOVE changes

	// locate returns the search for the record that the key names.
	locate func(tree, arguments) (directory.SearchRequest, error)
	// name returns the DN that the place fields make.
	name func(tree, arguments) (string, error)
	// defaults returns the attributes of a new entry whose class is not given.
	defaults func(dn string) []directory.Attribute
}

func (k *kind) prefix() string { return k.stem + "FLD_" }

func (k *kind) field(name string) *field {
	if i := slices.IndexFunc(k.fields, func(f field) bool { return f.name == name }); i >= 0 {
		return &k.fields[i]
	}
	return nil
}

// usualFields are what a record shows unless others are asked for.
func (k *kind) usualFields() []field {
	return slices.DeleteFunc(slices.Clone(k.fields), func(f field) bool { return f.read == nil || f.onRequest })
}

// attributes lists all that the fields read.
func (k *kind) attributes() (names []string) {
	for _, f := range k.fields {
		names = append(names, nonEmpty(f.attribute)...)
	}
	return names
}

// find returns the record that a key names. One that is unseen gives the same error as one that is absent.
func (k *kind) find(c *call, key arguments) (*record, error) {
	if err := key.require(k.key...); err != nil {
		return nil, err
	}
	search, err := k.locate(c.tree, key)
	if err != nil {
		return nil, err
	}
	search.Filter, search.Attributes = and(search.Filter, k.filter), k.attributes()
	found, _, err := c.search(search)
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, refuse(notFound, "there is no such %s", k.noun)
	}
	return found[0], nil
}

// record is an entry as the caller sees it.
type record struct {
	*call
	directory.Entry
	serials *[]string // of a user's authenticators, once they are looked up
	err     error     // of a search that a field needed
}

// search returns one page. A base that is absent, or that no entry can have, holds no records.
func (c *call) search(request directory.SearchRequest) (page []*record, next *directory.Cursor, err error) {
	next, err = c.Directory.Search(c.ctx, c.Caller, request, func(e *directory.Entry) error {
		r := &record{call: c, Entry: directory.Entry{DN: e.DN}}
		for _, a := range e.Attributes {
			r.Attributes = append(r.Attributes, directory.Attribute{Name: a.Name, Values: slices.Clone(a.Values)})
		}
		page = append(page, r)
		return nil
	})
	if hasFault(err, directory.NoSuchEntry, directory.InvalidDN) {
		return nil, nil, nil
	}
	return page, next, err
}

func hasFault(err error, faults ...directory.Fault) bool {
	return err != nil && slices.Contains(faults, directory.FaultOf(err))
}

// related returns the first value of an attribute from each entry that a search finds.
func (r *record) related(request directory.SearchRequest, attribute string) (values []string) {
	request.Attributes = []string{attribute}
	found, _, err := r.search(request)
	if err != nil {
		r.err = err
	}
	for _, other := range found {
		values = append(values, other.first(attribute))
	}
	return values
}

func (r *record) values(attribute string) []string {
	for _, a := range r.Attributes {
		if strings.EqualFold(a.Name, attribute) {
			return a.Values
		}
	}
	return nil
}

func (r *record) first(attribute string) string {
	if values := r.values(attribute); len(values) > 0 {
		return values[0]
	}
	return ""
}

// show returns the fields that are set. Look at r.err afterwards.
func (r *record) show(k *kind, fields []field) (row []attribute) {
	for _, f := range fields {
		if value := f.read(r); value != "" {
			row = append(row, attribute{id: k.prefix() + f.name, value: value, typ: f.typ})
		}
	}
	return row
}

// showLDAP returns each value of the attributes, under the names that they were asked by.
func (r *record) showLDAP(descriptions []string) (row []attribute) {
	for _, description := range descriptions {
		stored := description
		name, _, _ := strings.Cut(description, ";")
		if t := schema.Builtin().Attribute(name); t != nil {
			stored = t.Name + description[len(name):]
		}
		values := r.values(stored)
		if values == nil {
			values = r.values(stored + ";binary") // a certificate comes so, also unasked
		}
		for _, value := range values {
			row = append(row, textAttribute(ldapPrefix+description, value))
		}
	}
	return row
}

func equal(attribute, value string) filter.Filter {
	return filter.Filter{Op: filter.Equal, Attribute: attribute, Value: value}
}

func and(all ...filter.Filter) filter.Filter { return filter.Filter{Op: filter.And, Children: all} }

func not(f filter.Filter) filter.Filter {
	return filter.Filter{Op: filter.Not, Children: []filter.Filter{f}}
}
