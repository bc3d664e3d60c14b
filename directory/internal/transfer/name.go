package transfer

import (
	"slices"
	"strings"

	"example.com/ambit/directory/dn"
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

// resolveBase works out which ending of the files' names is replaced by which.
func (im *importer) resolveBase(s *schema.Schema) (err error) {
	into := im.Into
	switch {
	case into == "" && im.survey.relative:
		return proto.Refuse(proto.NamingViolation, "a list of users with no dn column needs a domain or an OU to go into")
	case into == "" && im.From != "":
		return proto.Refuse(proto.NamingViolation, "a base to replace is given, and nothing to replace it with")
	case into == "":
		return nil
	case !strings.Contains(into, "=") && strings.Contains(into, "@"):
		// Other commands take this for an OU, so making a domain of that name would surprise.
		return proto.Refuse(proto.InvalidDN, "cannot import into %q: give a domain's name, or the whole DN of an OU", into)
	case !strings.Contains(into, "="):
		into = "dc=" + dn.Escape(into) + "," + im.svc.Suffix.String()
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
	start := slices.IndexFunc(im.survey.shared, func(rdn schema.RDN) bool {
		return rdn.AVAs[0].Type == attr.DC || rdn.AVAs[0].Type.Name == "o"
	})
	if start >= 0 {
		im.from = im.survey.shared[start:]
	} else if im.survey.named {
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
	if it.relative && !strings.Contains(value, "=") {
		if e, ok := l.See(l.Raw.AccountIn(l.intoDomain, value)); ok {
			return l.DN(e.Entry)
		}
		return "uid=" + dn.Escape(value) + "," + l.into.String()
	}
	if name, _, err := l.names.parse(value); err == nil {
		return l.rebase(name).String()
	}
	return value
}
