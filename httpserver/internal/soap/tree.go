package soap

import (
	"slices"
	"strings"

	"example.com/ambit/directory/dn"
)

// tree converts between DNs and places. A place is a domain and a path of OUs
// from the top, such as "sales/north". A level that is not a plain ou stands as
// its RDN, such as "cn=Users", so that a path leads to exactly one DN.
type tree struct {
	suffix string
	depth  int // of the suffix
}

func newTree(suffix string) tree {
	name, _ := dn.Parse(suffix) // the directory has parsed it before
	return tree{suffix, len(name)}
}

// levels returns the RDNs of a name from the directory, from its domain down.
func (t tree) levels(name string) dn.DN {
	parsed, _ := dn.Parse(name)
	levels := parsed[:max(0, len(parsed)-t.depth)]
	slices.Reverse(levels)
	return levels
}

func (t tree) domainOf(name string) string {
	if levels := t.levels(name); len(levels) > 0 {
		return levels[0][0].Value
	}
	return ""
}

// pathOf returns the path of a container, which is empty for a domain.
func (t tree) pathOf(container string) string {
	var path []string
	for i, rdn := range t.levels(container) {
		switch {
		case i == 0:
		case isNamedBy(rdn, "ou") && !strings.ContainsAny(rdn[0].Value, "/="):
			path = append(path, rdn[0].Value)
		default:
			path = append(path, strings.ReplaceAll(rdn.String(), "/", `\2F`))
		}
	}
	return strings.Join(path, "/")
}

func isNamedBy(rdn dn.RDN, attribute string) bool {
	return len(rdn) == 1 && strings.EqualFold(rdn[0].Type, attribute)
}

func (t tree) domainDN(domain string) string { return "dc=" + dn.Escape(domain) + "," + t.suffix }

// containerDN returns the DN of a place.
func (t tree) containerDN(domain, path string) (string, error) {
	if path == "" {
		return t.domainDN(domain), nil
	}
	var name dn.DN
	for level := range strings.SplitSeq(path, "/") {
		if !strings.Contains(level, "=") {
			level = "ou=" + dn.Escape(level)
		}
		parsed, err := dn.Parse(level)
		if err != nil || len(parsed) != 1 || parsed[0][0].Value == "" {
			return "", refuse(invalidData, "an OU is a path such as sales/north, each level a name or one RDN")
		}
		name = append(name, parsed[0])
	}
	slices.Reverse(name)
	return name.String() + "," + t.domainDN(domain), nil
}

// firstRDN returns the RDN of a valid DN.
func firstRDN(name string) dn.RDN {
	parsed, _ := dn.Parse(name)
	return parsed[0]
}
