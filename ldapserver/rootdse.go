package ldapserver

import "example.com/ambit/directory"

var features = []string{
	"1.3.6.1.1.14",           // Modify with increment, RFC 4525
	"1.3.6.1.4.1.4203.1.5.1", // "+" for all operational attributes, RFC 3673
	"1.3.6.1.4.1.4203.1.5.3", // the filters (&) and (|), RFC 4526
	"1.3.6.1.4.1.4203.1.5.4", // language tags, RFC 3866
	"1.3.6.1.4.1.4203.1.5.5", // language ranges, RFC 3866
}

// rootDSE returns the attributes of the root DSE that describe the protocol.
func rootDSE(cfg Config) []directory.Attribute {
	var controls, extensions []string
	for _, control := range requestControls {
		controls = append(controls, control.oid)
	}
	for _, op := range operations {
		if op.oid != "" && (op.oid != oidStartTLS || cfg.TLS != nil) {
			extensions = append(extensions, op.oid)
		}
	}
	attributes := []directory.Attribute{
		{Name: "supportedControl", Values: controls},
		{Name: "supportedExtension", Values: extensions},
		{Name: "supportedFeatures", Values: features},
		{Name: "supportedLDAPVersion", Values: []string{"3"}},
		{Name: "vendorName", Values: []string{"Ambit"}},
	}
	if cfg.Version != "" {
		attributes = append(attributes, directory.Attribute{Name: "vendorVersion", Values: []string{cfg.Version}})
	}
	return attributes
}
