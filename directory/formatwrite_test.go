package directory_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"testing"
	"time"

	oath "github.com/pquerna/otp"
	"github.com/pquerna/otp/totp"

	"example.com/ambit/directory"
)

var sampleFolder = flag.String("format.into", "", "keep the sample of today's format in this new `folder`")

// TestTodaysFormat holds what this release writes to the checks of the stored
// samples. With -format.into it makes the sample of a new format version. Never
// make that of an old one again: it stands for data that people have.
func TestTodaysFormat(t *testing.T) {
	folder := *sampleFolder
	if folder == "" {
		folder = filepath.Join(t.TempDir(), "sample")
	}
	if err := os.Mkdir(folder, 0o755); err != nil {
		t.Fatal(err)
	}
	writeSample(t, folder)
	checkSample(t, folder)
}

func writeSample(t *testing.T, folder string) {
	data, r := t.TempDir(), importRig{t: t}
	opts := sampleOptions(sampleTime)
	r.must(directory.Init(data, importSuffix, importPassword, opts))
	r.open(data, opts)
	seed := func(name string) []directory.ImportFile { return importSample(t, "../formatseed/"+name) }
	r.load(directory.ImportRequest{Files: seed("entries.ldif"), SchemaFiles: seed("badge.schema")})
	r.must(r.Close())
	opts.Indexes = []string{"badgeNumber"}
	r.open(data, opts)

	secrets := sampleSecrets{APIKey: r.liveIn(), AppKey: r.giveTokens(), Session: r.askForApprovals()}
	secretsText, err := json.MarshalIndent(secrets, "", "  ")
	r.must(err)
	var backup bytes.Buffer
	export := r.export()
	r.must(r.Backup(t.Context(), r.Owner(), &backup))
	for name, text := range map[string]string{
		"backup": backup.String(), "export.ldif": export, "audit.jsonl": r.auditLines(), "secrets.json": string(secretsText) + "\n",
	} {
		r.must(os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644))
	}
	r.must(r.Close())
	r.must(os.Remove(filepath.Join(data, "store", "DISCARD"))) // a mebibyte of zeros, which Badger makes again
	r.must(os.CopyFS(filepath.Join(folder, "files"), os.DirFS(data)))
}

// liveIn leaves what only use leaves, and returns a service user's key.
func (r importRig) liveIn() (key string) {
	ctx, owner := r.t.Context(), r.Owner()
	r.must(r.Delete(ctx, owner, directory.DeleteRequest{DN: "uid=gone" + inEMEA}))
	_, err := r.SetPassword(ctx, owner, directory.PasswordRequest{Account: "zoe@emea", New: "zoe-password"})
	r.must(err)
	for range 2 {
		r.wantBindRefused("locked@emea", "wrong", "52e")
	}
	r.must(r.SetSessionSettings(ctx, owner, &sampleSessionLimits))
	r.replace("uid=wiki"+inEMEA, "ambitServiceUser", "TRUE")
	key, err = r.SetPassword(ctx, owner, directory.PasswordRequest{Account: "wiki@emea"})
	r.must(err)
	return key
}

func (r importRig) replace(dn, name, value string) {
	r.t.Helper()
	change := directory.Change{Op: directory.ChangeReplace, Attribute: directory.Attribute{Name: name, Values: []string{value}}}
	r.must(r.Modify(r.t.Context(), r.Owner(), directory.ModifyRequest{DN: dn, Changes: []directory.Change{change}}))
}

// giveTokens gives omar the token of RFC 4226, with one code spent, and tess an app, whose key it returns.
func (r importRig) giveTokens() (appKey string) {
	ctx, owner := r.t.Context(), r.Owner()
	r.must(importHOTP(ctx, r.Directory, inSales[1:], "H-1"))
	r.replace("ambitSerial=H-1"+inSales, "ambitAssignedTo", "uid=omar"+inSales)
	r.mustBind("omar@emea", "omar-password755224")

	enrolment, err := r.BeginEnrolment(ctx, owner, "uid=tess"+inSales)
	r.must(err)
	key, err := oath.NewKeyFromURL(enrolment.URI)
	r.must(err)
	_, err = r.ConfirmEnrolment(ctx, owner, enrolment.Ticket, r.appCode(key.Secret(), sampleTime))
	r.must(err)
	return key.Secret()
}

func (r importRig) appCode(key string, at time.Time) string {
	code, err := totp.GenerateCode(key, at)
	r.must(err)
	return code
}

// askForApprovals leaves one request open and one rejected, and returns their maker's console session.
func (r importRig) askForApprovals() (session string) {
	ctx := r.t.Context()
	session, err := r.Logon(ctx, directory.BindRequest{Name: "dana@emea", Password: "dana-password"})
	r.must(err)
	dana, err := r.Resume(ctx, session, directory.Origin{})
	r.must(err)
	ask := func(uid string) (id string) {
		err := r.Add(ctx, dana, directory.AddRequest{DN: "uid=" + uid + inSales, Attributes: []directory.Attribute{
			{Name: "objectClass", Values: []string{"account"}}, {Name: "userPassword", Values: []string{uid + "-password"}},
		}})
		held, ok := errors.AsType[*directory.Error](err)
		if !ok || held.Pending == "" {
			r.t.Fatalf("got %v, want a pending operation", err)
		}
		return held.Pending
	}
	ask("hired")
	r.must(r.Reject(ctx, r.Owner(), ask("declined"), "not this year"))
	return session
}
