package upstream

import "testing"

func TestSummary(t *testing.T) {
	for want, domain := range map[string]Domain{
		"plain LDAP":                             {},
		"Active Directory":                       {ActiveDirectory: true},
		"Active Directory (a.test)":              {ActiveDirectory: true, UPNSuffixes: []string{"a.test"}},
		"Active Directory CORP (a.test, b.test)": {ActiveDirectory: true, NetBIOSName: "CORP", UPNSuffixes: []string{"a.test", "b.test"}},
	} {
		if got := summary(domain, 1, 0); got != want+": 1 account, 0 groups" {
			t.Errorf("got %q for %s", got, want)
		}
	}
}
