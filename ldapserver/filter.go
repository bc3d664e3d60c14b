package ldapserver

import (
	"example.com/ambit/directory/filter"
	"example.com/ambit/internal/ber"
)

const (
	constructedFilter = ber.Context | ber.Constructed

	tagAnd        = constructedFilter | byte(filter.And)
	tagOr         = constructedFilter | byte(filter.Or)
	tagNot        = constructedFilter | byte(filter.Not)
	tagEqual      = constructedFilter | byte(filter.Equal)
	tagSubstrings = constructedFilter | byte(filter.Substrings)
	tagGreater    = constructedFilter | byte(filter.GreaterOrEqual)
	tagLess       = constructedFilter | byte(filter.LessOrEqual)
	tagPresent    = ber.Context | byte(filter.Present)
	tagApprox     = constructedFilter | byte(filter.Approx)
	tagExtensible = constructedFilter | byte(filter.Extensible)

	tagNumberMask = 0x1f
)

var errMalformedFilter = refuse(protocolError, "malformed filter")

// filterDecoder decodes one search filter within the server's limits.
type filterDecoder struct {
	server *Server
	items  int // below the outermost one
}

func (d *filterDecoder) decode(from *reader, f *filter.Filter, depth int) error {
	if limit := d.server.cfg.Limits.MaxFilterDepth; depth > limit {
		return d.server.exceeded(limitFilterDepth, adminLimitExceeded, "the filter is nested more than %d deep", limit)
	}
	tag, content := from.Next()
	r := ber.NewReader(content)
	f.Op = filter.Op(tag & tagNumberMask)
	var err error
	switch tag {
	case tagAnd, tagOr, tagNot:
		err = d.decodeChildren(&r, f, depth)
	case tagEqual, tagGreater, tagLess, tagApprox:
		f.Attribute, f.Value = r.Read(ber.OctetString), r.Read(ber.OctetString)
	case tagSubstrings:
		err = d.decodeSubstrings(&r, f)
	case tagPresent:
		f.Attribute = content
	case tagExtensible:
		decodeExtensible(&r, f)
	default:
		if tag&(ber.Context|ber.Application) != ber.Context || f.Op <= filter.Extensible {
			return errMalformedFilter
		}
		// A kind from a later standard is Undefined, as is a match with neither rule nor type.
		f.Op = filter.Extensible
	}
	if err == nil && r.Failed() {
		return errMalformedFilter
	}
	return err
}

// reserve counts items before there is memory for them.
func (d *filterDecoder) reserve(items int) error {
	d.items += items
	if limit := d.server.cfg.Limits.MaxFilterItems; d.items >= limit {
		return d.server.exceeded(limitFilterItems, adminLimitExceeded, "the filter has more than %d items", limit)
	}
	return nil
}

func (d *filterDecoder) decodeChildren(r *reader, f *filter.Filter, depth int) error {
	count := countChildren(*r)
	if f.Op == filter.Not && count != 1 {
		return errMalformedFilter
	}
	if err := d.reserve(count); err != nil || count == 0 {
		return err
	}
	f.Children = make([]filter.Filter, count)
	for i := range f.Children {
		if err := d.decode(r, &f.Children[i], depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (d *filterDecoder) decodeSubstrings(r *reader, f *filter.Filter) error {
	f.Attribute = r.Read(ber.OctetString)
	parts := r.Enter(ber.Sequence)
	count := countChildren(parts)
	if err := d.reserve(count); err != nil {
		return err
	}
	f.Initial, _ = parts.Optional(ber.Context)
	for parts.Peek() == ber.Context|1 {
		f.Any = append(f.Any, parts.Read(ber.Context|1))
	}
	f.Final, _ = parts.Optional(ber.Context | 2)
	if count == 0 || parts.More() || parts.Failed() {
		return errMalformedFilter
	}
	return nil
}

func decodeExtensible(r *reader, f *filter.Filter) {
	f.Rule, _ = r.Optional(ber.Context | 1)
	f.Attribute, _ = r.Optional(ber.Context | 2)
	f.Value = r.Read(ber.Context | 3)
	f.DNAttributes = r.Peek() == ber.Context|4 && r.Bool(ber.Context|4)
	if f.Rule == "" && f.Attribute == "" {
		r.Fail()
	}
}
