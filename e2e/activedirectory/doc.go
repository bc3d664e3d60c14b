// Package activedirectory holds tests only. They send what Active Directory's
// tools, LDAP browsers and users of controls send, over loopback, to a server
// of a real directory. site_test.go has the entries.
package activedirectory
