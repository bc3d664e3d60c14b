package soap

import (
	"cmp"

	"example.com/ambit/directory"
)

const (
	passwordField    = "PASSWORD"
	newPasswordField = "NEW_PASSWORD"
	confirmField     = "CONFIRM_NEW_PASSWORD"
	oldPasswordField = "OLD_PASSWORD"
)

// passwordFields let CREATE and UPDATE set a password, under either of its names.
var passwordFields = []field{
	{name: passwordField, typ: textType, write: writePassword},
	{name: newPasswordField, typ: textType, write: writePassword},
	{name: confirmField, typ: textType, write: func(_ string, in *invocation) ([]directory.Change, error) {
		_, err := in.newPassword()
		return nil, err
	}},
}

func writePassword(_ string, in *invocation) ([]directory.Change, error) {
	password, err := in.newPassword()
	return replace("userPassword", password), err
}

// newPassword is never empty: to the directory that asks for something else.
func (a arguments) newPassword() (string, error) {
	password := cmp.Or(a.value(newPasswordField), a.value(passwordField))
	switch {
	case password == "":
		return "", a.missing(newPasswordField)
	case a.value(newPasswordField) != "" && a.value(passwordField) != "":
		return "", refuse(invalidData, "give %s%s or %[1]s%[3]s, not both", a.prefix, passwordField, newPasswordField)
	case a.valueOr(confirmField, password) != password:
		return "", refuse(invalidData, "%s%s differs from the new password", a.prefix, confirmField)
	}
	return password, nil
}

func setPassword(in *invocation) error {
	password, err := in.newPassword()
	if err != nil {
		return err
	}
	return in.setCredential(password)
}

// generatePassword also replaces a service user's API key.
func generatePassword(in *invocation) error { return in.setCredential("") }

func (in *invocation) setCredential(password string) error {
	if in.has(oldPasswordField) && in.value(oldPasswordField) == "" {
		return in.missing(oldPasswordField) // the directory would not check an empty one
	}
	request := directory.PasswordRequest{Account: in.record.DN, Old: in.value(oldPasswordField), New: password}
	generated, err := in.Directory.SetPassword(in.ctx, in.Caller, request)
	if generated != "" {
		in.reply.secret = []attribute{textAttribute(in.prefix+newPasswordField, generated)}
		in.reply.add(in.reply.secret...)
	}
	return err
}
