package directory_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/filter"
)

const (
	inEMEA  = ",dc=emea," + importSuffix
	inSales = ",ou=sales" + inEMEA
)

var (
	sampleTime          = time.Date(2026, time.January, 5, 9, 0, 0, 0, time.UTC)
	sampleSessionLimits = directory.SessionLimits{MaxConcurrent: 7, MaxLength: 8 * time.Hour, IdleTimeout: time.Hour}
)

// sampleSecrets are those that the directory chose when a sample was made.
type sampleSecrets struct{ APIKey, AppKey, Session string }

func sampleOptions(now time.Time) directory.Options {
	return directory.Options{
		Now: func() time.Time { return now }, Hasher: credential.NewHasher(credential.Cost{}, 1, 0),
		Passwords: directory.PasswordPolicy{History: 3}, Lockout: directory.Lockout{Threshold: 2, Duration: time.Hour},
		MakerChecker: directory.MakerChecker{Operations: []directory.Operation{directory.CreateUser}},
	}
}

// TestFormatVersion1 is the promise that every release opens what the first one wrote.
func TestFormatVersion1(t *testing.T) { checkSample(t, "testdata/format1") }

func checkSample(t *testing.T, folder string) {
	opts := sampleOptions(sampleTime.Add(time.Minute))
	read := func(name string) []byte {
		text, err := os.ReadFile(filepath.Join(folder, name))
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for name, unpack := range map[string]func(r importRig, data string){
		"files": func(r importRig, data string) { r.must(os.CopyFS(data, os.DirFS(filepath.Join(folder, "files")))) },
		"backup": func(r importRig, data string) {
			restored, err := directory.Restore(r.t.Context(), data, bytes.NewReader(read("backup")), opts)
			r.must(err)
			if !restored.NeedsSecretKey {
				r.t.Error("the restore does not ask for the key file")
			}
			r.must(os.WriteFile(filepath.Join(data, "secret.key"), read("files/secret.key"), 0o600))
		},
	} {
		t.Run(name, func(t *testing.T) {
			r, data := importRig{t: t}, t.TempDir()
			var secrets sampleSecrets
			r.must(json.Unmarshal(read("secrets.json"), &secrets))
			unpack(r, data)
			r.open(data, opts)
			r.wantSound()
			r.wantSameLines(r.auditLines(), string(read("audit.jsonl")))
			r.wantSameLines(r.export(), string(read("export.ldif")))
			r.checkSampleSearches()
			r.checkSampleBinds(secrets)
			r.checkSampleApprovals(secrets.Session)
			r.must(r.Upgrade(t.Context(), ""))
			r.wantSound()
		})
	}
}

func (r *importRig) open(data string, opts directory.Options) {
	r.t.Helper()
	d, err := directory.Open(data, opts)
	r.must(err)
	r.Directory = d
	r.t.Cleanup(func() { r.must(d.Close()) })
}

// wantSound also shows that today's normal forms are those in the stored indexes.
func (r importRig) wantSound() {
	r.t.Helper()
	_, err := r.Verify(r.t.Context(), func(problem string) { r.t.Error(problem) })
	r.must(err)
	_, err = r.VerifyAudit(r.t.Context(), r.Owner())
	r.must(err)
}

func (r importRig) auditLines() string {
	var lines strings.Builder
	out := json.NewEncoder(&lines)
	r.must(r.Audit(r.t.Context(), r.Owner(), directory.AuditQuery{OldestFirst: true}, func(record directory.AuditRecord) error {
		return out.Encode(record)
	}))
	return lines.String()
}

func (r importRig) wantSameLines(got, want string) {
	r.t.Helper()
	gotLines, wantLines := strings.Split(got+"(end)", "\n"), strings.Split(want+"(end)", "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			r.t.Fatalf("line %d:\n got %s\nwant %s", i+1, gotLines[i], wantLines[i])
		}
	}
}

func (r importRig) checkSampleSearches() {
	const zoe = "uid=zoe" + inSales
	for text, want := range map[string]string{
		"(uid=ZOE)": zoe, "(cn=zoë müller)": zoe, "(sn=MÜL*)": zoe, "(mail=zoe@example.com)": zoe, "(uidNumber=1001)": zoe,
		"(badgeNumber=b-17)": zoe, "(manager=uid=dana" + inEMEA + ")": zoe, "(memberOf=cn=team" + inSales + ")": zoe,
		"(memberUid=zoe)": "cn=staff" + inEMEA, "(memberUid=stranger)": "cn=staff" + inEMEA,
		"(objectClass=device)":                        "cn=printer" + inSales,
		"(ambitAssignedTo=uid=omar" + inSales + ")":   "ambitSerial=H-1" + inSales,
		"(uniqueMember=cn=team" + inSales + ")":       "cn=all" + inEMEA,
		"(&(ambitPrivilege=create-user)(!(uid=ad*)))": "uid=dana" + inEMEA,
	} {
		parsed, err := filter.Parse(text)
		r.must(err)
		var got []string
		req := directory.SearchRequest{Base: importSuffix, Scope: directory.ScopeSubtree, Filter: parsed}
		_, err = r.Search(r.t.Context(), r.Owner(), req, func(e *directory.Entry) error {
			got = append(got, e.DN)
			return nil
		})
		r.must(err)
		if !slices.Equal(got, []string{want}) {
			r.t.Errorf("%s: got %q, want %s", text, got, want)
		}
	}
	r.want(zoe+" | secretary", zoe+" | jpegPhoto | \xff\xd8\x00\x01\xff\xd9", "cn=team"+inSales+" | member | "+zoe)
}

func (r importRig) wantBindRefused(name, password, code string) {
	r.t.Helper()
	if _, err := r.bind(name, password); err == nil || !strings.Contains(err.Error(), "data "+code) {
		r.t.Errorf("%s: got %v, want data %s", name, err, code)
	}
}

func (r importRig) checkSampleBinds(secrets sampleSecrets) {
	r.wantBindRefused("omar@emea", "omar-password755224", "52e")
	r.wantBindRefused("locked@emea", "locked-password", "775")
	r.wantBindRefused("held@emea", "held-password", "775")
	r.wantBindRefused("due@emea", "due-password", "773")
	for name, password := range map[string]string{
		"admin": importPassword, `EUROPE\zoe`: "zoe-password", "zoe@emea.example.com": "zoe-password",
		`uid=john+cn=smith\, john` + inSales: "imported-password", "wiki@emea": secrets.APIKey,
		"omar@emea": "omar-password287082", "tess@emea": "tess-password" + r.appCode(secrets.AppKey, sampleTime.Add(time.Minute)),
	} {
		r.mustBind(name, password)
	}
	_, err := r.SetPassword(r.t.Context(), r.Owner(), directory.PasswordRequest{Account: "zoe@emea", New: "zoe-first-password"})
	if err == nil || !strings.Contains(err.Error(), "one of the last") {
		r.t.Errorf("a password from the history: got %v", err)
	}
}

func (r importRig) checkSampleApprovals(session string) {
	ctx := r.t.Context()
	dana, err := r.Resume(ctx, session, directory.Origin{})
	r.must(err)
	who, err := r.WhoAmI(ctx, dana)
	r.must(err)
	if who.Role != "delegated" || who.Level != 50 || len(who.Scope) != 2 || !slices.Contains(who.Privileges, "create-user") {
		r.t.Errorf("the session is that of %+v", who)
	}
	if limits, err := r.SessionSettings(ctx, r.Owner()); err != nil || limits != sampleSessionLimits {
		r.t.Errorf("got the session limits %+v, %v", limits, err)
	}
	all, err := r.PendingOperations(ctx, dana, true)
	r.must(err)
	rejected := func(p directory.PendingOperation) bool { return p.Status == "rejected" && p.Note == "not this year" }
	if len(all) != 2 || !slices.ContainsFunc(all, rejected) {
		r.t.Errorf("open and decided: %+v", all)
	}
	open, err := r.PendingOperations(ctx, dana, false)
	r.must(err)
	if len(open) != 1 {
		r.t.Fatalf("open: %+v", open)
	}
	r.must(r.Approve(ctx, r.Owner(), open[0].ID, "welcome"))
	r.mustBind("hired@emea", "hired-password")
}
