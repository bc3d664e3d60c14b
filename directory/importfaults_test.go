package directory_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"example.com/ambit/directory"
)

// faultyLDIF has a fault on each line that faultyLines lists.
const faultyLDIF = `dn: uid=ann,$
objectClass: inetOrgPerson
cn: ann
sn: ann
x121Address: 1
x121Address: ☎
displayName: A
displayName: B
gecos: Ann
shoeSize: 38
userPassword:: s3cret!

nonsense

dn: uid=ann,ou=new,$
objectClass: inetOrgPerson
cn: ann
sn: ann

dn: cn=book,uid=ann,$
objectClass: device

dn: no name
objectClass: device

dn: uid=bob,$
objectClass: account

dn: uid=gone,$
changetype: delete

dn: uid=bob,$
changetype: modify
replace: description
description: stays
`

var faultyLines = []string{
	`f:6: uid=ann,$: x121Address: a value is not`, `"☎"`, "f:8: uid=ann,$: displayName takes one value", "f:9: uid=ann,$: attribute gecos is not allowed",
	"f:10: attribute shoeSize", "f:11: uid=ann,$: userPassword", "f:13: a record starts",
	"f:15: uid=ann,ou=new,$: the uid is taken in this domain; the logon name is also that of uid=ann,$",
	"f:20: cn=book,uid=ann,$: its parent, uid=ann,$, is an account", "f:23: no name", "f:29: uid=gone,$: no such entry",
}

func TestImportListsEveryFaultOrSkipsIt(t *testing.T) {
	for _, online := range []bool{false, true} {
		r := newImportRig(t, importPassword)
		r.loadText(corpLDIF)
		caller := r.Owner()
		if online {
			caller = r.mustBind("admin", importPassword)
		}
		req, before := directory.ImportRequest{Files: importFiles("f", faultyLDIF)}, r.export()
		_, err := r.Import(t.Context(), caller, req)
		r.mentions(fmt.Sprint(err), faultyLines...)
		if strings.Contains(fmt.Sprint(err), "s3cret") || r.export() != before {
			t.Errorf("a secret is shown, or something is stored: %v", err)
		}

		req.SkipInvalid = true
		result, err := r.Import(t.Context(), caller, req)
		r.must(err)
		r.mentions(fmt.Sprint(result.Notes), faultyLines...)
		if result.Entries != 2 || result.Changes != 1 || result.Skipped != 9 || strings.Contains(fmt.Sprint(result.Notes), "missing parent") {
			t.Errorf("online %v: got %+v", online, result)
		}
		// The OU that was made for an entry is taken back with it.
		r.want("uid=ann,$ | x121Address | 1", "uid=ann,$ | displayName | A", "uid=bob,$ | description | stays", "dc=corp,"+importSuffix+" | numSubordinates | 2")
	}
}

func TestSkipInvalidLeavesAWayIn(t *testing.T) {
	r := newImportRig(t, importPassword)
	many := "uid,Enabled\n" + strings.Repeat("x,perhaps\n", 300) + "cy,yes\nJ\xf6rg,yes\n"
	dump := "dn: cn=config\nobjectClass: device\n\ndn: uid=di,ou=a,o=old\nobjectClass: account\ndescription: J\xf6rg\n\n" +
		"dn: uid=big,o=old\nobjectClass: account\n" + "description: " + strings.Repeat("x", 9<<20) + "\nl: " + strings.Repeat("x", 9<<20) + "\n"
	result, err := r.Import(t.Context(), r.Owner(), directory.ImportRequest{
		Files: append(importFiles("a.csv", many), importFiles("b.ldif", dump)...), Into: "corp", SkipInvalid: true,
		SchemaFiles: importFiles("s", shoeSchema+"\nattributetype ( 1.9.1 NAME 'bad' SYNTAX 1.2 )"),
	})
	r.must(err)
	r.mentions(fmt.Sprint(result.Notes), "a.csv:301", "a.csv:303", "b.ldif:1: cn=config", "b.ldif:6", "larger than 16 MiB", "s:4: attribute type bad")
	if result.Entries != 2 || result.Definitions != 2 {
		t.Errorf("got %d entries and %d definitions", result.Entries, result.Definitions)
	}
	r.want("uid=cy,$ | uid | cy", "uid=di,ou=a,$ | description")
}

func TestImportStopsWithItsContext(t *testing.T) {
	r := newImportRig(t, importPassword)
	before := r.export()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	_, err := r.Import(ctx, r.Owner(), directory.ImportRequest{Files: importFiles("f", "uid\nann\n"), Into: "corp", Progress: func(stage string, _, _ int) {
		if stage == "storing" {
			stop()
		}
	}})
	if !errors.Is(err, context.Canceled) || r.export() != before {
		t.Errorf("got %v, or something is stored", err)
	}
}

func TestImportUpdate(t *testing.T) {
	r := newImportRig(t, importPassword)
	r.loadText(corpLDIF + "\ndn: cn=staff,$\nobjectClass: groupOfNames\n\ndn: cn=unix,$\nobjectClass: posixGroup\ngidNumber: 5000\n" +
		personLDIF("desk") + "userPassword: x\nambitLevel: 5\nambitPrivilege: update-user\n" +
		personLDIF("senior") + "ambitLevel: 9\nambitPrivilege: view-user\n")
	const header = "Username,First name,Last name,Title,Password,Manager,Groups,Enabled,Department\n"
	list := func(rows string) directory.ImportRequest {
		return directory.ImportRequest{Files: importFiles("f", header+rows), Into: "corp", Update: true}
	}
	r.load(list("ann,Ann,Lee,Clerk,first,,,yes,\nbob,Bob,Ray,Boss,,,,yes,\n"))
	second := list("ann,Ann,Kim,,second,Cy Fox,staff;unix,yes,Sales\nbob,,,,his,,staff,yes,\ncy,Cy,Fox,,,,,no,\n")
	r.mentions(r.load(second), "password left as it is")
	r.want("uid=ann,$ | cn | Ann Kim", "uid=ann,$ | title | Clerk", "uid=ann,$ | manager | uid=cy,$", "uid=ann,$ | department | Sales",
		"uid=ann,$ | memberOf | cn=staff,$ | cn=unix,$", "uid=bob,$ | sn | Ray", "uid=cy,$ | ambitDisabled | TRUE")
	r.mustBind("ann@corp", "first")
	r.mustBind("bob@corp", "his")
	r.changesNothing(r.Owner(), second)

	desk := r.mustBind("desk@corp", "x")
	r.loadText(personLDIF("plain"))
	allowed := list("ann,,,Buyer,,bob,,yes,\nplain,,,,,,,yes,\n")
	_, err := r.Import(t.Context(), desk, allowed)
	r.must(err)
	r.want("uid=ann,$ | title | Buyer", "uid=ann,$ | manager | uid=bob,$")
	r.changesNothing(desk, allowed)
	before := r.export()
	for _, rows := range []string{"ann,,,,,,,no,\n", "cy,,,,,,,yes,\n", "cy,,,,hers,,,,\n", "senior,,,Junior,,,,,\n", "new,,,,,,,,\n", "bob,,,A,,,,,\nbob,,,B,,,,,\n"} {
		if _, err := r.Import(t.Context(), desk, list(rows)); err == nil || strings.Contains(err.Error(), "also that of uid=senior") || r.export() != before {
			t.Errorf("%q: got %v, or something is stored", rows, err)
		}
	}
}

func TestImportIntoShortNames(t *testing.T) {
	r := newImportRig(t, importPassword)
	r.loadText(corpLDIF + "\ndn: ou=sales,ou=east,$\nobjectClass: organizationalUnit\n")
	r.load(directory.ImportRequest{Files: importFiles("f", "uid\nann\n"), Into: "Sales@corp"})
	r.load(directory.ImportRequest{Files: importFiles("f", "uid\nbob\n"), Into: "ou=east,dc=corp"})
	r.want("uid=ann,ou=sales,ou=east,$ | uid | ann", "uid=bob,ou=east,$ | uid | bob")
	r.mentions(r.load(directory.ImportRequest{Files: importFiles("f", "uid\nann\n"), Into: "sales"}), "warning: a new domain", "ou=sales,ou=east,$")
}
