package directory_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
)

// newRichStore has one of everything that an export must carry, and returns the API key.
func newRichStore(t *testing.T) (r importRig, key string) {
	r = newImportRig(t, importPassword)
	r.load(directory.ImportRequest{Files: importSample(t, "openldap.ldif"), Into: "corp", SchemaFiles: importFiles("s", shoeSchema)})
	r.load(directory.ImportRequest{Files: importSample(t, "ldifde.ldf"), Into: "ad"})
	r.loadText(personLDIF("dana") + "userPassword: one\nambitLevel: 50\nambitPrivilege: create-user\nambitDomainScope: dc=ad," + importSuffix + "\n" +
		personLDIF("wiki") + "ambitServiceUser: TRUE\n" + personLDIF("gone") +
		personLDIF("synced") + "ambitSynced: TRUE\nambitDisabledUpstream: TRUE\nambitDisabledBySync: TRUE\n" + personLDIF("new") + "userPassword: x\npwdReset: TRUE\n" +
		personLDIF("bob") + "objectClass: walker\nshoeSize: 44\nseeAlso: uid=gone,$\nmanager: uid=gone,$\njpegPhoto:: /9j/AA==\n" + `
dn: uid=gone,$
changetype: delete

dn: uid=dana,$
changetype: modify
replace: userPassword
userPassword: two

dn: uid=ann,$
changetype: moddn
newrdn: uid=anna
deleteoldrdn: 1
newsuperior: dc=master,` + importSuffix)
	key, err := r.SetPassword(t.Context(), r.Owner(), directory.PasswordRequest{Account: "wiki@corp"})
	r.must(err)
	_, err = r.Import(t.Context(), r.mustBind("dana@corp", "two"), directory.ImportRequest{Files: importFiles("f", personLDIF("a"))})
	r.must(err)
	r.must(r.SetSessionSettings(t.Context(), r.Owner(), &directory.SessionLimits{MaxConcurrent: 7, MaxLength: time.Hour, IdleTimeout: time.Hour}))
	for range 2 {
		_, _ = r.bind("cn=reader,$", "wrong")
	}
	return r, key
}

func TestExportLosesNothing(t *testing.T) {
	from, key := newRichStore(t)
	text := from.export()
	r := newImportRig(t, "another password")
	r.mentions(r.loadText(text), "first administrator replaced")
	if again := r.export(); again != text {
		t.Fatalf("the second export differs:\n%s\nfrom the first:\n%s", again, text)
	}
	r.want("uid=a,$ | creatorsName | uid=dana,$", "uid=dana,$ | ambitDomainScope | dc=ad,"+importSuffix, "uid=bob,$ | shoeSize | 44",
		"cn=reader,$ | ambitLocked | TRUE", "cn=reader,$ | ambitLockCount | 2", "uid=new,$ | pwdLastSet | 0",
		"uid=synced,$ | ambitSynced | TRUE", "uid=synced,$ | userAccountControl | 514", "uid=synced,$ | ambitDisabled",
		"uid=anna,dc=master,"+importSuffix+" | memberOf | cn=staff,ou=groups,$")
	r.mentions(text, "ambitDisabledBySync: TRUE", `ambitSessionLimits: {"maxConcurrent":7,`)
	r.mustBind("admin", importPassword)
	r.mustBind("wiki@corp", key)
	_, err := r.SetPassword(t.Context(), r.mustBind("dana@corp", "two"), directory.PasswordRequest{New: "one"})
	r.mentions(fmt.Sprint(err), "one of the last 3")
	_, err = r.Import(t.Context(), r.Owner(), directory.ImportRequest{Files: importFiles("f", text)})
	r.mentions(fmt.Sprint(err), "fresh from init")
}

func TestNewSIDsPassImportedOnes(t *testing.T) {
	from := newImportRig(t, importPassword)
	from.loadText(corpLDIF + personLDIF("a") + personLDIF("b") + personLDIF("c") + "\ndn: uid=a,$\nchangetype: delete\n")
	r := newImportRig(t, importPassword)
	r.loadText(from.export())
	r.loadText(personLDIF("d"))
	sid := r.values("uid=c,$", "objectSid")
	if !slices.Equal(sid, from.values("uid=c,$", "objectSid")) || slices.Equal(sid, r.values("uid=d,$", "objectSid")) {
		t.Errorf("c has %q, and d has %q", sid, r.values("uid=d,$", "objectSid"))
	}
}

func TestExportUserList(t *testing.T) {
	from := newImportRig(t, importPassword)
	from.loadText(corpLDIF + personLDIF("ann") + "title: =1+1\nuserPassword: x\n")
	var out strings.Builder
	_, err := from.Export(t.Context(), from.Owner(), directory.ExportRequest{UserList: true}, &out)
	from.must(err)
	from.mentions(out.String(), `"uid=ann,$",ann,ann,,ann,,,,,'=1+1,`)
	if strings.Contains(out.String(), "ARGON2") {
		t.Errorf("the list holds a hash:\n%s", &out)
	}
}
