package transfer

import (
	"context"
	"maps"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/schema"
)

// nameParser parses DNs, and remembers their parents, which neighbours in a file share.
type nameParser struct {
	schema  *schema.Schema
	parents map[string]parsedParent
}

type parsedParent struct {
	name schema.Name
	key  string
}

// parse returns a name that is not empty, and the key of its parent.
func (p *nameParser) parse(text string) (schema.Name, string, error) {
	head, tail, _ := strings.Cut(text, ",")
	simple := tail != "" && !strings.ContainsAny(head, `\";`)
	if parent, known := p.parents[tail]; known && simple {
		if leaf, err := p.schema.ParseName(head); err == nil && len(leaf) == 1 {
			return slices.Concat(leaf, parent.name), parent.key, nil
		}
	}
	name, err := p.schema.ParseName(text)
	if err != nil {
		return nil, "", err
	} else if len(name) == 0 {
		return nil, "", proto.Refuse(proto.InvalidDN, "the DN is empty")
	}
	if p.parents == nil || len(p.parents) >= view.MaxRemembered {
		p.parents = map[string]parsedParent{}
	}
	parent := parsedParent{name[1:], name[1:].Key()}
	if simple {
		p.parents[tail] = parent
	}
	return name, parent.key, nil
}

func sharedEnding(a, b schema.Name) schema.Name {
	n := 0
	for n < min(len(a), len(b)) && a[len(a)-1-n].Key == b[len(b)-1-n].Key {
		n++
	}
	return a[len(a)-n:]
}

func endsWith(name, ending schema.Name) bool { return len(sharedEnding(name, ending)) == len(ending) }

// baseOf returns the ending of a name from its first dc= or o= on, or nil.
func baseOf(name schema.Name) schema.Name {
	for i, rdn := range name {
		if t := rdn.AVAs[0].Type; t == attr.DC || t.Name == "o" {
			return name[i:]
		}
	}
	return nil
}

// resolveBase works out which ending of the files' names is replaced by which.
func (im *importer) resolveBase(ctx context.Context, s *schema.Schema) (err error) {
	switch {
	case im.Into == "" && im.survey.relative:
		return proto.Refuse(proto.NamingViolation, "a list of users with no dn column needs a domain or an OU to go into")
	case im.Into == "" && im.From != "":
		return proto.Refuse(proto.NamingViolation, "a base to replace is given, and nothing to replace it with")
	case im.Into == "":
		return nil
	}
	var into string
	if err := im.svc.Read(ctx, im.caller, "import", func(v *view.Viewer) (err error) {
		into, im.intoWarning, err = im.resolveInto(v)
		return err
	}); err != nil {
		return err
	}
	if im.into, err = s.ParseName(into); err != nil || !endsWith(im.into, im.svc.Suffix) {
		return proto.Refuse(proto.InvalidDN, "cannot import into %q: it is not a DN that ends in %s", im.Into, im.svc.Suffix)
	}
	if im.From != "" {
		if im.from, err = s.ParseName(im.From); err != nil || len(im.from) == 0 {
			return proto.Refuse(proto.InvalidDN, "cannot import from %q: it is not a DN", im.From)
		}
		return nil
	}
	im.from = baseOf(im.survey.shared)
	switch bases := im.survey.bases; {
	case im.from != nil || !im.survey.named:
	case len(bases) > 0: // the entries outside the commonest are skipped
		im.from = bases[slices.MaxFunc(slices.Sorted(maps.Keys(bases)), func(a, b string) int { return bases[a].count - bases[b].count })].name
	case im.SkipInvalid:
		im.from = schema.Name{} // the names go below the container as they are
	default:
		return proto.Refuse(proto.NamingViolation, "the entries share no dc= or o= ending: name the base to replace")
	}
	return nil
}

func (im *importer) rebase(name schema.Name) schema.Name {
	if im.from == nil || !endsWith(name, im.from) {
		return name
	}
	return slices.Concat(name[:len(name)-len(im.from)], im.into)
}

// nameOf returns a record's name as written and as it will be.
func (l *loader) nameOf(it fileRecord) (written, name schema.Name, err error) {
	if written, _, err = l.names.parse(it.DN); err != nil {
		return nil, nil, err
	}
	name = l.rebase(written)
	if it.relative {
		name = slices.Concat(written, l.into)
	}
	if !endsWith(name, l.Env.Suffix) {
		return nil, nil, proto.Refuse(proto.NamingViolation, "the name lies outside this directory's suffix, %s", l.Env.Suffix)
	}
	return written, name, nil
}

// rebaseValue returns a DN value as it will be, or as it is if it is no DN.
func (l *loader) rebaseValue(it fileRecord, value string) string {
	if i := strings.LastIndex(value, "#'"); i > 0 && strings.HasSuffix(value, "'B") {
		value = value[:i] // the optional part of a uniqueMember
	}
	if it.isRow && !strings.Contains(value, "=") {
		return l.accountCalled(value)
	}
	if name, _, err := l.names.parse(value); err == nil {
		return l.rebase(name).String()
	}
	return value
}
