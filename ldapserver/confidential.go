package ldapserver

import (
	"strings"

	"example.com/ambit/directory"
)

const unicodePwd = "unicodePwd"

var passwordAttributes = [...]string{
	"userPassword", "2.5.4.35", unicodePwd, "1.2.840.113556.1.4.90",
	"ambitTokenKey", "2.25.36145430016420484805741870749821073203.1.26",
}

var errNeedsTLS = refuse(confidentialityRequired, "a password needs TLS; use StartTLS or LDAPS")

// checkConfidential refuses a connection that a password should not travel on.
func (c *connection) checkConfidential() error {
	if c.secure.Load() || c.address.IsLoopback() || c.server.cfg.AllowPlainPasswords {
		return nil
	}
	return errNeedsTLS
}

// checkValues applies checkConfidential to an attribute that holds a password.
func (c *connection) checkValues(a directory.Attribute) error {
	err := c.checkConfidential()
	if err == nil || len(a.Values) == 0 {
		return nil
	}
	name, _, _ := strings.Cut(a.Name, ";")
	name = strings.TrimSpace(name)
	for _, password := range passwordAttributes {
		if strings.EqualFold(name, password) {
			return err
		}
	}
	return nil
}
