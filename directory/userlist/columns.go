package userlist

import (
	"strings"
	"unicode"
)

// The columns that are more than an attribute.
const (
	columnDN       = "dn"
	columnUID      = "uid"
	columnPassword = "userPassword"
	columnDisabled = "ambitDisabled"
	columnEnabled  = "enabled"
)

// attributeOf gives the attribute for a header, by its letters and digits in lower case.
var attributeOf = func() map[string]string {
	byHeader := map[string]string{}
	for attribute, headers := range map[string]string{
		columnDN:          "distinguishedname",
		columnUID:         "user userid username login loginname logon logonname userlogonname account accountname samaccountname",
		columnPassword:    "password",
		columnDisabled:    "disabled",
		columnEnabled:     "active",
		"cn":              "name fullname commonname",
		"givenName":       "first firstname forename",
		"sn":              "last lastname surname familyname",
		"displayName":     "",
		"mail":            "email emailaddress mailaddress",
		"telephoneNumber": "phone phonenumber telephone officephone workphone",
		"mobile":          "mobilephone mobilenumber cell cellphone",
		"title":           "jobtitle",
		"department":      "dept",
		"company":         "",
		"o":               "organization organisation",
		"employeeNumber":  "employeeid",
		"description":     "",
		"manager":         "",
		"street":          "streetaddress",
		"l":               "city",
		"st":              "state",
		"postalCode":      "postcode zip zipcode",
		"uidNumber":       "",
		"gidNumber":       "",
		"homeDirectory":   "",
		"loginShell":      "shell",

		"userPrincipalName":          "upn",
		"physicalDeliveryOfficeName": "office",
	} {
		for _, header := range append(strings.Fields(headers), attribute) {
			byHeader[squeeze(header)] = attribute
		}
	}
	return byHeader
}()

func squeeze(header string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, header)
}

// flags are the ways in which people and spreadsheets say yes and no.
var flags = map[string]bool{
	"true": true, "yes": true, "y": true, "1": true,
	"false": false, "no": false, "n": false, "0": false,
}

var totals = []string{"total", "totals", "grandtotal", "subtotal"}

// isFormula reports whether a spreadsheet would run the text, once any apostrophes before it are gone.
func isFormula(text string) bool {
	text = strings.TrimLeft(text, "'")
	return text != "" && strings.ContainsRune("=+-@\t\r", rune(text[0]))
}
