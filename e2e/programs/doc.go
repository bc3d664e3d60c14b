// Package programs tests Ambit with real applications: Dovecot, LDAP Account Manager,
// samba-tool, slapd as a consumer, Node's activedirectory2,
// Apache httpd, nslcd, Python's ldap3 and zeep, and Java's JNDI in place of JXplorer.
//
// Their settings are the code blocks of docs/applications.md and docs/soap.md, so what
// the manual says to paste is what is tested. Each test has a server of its own,
// filled from testdata/organisation.ldif, and changes nothing outside its temporary folders.
// A test skips when its program is missing, unless CI is set.
package programs
