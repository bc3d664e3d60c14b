package main

import (
	"crypto/sha1"
	"encoding/base64"
	"fmt"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

// saltedSHA returns the {SSHA} hash of the password.
func saltedSHA() string {
	const salt = "ambit"
	sum := sha1.Sum([]byte(password + salt))
	return "{SSHA}" + base64.StdEncoding.EncodeToString(append(sum[:], salt...))
}

// newServiceKey makes Ambit's service account a service user, and returns its key.
func newServiceKey(address string) (string, error) {
	conn, err := ldap.DialURL("ldap://" + address)
	if err != nil {
		return "", err
	}
	defer conn.Close()
	if err := conn.Bind("uid=admin,dc=master,"+rig.Suffix, password); err != nil {
		return "", err
	}
	convert := ldap.NewModifyRequest(serviceDN, nil)
	convert.Replace("ambitServiceUser", []string{"TRUE"})
	convert.Replace("ambitPrivilege", []string{"view-user"})
	convert.Replace("ambitLevel", []string{"1"})
	if err := conn.Modify(convert); err != nil {
		return "", fmt.Errorf("making a service user: %w", err)
	}
	result, err := conn.PasswordModify(ldap.NewPasswordModifyRequest(serviceDN, "", ""))
	if err != nil {
		return "", fmt.Errorf("asking for a key: %w", err)
	}
	return result.GeneratedPassword, nil
}
