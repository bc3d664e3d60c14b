package transfer

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/ldif"
	"example.com/ambit/directory/schema"
)

// survey is what an import knows of its files before it stores anything. Names are as in the files.
type survey struct {
	records     int
	complete    bool
	firstChange int // from this ordinal on, records are taken in order; -1 if there is none

	attributes, classes map[string]*nameCount  // by name as written
	shared              schema.Name            // the ending of all names
	named, relative     bool                   // there are records with a DN, and with only an RDN
	hasChildren         map[string]bool        // by the key of the name
	parents             map[string]namedRecord // those of them that the files hold
	firstAdministrator  schema.Name            // if the files are an export
	highestRID          map[string]uint32      // by the SID of its domain
}

type nameCount struct {
	first string
	count int
}

type namedRecord struct {
	fileRecord
	name schema.Name
}

var errSchemaOnline = proto.Refuse(proto.Unwilling, "schema is added offline, by the owner of the files")

// prepare reads the schema files, surveys the others, and works out what becomes of names.
func (im *importer) prepare(ctx context.Context, known *schema.Schema) error {
	if err := im.readSchemaFiles(); err != nil {
		return err
	}
	names := &nameParser{}
	extend := func() error {
		attributes, classes, err := im.definitions.Beyond(known)
		if err == nil {
			names.schema, err = known.Extend(attributes, classes)
		}
		return err
	}
	if err := extend(); err != nil {
		return err
	}
	im.survey = survey{
		firstChange: -1, attributes: map[string]*nameCount{}, classes: map[string]*nameCount{},
		hasChildren: map[string]bool{}, parents: map[string]namedRecord{}, highestRID: map[string]uint32{},
	}
	records := 0
	if err := im.each(ctx, "reading", func(it fileRecord) error {
		records++
		switch {
		case isTombstone(it):
			return nil
		case !isSchemaRecord(it):
			return it.blame(im.survey.add(it, names))
		case !im.offline:
			return it.blame(errSchemaOnline)
		}
		if err := im.definitions.AddRecord(it.file, it.Record); err != nil {
			return err
		}
		return extend()
	}); err != nil {
		return err
	}
	im.survey.records, im.survey.complete = records, true
	if records == 0 && len(im.Files) > 0 {
		return proto.Refuse(proto.BadRequest, "%s holds no records", im.Files[0].Name)
	}
	if unknown := im.survey.unknown(names.schema); len(unknown) > 0 && !im.DropUnknown {
		return proto.Refuse(proto.UndefinedAttribute, "the schema lacks these:\n  %s", strings.Join(unknown, "\n  "))
	}
	if err := im.resolveBase(names.schema); err != nil {
		return err
	}
	return im.findParents(ctx, names)
}

func (im *importer) readSchemaFiles() error {
	const maxBytes = 32 << 20
	for _, f := range im.SchemaFiles {
		if !im.offline {
			return errSchemaOnline
		}
		if err := im.withText(f, func(r io.Reader) error {
			text, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
			if err != nil {
				return err
			} else if len(text) > maxBytes {
				return proto.Refuse(proto.BadRequest, "%s is larger than 32 MiB: is it a schema file?", f.Name)
			}
			return im.definitions.Read(f.Name, string(text))
		}); err != nil {
			return err
		}
	}
	return nil
}

func isSchemaRecord(it fileRecord) bool {
	const config = "cn=schema,cn=config"
	return strings.EqualFold(it.DN, search.SubschemaDN) || strings.EqualFold(it.DN, "cn=schema") ||
		strings.EqualFold(it.DN[max(0, len(it.DN)-len(config)):], config)
}

func (s *survey) inOrder(it fileRecord) bool {
	return s.firstChange >= 0 && it.ordinal >= s.firstChange
}

func (s *survey) add(it fileRecord, names *nameParser) error {
	if !it.isEntry() && s.firstChange < 0 {
		s.firstChange = it.ordinal
	}
	name, parentKey, err := names.parse(it.DN)
	if err != nil {
		return err
	}
	for _, change := range it.Changes {
		s.see(it, name, change.Attribute)
	}
	for _, a := range it.Attributes {
		s.see(it, name, a)
	}
	if it.relative {
		s.relative = true
		return nil
	}
	if !s.named {
		s.named, s.shared = true, name
	}
	s.shared = sharedEnding(s.shared, name)
	if !s.inOrder(it) {
		s.hasChildren[parentKey] = true
		if looksLikeParent(it, name) {
			s.keepParent(it, name)
		}
	}
	return nil
}

// looksLikeParent only saves findParents a reading of the files.
func looksLikeParent(it fileRecord, name schema.Name) bool {
	if t := name[0].AVAs[0].Type; t != attr.CN {
		return slices.Contains([]string{"dc", "ou", "o", "c", "l", "st"}, t.Name)
	}
	return slices.ContainsFunc(it.Attributes, func(a ldif.Attribute) bool {
		return slices.Contains(a.Values, "container") || slices.Contains(a.Values, "nsContainer")
	})
}

func (s *survey) keepParent(it fileRecord, name schema.Name) {
	if _, twice := s.parents[name.Key()]; !twice {
		s.parents[name.Key()] = namedRecord{it, name}
	}
}

func (s *survey) see(it fileRecord, name schema.Name, a ldif.Attribute) {
	countName(s.attributes, a.Name, it)
	is := func(name string) bool { return len(a.Name) == len(name) && strings.EqualFold(a.Name, name) }
	for _, value := range a.Values {
		switch {
		case is(attr.Class.Name):
			countName(s.classes, strings.TrimSpace(value), it)
		case is(nameRole) && value == roleFirst:
			s.firstAdministrator = name
		case is(attr.SID.Name):
			if domain, rid, ok := ad.SplitSID(readSID(value)); ok {
				s.highestRID[domain] = max(s.highestRID[domain], rid)
			}
		default:
			return
		}
	}
}

func countName(seen map[string]*nameCount, name string, it fileRecord) {
	if seen[name] == nil {
		seen[strings.Clone(name)] = &nameCount{first: it.where()}
	}
	seen[name].count++
}

// unknown describes each attribute and class that is neither in the schema nor a vendor's own.
func (s *survey) unknown(known *schema.Schema) (lines []string) {
	describe := func(what string, seen map[string]*nameCount, isUnknown func(string) bool) {
		for _, name := range slices.Sorted(maps.Keys(seen)) {
			if isUnknown(name) {
				lines = append(lines, fmt.Sprintf("%s: %s %s (%d in all)", seen[name].first, what, printable(name), seen[name].count))
			}
		}
	}
	describe("object class", s.classes, func(name string) bool {
		_, vendors := vendorClasses[strings.ToLower(name)]
		return known.Class(name) == nil && !vendors
	})
	describe("attribute", s.attributes, func(name string) bool { return useOf(known, name, false).unknown })
	return lines
}

// findParents leaves in parents the records that others lie below.
func (im *importer) findParents(ctx context.Context, names *nameParser) error {
	s := &im.survey
	if im.from != nil {
		s.hasChildren[im.from.Key()] = true
	}
	maps.DeleteFunc(s.parents, func(key string, _ namedRecord) bool { return !s.hasChildren[key] })
	missing := len(s.hasChildren) - len(s.parents)
	if len(s.shared) > 0 && s.hasChildren[s.shared[1:].Key()] {
		missing-- // what lies above all entries is not one of them
	}
	if missing <= 0 {
		return nil
	}
	return im.each(ctx, "finding containers", func(it fileRecord) error {
		if !it.relative && !s.inOrder(it) && !isSchemaRecord(it) {
			if name, _, err := names.parse(it.DN); err == nil && s.hasChildren[name.Key()] {
				s.keepParent(it, name)
			}
		}
		return nil
	})
}
