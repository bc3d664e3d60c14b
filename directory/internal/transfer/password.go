package transfer

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

var clearScheme = regexp.MustCompile(`(?i)^\{CLEAR(TEXT)?\}`)

// withoutClearScheme returns passwords as a client would send them.
func withoutClearScheme(values []string) []string {
	plain := make([]string, len(values))
	for i, value := range values {
		plain[i] = clearScheme.ReplaceAllString(value, "")
	}
	return plain
}

// vetNewPassword leaves out a password that an Add would refuse, so that the account can do without.
func (l *loader) vetNewPassword(d *draft) {
	if password := d.value(attr.Password); password != "" {
		if why := refusalIn(write.CheckNewPassword(l.Env.Rules(), password)); why != nil {
			l.leaveOut(skippedValue, d.fault(d.lineOf(attr.Password.Name), why))
			d.attributes = putAttribute(d.attributes, attr.Password.Name)
		}
	}
}

// classifyPassword returns a password in clear, or a hash, or why the value is neither.
func classifyPassword(value string) (plain, hash string, err error) {
	hash = strings.TrimSpace(value)
	if err = credential.CheckHash(hash); err == nil {
		return "", hash, nil
	}
	if prefix := clearScheme.FindString(value); prefix != "" {
		value = value[len(prefix):]
	} else if credential.LooksHashed(value) {
		return "", "", err
	}
	if value == "" || len(value) > credential.MaxPasswordBytes {
		return "", "", proto.Refuse(proto.ConstraintViolation, "it is empty or too long")
	}
	return value, "", nil
}

func isUsablePassword(value string) bool {
	_, _, err := classifyPassword(value)
	return err == nil
}

func (l *loader) readPassword(d *draft, e *store.Entry, values []string) error {
	plain, hash, err := classifyPassword(values[0])
	if len(values) > 1 {
		l.note("several passwords: only the first usable one is kept", d.fileRecord, "")
		plain, hash, err = classifyPassword(values[max(0, slices.IndexFunc(values, isUsablePassword))])
	}
	switch {
	case e.Kind != place.Account || attr.IsSet(e, attr.ServiceUser):
		l.note("password left out: only an account that is no service user has one", d.fileRecord, "")
	case err != nil:
		l.note("password left out: "+err.Error(), d.fileRecord, "")
	case hash != "":
		e.Secrets.Password = hash
	default:
		e.Secrets.Password = l.hashLater(d.fileRecord, plain)
	}
	return nil
}

func (l *loader) readUnicodePassword(d *draft, e *store.Entry, values []string) error {
	plain, ok := ad.DecodePassword(values[0])
	if !ok {
		l.note("password left out: unicodePwd holds an NT hash, which is not supported", d.fileRecord, "")
		return nil
	}
	return l.readPassword(d, e, []string{"{CLEARTEXT}" + plain})
}

// recordsPerHash is about how many records can be stored in the time of one hash.
const recordsPerHash = 250

// hashLater returns the hash that was made after the attempt before, or asks for
// one. A few among many records are hashed at once, which costs less than another attempt.
func (l *loader) hashLater(it fileRecord, plain string) string {
	if write.CheckNewPassword(l.Env.Rules(), plain) != nil {
		l.note("password kept although it breaks the password policy", it, "")
	}
	p := l.passwordOf(it)
	work := l.svc.hashInto(p, plain)
	if !p.Prepared && !l.DryRun && len(l.slowWork) == 0 && len(l.passwords) < l.survey.records/recordsPerHash {
		l.passwords[it.ordinal] = p
		_ = work(context.Background()) // on failure it is left for later
	}
	if !p.Prepared {
		l.later(it, p, work)
	}
	return p.Hash
}

func (svc *Service) hashInto(p *write.PasswordChange, plain string) func(context.Context) error {
	return func(ctx context.Context) (err error) {
		p.Hash, err = svc.Options.Hasher.Hash(ctx, plain)
		p.Prepared = err == nil
		return err
	}
}

// later keeps work for the time between this attempt and the next.
func (l *loader) later(it fileRecord, p *write.PasswordChange, work func(context.Context) error) {
	if l.DryRun {
		return
	}
	it = it.outline() // the work must not keep the whole record in memory
	l.passwords[it.ordinal] = p
	l.slowWork = append(l.slowWork, func(ctx context.Context) error { return it.blame(work(ctx)) })
}

// passHash lets an offline change record set a hash. The change goes the way of
// any other, with a stand-in for the password that counts as hashed already.
func (l *loader) passHash(req *proto.ModifyRequest, p *write.PasswordChange) {
	for i, change := range req.Changes {
		if change.Name != attr.Password.Name || change.Op == proto.ChangeDelete || len(change.Values) != 1 {
			continue
		}
		if e := l.LookupVisible(req.DN); e != nil && credential.CheckHash(change.Values[0]) == nil {
			p.Prepared, p.Against, p.Hash = true, e.Secrets.Password, change.Values[0]
			req.Changes[i].Values = []string{write.NewPassword(l.Env.Rules())}
		}
	}
}
