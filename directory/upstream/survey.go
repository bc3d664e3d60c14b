package upstream

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
)

// survey is what the lookup account can read below the base.
type survey struct {
	domain   Domain
	count    map[Kind]int
	hidden   map[string][]string // by attribute, the entries that are sure to have it and did not show it
	unused   []string            // the configured attributes that no entry showed
	unmarked bool                // some entry showed no change mark
	mark     string
}

func (c *conn) survey(config *Config) (s survey, err error) {
	if err := c.readRoot(); err != nil {
		return s, err
	}
	s = survey{count: map[Kind]int{}, hidden: map[string][]string{}, unused: slices.Clone(config.Attributes), mark: c.root.mark}
	attributes := slices.Concat([]string{"objectClass", c.root.id, c.root.mark, "member", "memberOf"}, accountAttributes, config.Attributes)
	empty, joined := map[string]string{}, map[string]bool{} // groups, by name key
	err = c.search(config.BaseDN, c.root.everything(), attributes, func(e entry) error {
		o, err := c.root.object(e)
		if err != nil {
			return err
		}
		s.count[o.Kind]++
		s.unmarked = s.unmarked || e.value(c.root.mark) == ""
		s.unused = slices.DeleteFunc(s.unused, func(name string) bool { return e.value(name) != "" || e.value(name+";binary") != "" })
		for _, name := range o.Hidden() {
			s.hidden[name] = append(s.hidden[name], strings.Clone(o.DN))
		}
		if o.Kind == Group && o.IsActiveDirectory() && e.value("member") == "" {
			empty[nameKey(o.DN)] = o.DN
		}
		for _, group := range e.values("memberOf") {
			joined[nameKey(group)] = true
		}
		return nil
	})
	switch {
	case ldap.IsErrorAnyOf(errors.Unwrap(err), ldap.LDAPResultNoSuchObject, ldap.LDAPResultReferral) && c.root.domain != "":
		return s, fmt.Errorf("this server holds %s; %w", c.root.domain, err)
	case err != nil:
		return s, err
	case s.count[Account] == 0:
		return s, errNoAccounts
	}
	for key, dn := range empty {
		if joined[key] {
			s.hidden["member"] = append(s.hidden["member"], dn)
		}
	}
	s.domain, err = c.readDomain()
	return s, err
}

func (s survey) unreadable() error {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(s.hidden)) {
		noun := "account"
		if name == "member" {
			noun = "group"
		}
		parts = append(parts, fmt.Sprintf("the %s of %s (%s)", name, counted(len(s.hidden[name]), noun), slices.Min(s.hidden[name])))
	}
	if len(parts) == 0 {
		return nil
	}
	return fmt.Errorf("%w %s", errUnreadable, strings.Join(parts, ", "))
}

// advice names what a sync can do without, but is likely to be a mistake.
func (s survey) advice() string {
	var parts []string
	if len(s.unused) > 0 {
		parts = append(parts, "no entry shows "+strings.Join(s.unused, " or ")+": check the spelling in attributes, and the lookup account's rights")
	}
	if s.unmarked {
		parts = append(parts, "some entries show no "+s.mark+", so every sync fetches them")
	}
	if s.domain.ActiveDirectory && s.domain.NetBIOSName == "" {
		parts = append(parts, "the domain's names cannot be read from CN=Partitions: set associatedDomain and ambitNetBIOSName by hand")
	}
	return strings.Join(parts, "; ")
}
