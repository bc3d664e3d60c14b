package directory_test

import (
	"fmt"
	"strings"
	"testing"

	"example.com/ambit/directory"
)

const sampleUUID = "0a1b2c3d-0000-4000-8000-000000000001"

func TestImportOpenLDAP(t *testing.T) {
	r := newImportRig(t, importPassword)
	notes := r.load(directory.ImportRequest{Files: importSample(t, "openldap.ldif"), Into: "corp"})
	r.mentions(notes, "dangling reference skipped", "openldap.ldif:2: cn=staff,ou=groups,dc=old,dc=org: member: uid=gone,dc=old,dc=org",
		"{SASL} is not supported", "changed to domain", "changed to organizationalUnit")
	r.want(
		"cn=reader,$ | sAMAccountType | 805306368",
		"dc=corp,"+importSuffix+" | o | Old",
		"uid=jörg,l=Köln,$ | cn;lang-en | George White",
		"uid=jörg,l=Köln,$ | manager | uid=ann,$",
		"uid=jörg,l=Köln,$ | memberOf | cn=staff,ou=groups,$",
		"uid=jörg,l=Köln,$ | entryUUID | "+sampleUUID,
		"uid=jörg,l=Köln,$ | createTimestamp | 20190304050607Z",
		"uid=jörg,l=Köln,$ | creatorsName | cn=reader,$",
		"cn=staff,ou=groups,$ | memberUid | ann | root",
		"uid=ann,$ | ambitLocked | TRUE",
	)
	r.mustBind("cn=reader,$", "in-the-clear")
	r.mentions(r.export(), "{SSHA}")
	r.mustBind("jörg@corp", "old-password")
	if text := r.export(); strings.Contains(text, "{SSHA}") || strings.Contains(text, "in-the-clear") {
		t.Errorf("the hash was not upgraded, or a password is in clear:\n%s", text)
	}
	r.mentions(r.load(directory.ImportRequest{Files: importSample(t, "openldap.ldif"), Into: "ou=copy,dc=other," + importSuffix}), "new UUID given")
}

func TestImportWithTrailingSpaces(t *testing.T) {
	r := newImportRig(t, importPassword)
	r.loadText(strings.ReplaceAll("dn: dc=corp,"+importSuffix+"\nobjectClass: domain\n"+personLDIF("ann")+
		"ambitLevel: 7\nambitPrivilege: view-user\nuserPassword: {SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g=\n", "\n", " \r\n"))
	r.want("uid=ann,$ | ambitLevel | 7", "uid=ann,$ | ambitPrivilege | view-user")
	r.mustBind("ann@corp", "password")
}

func TestImport389(t *testing.T) {
	r := newImportRig(t, importPassword)
	r.mentions(r.load(directory.ImportRequest{Files: importSample(t, "389.ldif"), Into: "corp"}), "another server's own record")
	r.want(
		"uid=ann,cn=accounts,$ | entryUUID | "+sampleUUID,
		"uid=ann,cn=accounts,$ | cn | Ann Lee",
		"uid=ann,cn=accounts,$ | mail",
		"uid=ann,cn=accounts,$ | memberOf | cn=staff,cn=accounts,$",
		"uid=bob,cn=accounts,$ | ambitDisabled | TRUE",
	)
	r.mustBind("ann@corp", "old-password")
}

func TestImportLdifde(t *testing.T) {
	r := newImportRig(t, importPassword)
	r.load(directory.ImportRequest{Files: importSample(t, "ldifde.ldf"), Into: "corp"})
	const ann = `cn=Lee\, Ann,ou=Staff,$ | `
	r.want(
		ann+"entryUUID | "+sampleUUID, ann+"uid | ann", ann+"userPrincipalName | ann.lee@old.org",
		ann+"ambitDisabled | TRUE", ann+"userAccountControl | 66050", ann+"whenCreated | 20190304050607.0Z",
		ann+"pwdLastSet | 131961495670000000", ann+"memberOf | cn=Administrators,cn=Builtin,$",
		"cn=Administrators,cn=Builtin,$ | objectSid | \x01\x02\x00\x00\x00\x00\x00\x05\x20\x00\x00\x00\x20\x02\x00\x00",
		"cn=PC1,ou=Staff,$ | memberOf | cn=Domain Computers,ou=Staff,$",
		"ou=Staff,$ | c | DE",
	)
}

func TestImportUserList(t *testing.T) {
	r := newImportRig(t, importPassword)
	list := "Staff\n\nLogin;First name;Last name;Password;Manager;Department;Enabled\nann;Ann;Lee;a password;bob;Sales;yes\nbob;Bob;Ray;;;;no\n"
	r.load(directory.ImportRequest{Files: importFiles("f", list), Into: inCorp("ou=new,$")})
	r.want("uid=ann,ou=new,$ | cn | Ann Lee", "uid=ann,ou=new,$ | manager | uid=bob,ou=new,$", "uid=bob,ou=new,$ | ambitDisabled | TRUE")
	r.mustBind("ann@corp", "a password")
}

const shoeSchema = `objectidentifier Acme 1.3.6.1.4.1.32473
attributetype ( Acme:1 NAME 'shoeSize' SYNTAX 1.3.6.1.4.1.1466.115.121.1.27 )
objectclass ( Acme:2 NAME 'walker' AUXILIARY MUST seeAlso MAY shoeSize )`

func TestImportUnknownSchema(t *testing.T) {
	r := newImportRig(t, importPassword)
	text := corpLDIF + personLDIF("ann") + "objectClass: walker\nshoeSize: 38\nhatSize: 7\n\ndn: cn=rule,$\nobjectClass: sudoRole\n"
	req := directory.ImportRequest{Files: importFiles("f", text)}
	_, err := r.Import(t.Context(), r.Owner(), req)
	r.mentions(fmt.Sprint(err), "f:8: object class walker", "object class sudoRole", "attribute shoeSize", "attribute hatSize")
	req.DropUnknown = true
	r.mentions(r.load(req), "attribute hatSize", "entry left out")
	r.want("uid=ann,$ | objectClass | inetOrgPerson")

	r.load(directory.ImportRequest{SchemaFiles: importFiles("s", shoeSchema)})
	r.loadText(personLDIF("bob") + "objectClass: walker\nshoeSize: 44\nseeAlso: uid=cy,$\n" + personLDIF("cy"))
	r.want("uid=bob,$ | shoeSize | 44", "uid=bob,$ | seeAlso | uid=cy,$")
}

func TestImportChangeRecords(t *testing.T) {
	r := newImportRig(t, importPassword)
	notes := r.loadText(corpLDIF + personLDIF("ann") + personLDIF("bob") + "ambitPrivilege: view-user\nuserPassword: one\n" + `
dn: cn=staff,$
changetype: add
objectClass: groupOfNames
member: uid=bob,$

dn: cn=staff,$
changetype: modify
add: member
member: uid=ann,$
member: uid=gone,$
-
delete: member
member: uid=gone,$
-
replace: modifyTimestamp
modifyTimestamp: 20200101000000Z

dn: uid=bob,$
changetype: modify
replace: userPassword
userPassword: two

dn: uid=ann,$
changetype: modify
replace: userPassword
userPassword: {SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g=

dn: ou=a,$
objectClass: organizationalUnit

dn: ou=b,$
objectClass: organizationalUnit

dn: cn=x,ou=b,$
objectClass: device

dn: uid=ann,$
changetype: modrdn
newrdn: uid=anna
deleteoldrdn: 1
newsuperior: ou=a,$

dn: ou=b,$
control: 1.2.840.113556.1.4.805 true
changetype: delete
`)
	r.mentions(notes, "member: uid=gone,$", "given the top level, 255")
	r.want("cn=staff,$ | member | uid=anna,ou=a,$ | uid=bob,$", "uid=bob,$ | ambitLevel | 255", "dc=corp,"+importSuffix+" | numSubordinates | 3")
	r.mustBind("anna@corp", "password")
	r.mustBind("bob@corp", "two")
}

func TestFailedImportStoresNothing(t *testing.T) {
	r := newImportRig(t, importPassword)
	before := r.export()
	good := corpLDIF + personLDIF("ann")
	for text, want := range map[string]string{
		"":                                       "found no header row",
		"version: 1\n":                           "f holds no records",
		good + "\nnonsense\n":                    "f:9: a record starts with",
		good + "cn: J\xf6rg\n":                   "f:8: not valid UTF-8",
		good + personLDIF("ANN"):                 "f:9: uid=ANN,$: the entry exists",
		good + personLDIF("b") + "uid: ann\n":    "the uid is taken",
		good + "ambitLevel: 256\n":               "f:8: uid=ann,$: ambitLevel lies between 0 and 255",
		good + "ambitPrivilege: create-domain\n": "master",
		good + "ambitDomainScope: uid=ann,$\n":   "is not a domain",
		good + "entryUUID: 7\n":                  "entryUUID: the value is not a UUID",
		good + "ambitKeyHash: {SHA}x\n":          "only a service user has a key",
		good + "\ndn: cn=a,uid=absent,$\nobjectClass: device\n":                                 "its parent, uid=absent,$, is neither",
		good + "\ndn: cn=a,uid=ann,$\nobjectClass: device\n":                                    "have children",
		good + "\ndn: o=a\nobjectClass: organization\n":                                         "outside this directory's suffix",
		good + "\ndn: uid=b,$\nchangetype: delete\n":                                            "f:9: uid=b,$: no such entry",
		good + "\ndn: uid=ann,$\ncontrol: 1.2 true\nchangetype: delete\n":                       "critical control 1.2",
		good + "gecos: ä\n" + personLDIF("b") + "c: DE\n":                                       "\nf:14: uid=b,$: attribute c is not allowed",
		"dn: uid=admin,dc=master," + importSuffix + "\nobjectClass: account\nuserPassword: x\n": "the entry exists",
	} {
		_, err := r.Import(t.Context(), r.Owner(), directory.ImportRequest{Files: importFiles("f", text), SchemaFiles: importFiles("s", shoeSchema)})
		r.mentions(fmt.Sprint(err), want)
	}
	r.load(directory.ImportRequest{Files: importFiles("f", good+"userPassword: x\n"), DryRun: true})
	if after := r.export(); after != before {
		t.Errorf("the store changed:\n%s", after)
	}
}

func TestOnlineImport(t *testing.T) {
	r := newImportRig(t, importPassword)
	r.loadText(corpLDIF + personLDIF("dana") + "userPassword: x\nambitLevel: 5\nambitPrivilege: create-user\nambitPrivilege: update-user\n" +
		personLDIF("senior") + "ambitLevel: 9\nambitPrivilege: view-user\n")
	dana := r.mustBind("dana@corp", "x")
	before, ann := r.export(), personLDIF("ann")
	for text, want := range map[string]directory.Fault{
		ann + "ambitPrivilege: view-user\n":                                        directory.Denied,
		ann + "nsAccountLock: true\n":                                              directory.Denied,
		ann + "\ndn: cn=g,$\nobjectClass: groupOfNames\n":                          directory.Denied,
		ann + "\ndn: uid=a,dc=master," + importSuffix + "\nobjectClass: account\n": directory.NoSuchEntry,
		ann + "\ndn: uid=senior,$\nchangetype: delete\n":                           directory.NoSuchEntry,
		ann + "userPassword: {SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g=\n":                  directory.ConstraintViolation,
		ann + "entryUUID: " + sampleUUID + "\n":                                    directory.Unwilling,
		ann + "ambitSynced: TRUE\n":                                                directory.Unwilling,
		ann + "objectSid: S-1-5-32-544\n":                                          directory.Unwilling,
		ann + "description:< file:389.ldif\n":                                      directory.BadRequest,
		"dn: cn=Subschema\nobjectClasses: ( 1.2.3 NAME 'a' )\n":                    directory.Unwilling,
	} {
		files := importFiles("f", text)
		files[0].Folder = "testdata/import"
		if _, err := r.Import(t.Context(), dana, directory.ImportRequest{Files: files}); err == nil || directory.FaultOf(err) != want {
			t.Errorf("%s\ngot %v, want fault %d", text, err, want)
		}
	}
	if _, err := r.Import(t.Context(), nil, directory.ImportRequest{Files: importFiles("f", ann)}); directory.FaultOf(err) != directory.NotBound {
		t.Errorf("an anonymous import: %v", err)
	}
	if _, err := r.Export(t.Context(), r.mustBind("admin", importPassword), directory.ExportRequest{}, new(strings.Builder)); directory.FaultOf(err) != directory.Denied {
		t.Errorf("an online export: %v", err)
	}
	if after := r.export(); strings.Count(after, "\ndn: ") != strings.Count(before, "\ndn: ") {
		t.Errorf("a refused import stored entries:\n%s", after)
	}

	text := ann + "manager: uid=bob,$\nsecretary: uid=senior,$\nuserPassword: hers\ncreatorsName: uid=senior,$\n" + personLDIF("bob")
	result, err := r.Import(t.Context(), dana, directory.ImportRequest{Files: importFiles("f", text)})
	r.must(err)
	r.mentions(fmt.Sprint(result.Notes), "dangling", "secretary: uid=senior,$")
	r.want("uid=ann,$ | manager | uid=bob,$", "uid=ann,$ | secretary", "uid=ann,$ | creatorsName | uid=dana,$")
	r.mustBind("ann@corp", "hers")
	var log strings.Builder
	r.must(r.Audit(t.Context(), r.Owner(), directory.AuditQuery{Actor: "dana"}, func(a directory.AuditRecord) error {
		_, err := fmt.Fprintln(&log, a.Action, a.Outcome, a.Target)
		return err
	}))
	r.mentions(log.String(), "add done uid=bob,$", "modify done uid=ann,$", "add refused cn=g,$", "import done f")
}
