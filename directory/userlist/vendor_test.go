package userlist

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"
)

// flatten gives each row on a line, with its classes beyond the usual four, its faults and its notes.
func flatten(r *Reader, err error) string {
	var lines []string
	for err == nil {
		var row Row
		if row, err = r.Read(); err != nil {
			break
		}
		words := []string{row.DN}
		for _, a := range row.Attributes {
			words = append(words, a.Name+"="+strings.TrimPrefix(strings.Join(a.Values, "+"), "top+person+organizationalPerson+inetOrgPerson"))
		}
		for _, fault := range row.Faults {
			words = append(words, fmt.Sprintf("fault %d %s: %s", fault.Line, fault.Attribute, fault.Text))
		}
		for _, note := range append(row.Notes, row.ListNotes...) {
			words = append(words, "note: "+note.Text+": "+note.Detail)
		}
		lines = append(lines, strings.Join(words, " | ")+" |")
	}
	if !errors.Is(err, io.EOF) {
		lines = append(lines, err.Error())
	}
	return strings.Join(lines, "\n")
}

// expect takes parts that must be there, and after "!" parts that must not.
func expect(t *testing.T, name, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if text, absent := strings.CutPrefix(part, "!"); strings.Contains(got, text) == absent {
			t.Errorf("%.80q: want %q in:\n%s", name, part, got)
		}
	}
}

func TestPeoplesLists(t *testing.T) {
	for text, parts := range map[string][]string{
		"Benutzername;Vorname;Name;E-Mail;Aktiv\njan;Jan;Roth;j@a.test;FALSCH":             {"uid=jan |", "sn=Roth |", "cn=Jan Roth |", "ambitDisabled=TRUE"},
		"Identifiant;Pre\u0301nom;Nom;Courriel;Désactivé\nlea;Léa;Roy;l@a.test;non":        {"givenName=Léa", "sn=Roy |", "mail=l@a.test", "ambitDisabled=FALSE"},
		"Usuario,Nombre,Apellidos,Estado\nana,Ana,Gil,Inactivo\nbo,Bo,Paz,Jalisco":         {"givenName=Ana | sn=Gil | ambitDisabled=TRUE", "st=Jalisco"},
		"Nome utente,Nome\nugo,Ugo Neri":                                                   {"cn=Ugo Neri"},
		"User ID,Username\n1041,ines":                                                      {"uid=ines |", "!uid=1041", `User ID: the column "Username" gives uid`},
		"Email\nann@a.test":                                                                {"uid=ann |", "mail=ann@a.test", "!userPrincipalName"},
		"ann@a.test\nBo Ray <bo@a.test>":                                                   {"uid=ann |", "uid=bo |", "mail=bo@a.test | cn=Bo Ray"},
		"Login\nCORP\\ann\nbo@a.test":                                                      {"uid=ann |", "uid=bo | userPrincipalName=bo@a.test"},
		"uid\n\"a\nb\"":                                                                    {"fault 2 : the logon name"},
		"uid\nann@a.test":                                                                  {"uid=ann@a.test |"},
		"uid,Name\nbob,Robert \"Bob\" Ray\nal,\"Al\" Ray":                                  {`cn=Robert "Bob" Ray`, `cn="Al" Ray`},
		"uid,Groups,Phone,Zip\na,\"x, y\",1; 2,=\"01067\"":                                 {"memberOf=x+y", "telephoneNumber=1+2", "postalCode=01067"},
		"uid,Enabled,Status\na,yes,Suspended\nb,maybe,":                                    {"uid=a | ambitDisabled=TRUE", "fault 3 ambitDisabled", `"maybe"`},
		"uid,Phone,Mobile,Password\na,4.93056E+11,#N/A,1.23457E+11":                        {"has rounded", `"4.93056E+11"`, "formula has failed", "!1.23457"},
		"uid,uidNumber,gidNumber\na,,100":                                                  {"uidNumber is empty", "!gidNumber=100"},
		"uid,Expires\na,01/02/2027\nb,never\nc,2027-01-31":                                 {"fault 2 accountExpires", "ambiguous", `"01/02/2027"`, "=9223372036854775807", "=134458272000000000"},
		"uid,OU,sshPublicKey,Country\na,\"OU=East,OU=Sales,DC=a\",k,Peru":                  {"uid=a,OU=East,OU=Sales |", "objectClass=+ldapPublicKey+user", "co=Peru"},
		"uid,cn\n\"a,\"b,c\nd,e":                                                           {"fault 2 : extraneous", "uid=d |"},
		"login,primaryPhone,countryCode,costCenter,managerId,manager\na@a.test,1,US,7,8,B": {"uid=a |", "c=US", "costCenter: Ambit has no place", "manager=B |"},

		"version:v1.0\nName [displayName] Required,User name [userPrincipalName] Required,Kennwort [passwordProfile],Blockieren (Ja/Nein) [accountEnabled],Usage [usageLocation]\n" +
			"Example: C,c@a.test,x,No,\nInes V,ines@a.test,secret,Yes,HU": {"uid=ines |", "displayName=Ines V", "userPassword=secret", "ambitDisabled=TRUE", "!uid=c", "template's example"},
		"userPrincipalName,accountEnabled,objectId\na@a.test,False,7": {"ambitDisabled=TRUE", "objectId: Ambit has no place"},
		"Email Address [Required],Password [Required],Password Hash Function [UPLOAD ONLY],Org Unit Path [Required],Status [READ ONLY],Change Password at Next Sign-In\n" +
			"a@a.test,5baa61e4c9b93f3f0682250b6cf8331b7ee68fd8,SHA-1,/Sales/East,Archived,TRUE\nb@a.test,abcd,BCRYPT,/,Active,": {
			"uid=a,ou=East,ou=Sales |", "{SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g=", "ambitDisabled=TRUE", "pwdLastSet=0", "uid=b |", "!abcd",
		},
		"DN,objectClass,sn,name,sAMAccountName,proxyAddresses,logonHours,userParameters\n\"CN=M\\\\, J,DC=a\",user,X'4dc3b66c6c6572',M,jan,SMTP:a;smtp:b,X'ff',X'ff'": {
			`CN=M\, J,DC=a |`, "sn=Möller", "sAMAccountName=jan", "SMTP:a+smtp:b", "!cn=", "logonHours=", "!userParameters=",
		},
		"#TYPE ADUser\nDistinguishedName,SamAccountName,AccountExpirationDate,accountExpires,EmployeeID,EmployeeNumber,MemberOf,whenCreated,LockedOut\n" +
			"\"CN=a,DC=a\",a,1/2/2027 12:00:00 AM,0,7,8,Microsoft.ActiveDirectory.Management.ADPropertyValueCollection,1/31/2024 1:00:00 PM,True": {
			"accountExpires=0", "employeeID=7", "employeeNumber=8", "!memberOf=", "whenCreated=20240131130000Z", "ambitLocked=TRUE", "!fault",
		},
	} {
		expect(t, text, flatten(NewReader(strings.NewReader(text), "f")), parts...)
	}
}

func TestMapCorrectsColumns(t *testing.T) {
	o := Options{Map: map[string]string{"badge no": "uid", "Name": "sn", "Gone?": "Disabled", "Phone": ""}}
	r, err := o.NewReader(strings.NewReader("Badge No,Username,Name,Gone?,Phone\n7,ann,Lee,ja,1"), "f")
	expect(t, "columns", fmt.Sprint(r.Columns()), "{Badge No uid the logon name true false}", `{Username  the column "Badge No" gives uid`, "{Phone   true false}")
	expect(t, "row", flatten(r, err), "uid=7 |", "sn=Lee", "ambitDisabled=TRUE", "!telephoneNumber")
}

func TestEachHeaderHasOneMeaning(t *testing.T) {
	for column, usual := range headers {
		for header := range strings.FieldsSeq(usual) {
			if other := byHeader[squeeze(header)].column; other != column {
				t.Errorf("%s stands for %s and %s", header, column, other)
			}
		}
	}
}

func TestDates(t *testing.T) {
	const day, afternoon = "2027-01-31 00:00:00", "2027-01-31 14:05:00"
	for text, want := range map[string]string{
		"2027-01-31": day, "2027/1/31": day, "20270131": day, "31.01.2027": day, "31. 1. 27": day, "31/01/2027": day, "1/31/2027": day,
		"31-Jan-27": day, "January 31st, 2027": day, "31. Januar 2027": day, "31 de enero de 2027": day, "Sunday, 31 January 2027": day,
		"1/31/2027 12:00:00 AM": day, "2027年1月31日": day, "01.02.2027": "2027-02-01 00:00:00", "2/2/2027": "2027-02-02 00:00:00",
		"1/31/2027 2:05 PM": afternoon, "2027-01-31T14:05:00.000Z": afternoon, "2027-01-31T15:35:00+01:30": afternoon, "20270131140500.0Z": afternoon,
		"01/02/2027": errAmbiguous.Error(), "1-2-27": errAmbiguous.Error(),
		"31/02/2027": errNoDate.Error(), "46418": errNoDate.Error(), "soon": errNoDate.Error(), "2027-01-31 25:00": errNoDate.Error(),
	} {
		at, _, err := parseDate(text, 0)
		if got := at.Format(time.DateTime); got != want && fmt.Sprint(err) != want {
			t.Errorf("%s: got %s, %v; want %s", text, got, err, want)
		}
	}
	for order, want := range map[DateOrder]time.Month{DayFirst: time.February, MonthFirst: time.January} {
		if at, _, err := parseDate("01/02/2027", order); err != nil || at.Month() != want {
			t.Errorf("order %d: got %v, %v", order, at, err)
		}
	}
}

func FuzzDate(f *testing.F) {
	f.Add("1/31/2027 2:05 PM")
	f.Add("31. März 27 14:05 +01:00")
	f.Fuzz(func(t *testing.T, text string) {
		at, _, err := parseDate(text, 0)
		if err != nil || at.Year() < 1601 || at.Year() > 9999 {
			return
		}
		if again, _, err := parseDate(at.Format(time.RFC3339), 0); err != nil || !again.Equal(at) {
			t.Errorf("%q is %v, which reads as %v, %v", text, at, again, err)
		}
	})
}
