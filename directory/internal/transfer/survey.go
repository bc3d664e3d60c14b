package transfer

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"maps"
	"slices"
	"strings"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/foreign"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/ldif"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/userlist"
)

// survey is what an import knows of its files before it stores anything. Names are as in the files.
type survey struct {
	records     int
	complete    bool
	firstChange int // from this ordinal on, records are taken in order; -1 if there is none

	attributes, classes map[string]*nameCount  // by name as written
	shared              schema.Name            // the ending of all names
	bases               map[string]*baseCount  // the dc= and o= endings, by their keys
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

type baseCount struct {
	name  schema.Name
	count int
}

type namedRecord struct {
	fileRecord
	name schema.Name
}

var errSchemaOnline = proto.Refuse(proto.Unwilling, "schema is added offline, by the owner of the files")

// prepare reads the schema files, surveys the others, and works out what becomes of names.
func (im *importer) prepare(ctx context.Context, known *schema.Schema) error {
	if _, valid := dateOrders[im.DateOrder]; !valid {
		return proto.Refuse(proto.BadRequest, "the order of dates is dmy or mdy")
	}
	if err := im.readSchemaFiles(ctx); err != nil {
		return err
	}
	names := &nameParser{schema: im.definitions.Resolve(known).Schema}
	im.listSchema, im.dateOrders = names.schema, make([]userlist.DateOrder, len(im.Files))
	im.survey = survey{
		firstChange: -1, attributes: map[string]*nameCount{}, classes: map[string]*nameCount{}, bases: map[string]*baseCount{},
		hasChildren: map[string]bool{}, parents: map[string]namedRecord{}, highestRID: map[string]uint32{},
	}
	records, stale := 0, false
	if err := im.each(ctx, "reading", func(it fileRecord) error {
		records++
		switch {
		case foreign.IsTombstone(it.Record):
		case isSchemaRecord(it) && im.offline:
			im.definitions.CollectRecord(it.file, it.Parsed)
			stale = true
		case !isSchemaRecord(it):
			if stale {
				names.schema, stale = im.definitions.Resolve(known).Schema, false
			}
			im.survey.add(it, names, im.SkipInvalid)
		}
		return nil
	}); err != nil {
		return err
	}
	im.survey.records, im.survey.complete = records, true
	if records == 0 && len(im.Files) > 0 {
		return proto.Refuse(proto.BadRequest, "%s holds no records", im.Files[0].Name)
	}
	if err := cmp.Or(im.checkMap(), im.resolveBase(ctx, names.schema)); err != nil {
		return err
	}
	return im.findParents(ctx, names)
}

// checkMap finds a header that is mapped and that no list has, which is most likely a slip.
func (im *importer) checkMap() error {
	for _, header := range slices.Sorted(maps.Keys(im.Map)) {
		matches := func(c userlist.ColumnUse) bool { return userlist.Matches(header, c.Header) }
		if !slices.ContainsFunc(im.lists, func(list ImportList) bool { return slices.ContainsFunc(list.Columns, matches) }) {
			return proto.Refuse(proto.BadRequest, "the column %.100q is mapped, and no list has it", header)
		}
	}
	return nil
}

func (im *importer) readSchemaFiles(ctx context.Context) error {
	const maxBytes = 32 << 20
	for _, f := range im.SchemaFiles {
		if !im.offline {
			return errSchemaOnline
		}
		if err := im.withContent(ctx, f, func(content *bufio.Reader) error {
			decoded, err := im.decode(content, f.Name)
			if err != nil {
				return err
			}
			text, err := io.ReadAll(io.LimitReader(decoded, maxBytes+1))
			if err != nil {
				return err
			} else if len(text) > maxBytes {
				return proto.Refuse(proto.BadRequest, "%s is larger than 32 MiB: is it a schema file?", f.Name)
			}
			im.definitions.Collect(f.Name, string(text))
			return nil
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

// isActiveDirectory reports whether the files are an export of one. Each holds many attributes that are of no use elsewhere.
func (s *survey) isActiveDirectory() bool {
	return s.attributes["objectCategory"] != nil || s.attributes["sAMAccountType"] != nil || s.attributes["uSNCreated"] != nil
}

// add passes over a record's faults, which storing it will meet.
func (s *survey) add(it fileRecord, names *nameParser, countBases bool) {
	if !it.isEntry() && s.firstChange < 0 {
		s.firstChange = it.ordinal
	}
	name, parentKey, err := names.parse(it.DN)
	if !foreign.IsSubentry(it.Record) {
		for _, a := range it.allAttributes {
			s.see(it, name, a)
		}
	}
	s.relative = s.relative || it.relative
	if err != nil || it.relative {
		return
	}
	if !s.named {
		s.named, s.shared = true, name
	}
	s.shared = sharedEnding(s.shared, name)
	if base := baseOf(name); countBases && base != nil {
		key := base.Key()
		s.bases[key] = cmp.Or(s.bases[key], &baseCount{name: base})
		s.bases[key].count++
	}
	if s.inOrder(it) {
		return
	}
	// Those further up count too, since the files may lack the ones between.
	for above := name[1:]; !s.hasChildren[parentKey]; parentKey = above.Key() {
		s.hasChildren[parentKey] = true
		above = above[min(1, len(above)):]
	}
	if looksLikeParent(it, name) {
		s.keepParent(it, name)
	}
}

// looksLikeParent only saves findParents a reading of the files.
func looksLikeParent(it fileRecord, name schema.Name) bool {
	if name[0].AVAs[0].Type != attr.CN {
		return isContainerName(name[0])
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
	is := func(name string) bool { return len(a.Name) == len(name) && strings.EqualFold(a.Name, name) }
	count := func(seen map[string]*nameCount, name string, index int) {
		if seen[name] == nil {
			lines := append(it.LinesOf(a.Name), it.Line)
			seen[strings.Clone(name)] = &nameCount{first: position(it.file, lines[min(index, len(lines)-1)])}
		}
		seen[name].count++
	}
	if !it.isRow || !is(attr.MemberOf.Name) {
		count(s.attributes, a.Name, 0)
	}
	for i, value := range a.Values {
		switch {
		case is(attr.Class.Name):
			if class := strings.TrimSpace(value); class != "" {
				count(s.classes, class, i)
			}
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

// findParents leaves in parents the records that others lie below.
func (im *importer) findParents(ctx context.Context, names *nameParser) error {
	s := &im.survey
	if im.from != nil {
		s.hasChildren[im.from.Key()] = true
	}
	maps.DeleteFunc(s.parents, func(key string, _ namedRecord) bool { return !s.hasChildren[key] })
	// What lies above all entries is not one of them.
	if missing := len(s.hasChildren) - len(s.parents) - max(len(s.shared), 1); missing <= 0 {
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
