package write

import (
	"context"
	"slices"
	"unicode/utf8"

	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/store"
)

// CheckNewPassword checks a password against the rules that need no account.
func CheckNewPassword(o *proto.Options, password string) error {
	switch {
	case password == "":
		return proto.Refuse(proto.ConstraintViolation, "a password cannot be empty")
	case credential.LooksHashed(password):
		return proto.Refuse(proto.ConstraintViolation, "the password looks like a hash: send the password itself, and the server hashes it")
	case utf8.RuneCountInString(password) < o.Passwords.MinLength:
		return proto.WithReason(proto.Refuse(proto.ConstraintViolation, "a password has at least %d characters", o.Passwords.MinLength), proto.PasswordTooShort)
	}
	return nil
}

// check is CheckNewPassword for a change, whose new password may be a hash. The policy cannot judge one.
func (p *PasswordChange) check(o *proto.Options) error {
	switch {
	case !p.givenHash:
		return CheckNewPassword(o, p.New)
	case !o.Passwords.AcceptHashes:
		return proto.Refuse(proto.ConstraintViolation, "the password looks like a hash: send the password itself, or set passwords.accept_hashes on the server")
	}
	if err := credential.CheckHash(p.New); err != nil {
		return proto.Refuse(proto.ConstraintViolation, "userPassword: %v", err)
	}
	return nil
}

// NewPassword generates a password that meets the policy.
func NewPassword(o *proto.Options) string { return credential.NewPassword(o.Passwords.MinLength) }

// recent returns the hashes of the latest n passwords, the present one included.
func recent(s store.Secrets, n int) []string {
	hashes := s.History
	if s.Password != "" {
		hashes = slices.Concat([]string{s.Password}, hashes)
	}
	return hashes[:min(len(hashes), max(n, 0))]
}

// checkHistory reports whether the new password has been used too recently.
func checkHistory(ctx context.Context, o *proto.Options, current store.Secrets, p *PasswordChange) (reused bool, err error) {
	n := o.Passwords.History
	if p.due {
		n = max(n, 1)
	}
	for _, hash := range recent(current, n) {
		used, err := o.Hasher.Verify(ctx, hash, p.New)
		if err != nil {
			return false, err
		}
		reused = reused || used
	}
	return reused, nil
}

func errReused(o *proto.Options) error {
	return proto.WithReason(proto.Refuse(proto.ConstraintViolation, "the password is one of the last %d", max(o.Passwords.History, 1)), proto.PasswordInHistory)
}
