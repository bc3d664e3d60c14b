package config

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"example.com/ambit/directory"
	"example.com/ambit/directory/dn"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/textfile"
)

// Upstream is one item of upstreams, whose files have not been read yet.
type Upstream struct {
	directory.Upstream
	CAFile           string
	BindPasswordFile string
}

func (u *Upstream) settings() []setting {
	return []setting{
		{"upstreams.domain", domain(&u.Domain)},
		{"upstreams.urls", list(&u.URLs)},
		{"upstreams.ca_file", path(&u.CAFile)},
		{"upstreams.base_dn", scalar(&u.BaseDN, parseBase)},
		{"upstreams.bind_dn", scalar(&u.BindDN, func(text string) (string, error) { return text, nil })},
		{"upstreams.bind_password_file", path(&u.BindPasswordFile)},
		{"upstreams.attributes", list(&u.Attributes)},
		{"upstreams.timeout", duration(&u.Timeout)},
		{"upstreams.sync_interval", duration(&u.SyncInterval)},
		{"upstreams.max_removed_percent", integer(&u.MaxRemovedPercent, 1, 100)},
		{"upstreams.offline_passwords", durationOrZero(&u.OfflinePasswords)},
	}
}

func parseBase(text string) (string, error) {
	if name, err := dn.Parse(text); err != nil || len(name) == 0 {
		return "", errors.New("want a DN, such as DC=corp,DC=example,DC=com")
	}
	return text, nil
}

func upstreams(field *[]Upstream) value {
	return value{
		field: reflect.ValueOf(field),
		set: func(text string) error {
			if text != "" {
				return errors.New("upstreams can be given only in the file")
			}
			return nil
		},
		item: func(f *file, node *yaml.Node) {
			u := readUpstream(f, node)
			if u.Domain != "" && slices.ContainsFunc(*field, func(other Upstream) bool { return strings.EqualFold(other.Domain, u.Domain) }) {
				f.fault(node, "the domain %s has an upstream already; list several servers in its urls", u.Domain)
			}
			*field = append(*field, u)
		},
	}
}

func readUpstream(f *file, node *yaml.Node) (u Upstream) {
	item := file{name: f.name, settings: u.settings(), lines: map[string]int{}}
	item.section("upstreams.", node)
	f.faults = append(f.faults, item.faults...)
	for _, url := range u.URLs {
		if err := upstream.CheckURL(url); err != nil {
			f.fault(node, "upstreams.urls: %v", err)
		}
	}
	if err := directory.CheckSyncedAttributes(u.Attributes); err != nil {
		f.fault(node, "upstreams.attributes: %v", err)
	}
	var missing []string
	for key, given := range map[string]bool{
		"domain": u.Domain != "", "urls": len(u.URLs) > 0, "base_dn": u.BaseDN != "",
		"bind_dn": u.BindDN != "", "bind_password_file": u.BindPasswordFile != "",
	} {
		if !given {
			missing = append(missing, key)
		}
	}
	slices.Sort(missing)
	if len(missing) > 0 && len(item.faults) == 0 {
		f.fault(node, "this upstream lacks %s", strings.Join(missing, ", "))
	}
	return u
}

// Load reads the upstream's files.
func (u Upstream) Load() (loaded directory.Upstream, err error) {
	if u.BindPassword, err = textfile.ReadSecret(u.BindPasswordFile); err != nil {
		return loaded, fmt.Errorf("the bind_password_file of the upstream of %s: %w", u.Domain, err)
	}
	if u.CAFile != "" {
		if u.CA, err = textfile.Read(u.CAFile); err == nil && len(u.CA) == 0 {
			err = errors.New("it is empty")
		}
		if err != nil {
			return loaded, fmt.Errorf("the ca_file of the upstream of %s, which must be PEM: %w", u.Domain, err)
		}
	}
	return u.Upstream, nil
}
