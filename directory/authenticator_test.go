package directory_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/filter"
	"example.com/ambit/directory/tokenfile"
	"example.com/ambit/internal/scenario"
)

func (o *office) expectTokens(text string, want ...string) {
	o.Helper()
	f, err := filter.Parse("(&(objectClass=ambitAuthenticator)" + text + ")")
	o.must(err)
	var got []string
	_, err = o.d.Search(o.Context(), o.d.Owner(), directory.SearchRequest{Base: scenario.Suffix, Scope: directory.ScopeChildren, Filter: f},
		func(e *directory.Entry) error {
			got = append(got, strings.TrimSuffix(strings.TrimPrefix(e.DN, "ambitSerial="), ","+officeDomain))
			return nil
		})
	slices.Sort(got)
	if err != nil || !slices.Equal(got, want) {
		o.Errorf("%s: got %q, %v; want %q", text, got, err, want)
	}
	_, err = o.d.Verify(o.Context(), func(problem string) { o.Error(problem) })
	o.must(err)
}

func (o *office) expectFault(err error, text string) {
	o.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		o.Errorf("got %v, want %q", err, text)
	}
}

func TestTokenImportIsAllOrNothing(t *testing.T) {
	o := newOffice(t, directory.Options{})
	o.stock("dc=master,"+scenario.Suffix, "taken")
	desk := o.as(o.hireIn(officeSales, "desk", "ambitPrivilege: import-authenticator"))
	load := func(into, text string) error {
		_, err := o.d.ImportTokenFile(o.Context(), desk, into, tokenfile.File{Name: "f", Data: []byte(strings.ReplaceAll(text, "$", tokenSeedHex))})
		return err
	}
	o.expect(load(officeSales, "a,$,hotp\nTAKEN,$,hotp"), `f:2, serial "TAKEN": the serial is taken`)
	o.expect(load(officeSales, "a,$,hotp\nb,$,hotp,9"), "f:2: a code has 6 to 8 digits")
	o.expect(load(officeDomain, "not even read"), "out-of-scope")
	o.expectTokens("(!(ambitSerial=taken))")
	o.must(load(officeSales, "a,$,hotp,6,40\n\"b,+\",$,totp"))
	o.expect(load(officeSales, "a,$,totp"), `f:1, serial "a": the serial is taken`)
	o.expectTokens("(!(ambitSerial=taken))", "a,ou=sales", `b\,\+,ou=sales`)

	omar := o.hire("omar")
	o.set("ambitSerial=a,"+officeSales, "ambitAssignedTo: "+omar)
	o.expect(o.try(omar, withCode(39)), "52e")
	o.expect(o.try(omar, withCode(40)), "ok")
}

func TestFreeTokensComeNearestFirst(t *testing.T) {
	o := newOffice(t, directory.Options{})
	unit := func(dn string) string { return o.add(dn, "objectClass: organizationalUnit") }
	north, other := unit("ou=north,"+officeSales), unit("ou=other,"+officeDomain)
	omar := o.hireIn(north, "omar")
	for i, container := range []string{"dc=master," + scenario.Suffix, other, officeDomain, officeSales, unit("ou=below," + north), north} {
		o.stock(container, fmt.Sprint("t", 5-i))
	}
	o.equip(o.hire("erin"), north, "used")
	app, _, err := o.enrol(o.d.Owner(), o.hireIn(north, "sue"))
	o.must(err)
	o.set(app, "-ambitAssignedTo")
	desk := o.as(o.hireIn(officeSales, "desk", "ambitPrivilege: assign-authenticator"))
	for _, c := range []struct {
		caller       *directory.Caller
		prefix, want string
		limit        int
	}{
		{o.d.Owner(), "", "t0 t1 t2 t3 t4 t5", 9}, {o.d.Owner(), "", "t0 t1", 2}, {desk, "", "t0 t1 t2", 9},
		{desk, "T2", "t2", 9}, {desk, "t3", "", 9}, {desk, "\xff", "", 9},
	} {
		dns, err := o.d.FreeAuthenticators(o.Context(), c.caller, omar, c.prefix, c.limit)
		for i, dn := range dns {
			dns[i], _, _ = strings.Cut(strings.TrimPrefix(dn, "ambitSerial="), ",")
		}
		if got := strings.Join(dns, " "); err != nil || got != c.want {
			t.Errorf("prefix %q: got %q, %v; want %q", c.prefix, got, err, c.want)
		}
	}
}

func TestTokensFollowTheirAccount(t *testing.T) {
	o := newOffice(t, directory.Options{})
	north, west := o.add("ou=north,"+officeSales, "objectClass: organizationalUnit"), o.add("ou=west,"+officeDomain, "objectClass: organizationalUnit")
	omar := o.hire("omar")
	o.equip(omar, officeSales, "one")
	o.expectTokens("", "one,ou=sales")
	omar = o.move(omar, north)
	o.expectTokens("", "one,ou=north,ou=sales")
	o.equip(omar, officeDomain, "two")
	north = o.move(north, west)
	o.expectTokens("(ambitAssignedTo=*)", "one,ou=north,ou=west", "two,ou=north,ou=west")
	o.expect(o.try("omar@emea", withCode(0)), "ok")

	o.equip("uid=omar,"+north, officeSales, "three")
	o.remove(west)
	o.expectTokens("(!(ambitAssignedTo=*))", "three,ou=sales")
	o.expect(o.try(o.hire("omar"), officePassword), "ok")
}

func TestRescueFreesTokensWithoutTheKeyFile(t *testing.T) {
	o := newOffice(t, directory.Options{SecretKeyFile: filepath.Join(t.TempDir(), "outside.key")})
	first, omar := "uid=admin,dc=master,"+scenario.Suffix, o.hire("omar")
	o.must(o.d.CheckSecretKey(o.Context()))
	o.equip(first, officeSales, "one")
	for _, c := range []struct {
		key, want string
	}{{strings.Repeat("ab", 32), "is not the key under which"}, {"short", "must hold 64 hex digits"}, {"", "no such file"}} {
		o.restart(func() {
			o.must(os.Remove(o.options.SecretKeyFile))
			if c.key != "" {
				o.must(os.WriteFile(o.options.SecretKeyFile, []byte(c.key), 0o600))
			}
		})
		o.expectFault(o.d.CheckSecretKey(o.Context()), c.want)
		if o.try(first, withCode(0)) == nil || o.try(first, officePassword) == nil || importHOTP(o.Context(), o.d, officeSales, "two") == nil {
			t.Errorf("tokens work with the key %q", c.key)
		}
		o.expect(o.try(omar, officePassword), "ok")
	}
	_, err := o.d.Rescue(o.Context(), "", "a rescued password")
	o.must(err)
	o.expect(o.try(first, "a rescued password"), "ok")
	o.expectTokens("(!(ambitAssignedTo=*))", "one,ou=sales")

	// With the key lost for good, deleting the tokens makes a new start.
	o.remove("ambitSerial=one," + officeSales)
	o.must(o.d.CheckSecretKey(o.Context()))
	o.equip(omar, officeSales, "two")
	o.expect(o.try(omar, withCode(0)), "ok")
}

func (o *office) exported() string {
	var out strings.Builder
	_, err := o.d.Export(o.Context(), o.d.Owner(), directory.ExportRequest{}, &out)
	o.must(err)
	return out.String()
}

func TestTokenSecretsAreNeverReadable(t *testing.T) {
	o := newOffice(t, directory.Options{})
	o.stock(officeSales, "one")
	token := o.add("ambitSerial=two,"+officeSales, "objectClass: ambitAuthenticator", "ambitTokenType: totp", "ambitTokenKey: "+tokenSeedHex)
	o.expectValue(token, "ambitTokenKey", "")
	o.expectTokens("(|(ambitTokenKey=*)(ambitTokenKey=" + tokenSeedHex + ")(ambitTokenCounter=0))")
	log, err := json.Marshal(o.records(o.d.Owner(), directory.AuditQuery{}))
	o.must(err)
	texts := map[string][]byte{"the audit log": log, "the export": []byte(o.exported())}
	o.restart(func() {
		o.must(filepath.WalkDir(o.path, func(path string, e os.DirEntry, err error) error {
			if err == nil && !e.IsDir() {
				texts[path], err = os.ReadFile(path)
			}
			return err
		}))
	})
	for name, text := range texts {
		for _, form := range []string{tokenSeed, tokenSeedHex, base64.StdEncoding.EncodeToString([]byte(tokenSeed))} {
			if bytes.Contains(text, []byte(form[:12])) {
				t.Errorf("%s holds %s", name, form)
			}
		}
	}
}

func TestExportKeepsTokens(t *testing.T) {
	o := newOffice(t, directory.Options{SecretKeyFile: filepath.Join(t.TempDir(), "outside.key")})
	omar, sue, gone := o.hireIn(officeSales, "omar"), o.hireIn(officeSales, "sue"), o.hire("gone")
	o.equip(omar, officeDomain, "one")
	o.must(o.try(omar, withCode(3)))
	app, secret, err := o.enrol(o.d.Owner(), sue)
	o.must(err)
	orphan, _, err := o.enrol(o.d.Owner(), gone)
	o.must(err)
	o.remove(gone)
	text := o.exported()

	restore := func(keyFile, text string) (*office, error) {
		n := &office{T: t, path: t.TempDir(), options: o.options}
		n.options.SecretKeyFile = keyFile
		n.must(directory.Init(n.path, scenario.Suffix, officePassword, n.options))
		n.open()
		t.Cleanup(func() { n.must(n.d.Close()) })
		_, err := n.d.Import(t.Context(), n.d.Owner(), directory.ImportRequest{Files: importFiles("export", text)})
		return n, err
	}
	otherKey := filepath.Join(t.TempDir(), "other.key")
	for range 2 {
		_, err := restore(otherKey, text)
		o.expectFault(err, "needs the key file of the store that it was exported from, at "+otherKey)
		o.must(os.WriteFile(otherKey, bytes.Repeat([]byte("ab"), 32), 0o600))
	}
	_, err = restore(o.options.SecretKeyFile, strings.Replace(text, "ambitAssignedTo: "+omar, "ambitAssignedTo: "+officeSales, 1))
	o.expectFault(err, "an authenticator is assigned to an account")

	n, err := restore(o.options.SecretKeyFile, text)
	o.must(err)
	if again := n.exported(); again != text {
		t.Errorf("exported\n%s\nand then\n%s", text, again)
	}
	o.wait(time.Minute)
	n.expect(n.try(omar, officePassword), "52e")
	n.expect(n.try(omar, withCode(3)), "52e")
	n.expect(n.try(omar, withCode(4)), "ok")
	n.expect(n.try(sue, officePassword+o.appCode(secret)), "ok")
	for _, token := range []string{app, orphan} {
		n.expectFault(n.setAs(n.d.Owner(), token, "ambitAssignedTo: "+omar), "enrolled for another account")
	}
}

func TestOfflineImportSealsAClearKey(t *testing.T) {
	o := newOffice(t, directory.Options{})
	omar := o.hire("omar")
	load := func(more string) error {
		text := "dn: ambitSerial=one," + officeSales + "\nobjectClass: ambitAuthenticator\nambitTokenType: hotp\nambitAssignedTo: " + omar + "\n" + more
		_, err := o.d.Import(t.Context(), o.d.Owner(), directory.ImportRequest{Files: importFiles("f", text)})
		return err
	}
	o.expectFault(load(""), "a key has 10 to 128 bytes")
	o.must(load("ambitTokenKey: " + tokenSeedHex + "\n"))
	o.expect(o.try(omar, officePassword), "52e")
	o.expect(o.try(omar, withCode(0)), "ok")
}
