package directory_test

import (
	"fmt"
	"strings"
	"testing"

	"example.com/ambit/directory"
)

func TestGuardedImportIsOneRequest(t *testing.T) {
	const inner = "ou=inner," + bureauTeam
	b := newBureau(t, allGuarded...)
	b.must(b.addAs(b.d.Owner(), "cn=crew,"+bureauTeam, "objectClass: groupOfNames"))
	for _, uid := range []string{"maker", "domain"} {
		b.set(b.dn[uid], bureauRights+"|update-group")
	}
	request := func(rows string) directory.ImportRequest {
		return directory.ImportRequest{Files: importFiles("f", "uid,Password,Manager,Groups,Org Unit Path\n"+rows), Into: bureauTeam}
	}
	req, before := request("ann,"+officePassword+",bob,crew,/inner\nbob,,,,\n"), b.everything()

	req.DryRun = true
	result, err := b.d.Import(b.Context(), b.by("maker"), req)
	if err != nil || !strings.Contains(fmt.Sprint(result.Notes), "would wait for approval") || b.d.WaitingOperations() != 0 {
		t.Fatalf("a dry run gave %v, %v", result, err)
	}
	req.DryRun = false
	result, err = b.d.Import(b.Context(), b.by("maker"), req)
	id := b.held(err)
	if result.Entries != 2 || b.d.WaitingOperations() != 1 || b.everything() != before {
		t.Fatalf("got %v with %d waiting, or something is stored", result, b.d.WaitingOperations())
	}
	shown, err := b.d.PendingOperation(b.Context(), b.by("domain"), id)
	b.must(err)
	for _, part := range []string{"uid=ann," + inner, "uid=bob," + bureauTeam, "{member [] [uid=ann,", "{manager [] [uid=bob,", "(a new password)"} {
		if text := fmt.Sprint(shown.Changes); !strings.Contains(text, part) || strings.Contains(text, officePassword) {
			t.Errorf("the checker is not shown %q, or is shown the password: %s", part, text)
		}
	}
	if b.d.Approve(b.Context(), b.by("maker"), id, "") == nil {
		t.Error("the maker approved")
	}

	// Its entries get other IDs than they had when it was asked for.
	b.must(b.addAs(b.d.Owner(), "ou=meanwhile,"+bureauTeam, "objectClass: organizationalUnit"))
	b.must(b.d.Approve(b.Context(), b.by("domain"), id, ""))
	b.expectValue("uid=ann,"+inner, "manager", "uid=bob,"+bureauTeam)
	b.expectValue("cn=crew,"+bureauTeam, "member", "uid=ann,"+inner)
	b.as("uid=ann," + inner)

	// One row that can no longer be added fails them all.
	_, err = b.d.Import(b.Context(), b.by("maker"), request("cy,,,,\ndi,,,,\n"))
	id = b.held(err)
	b.must(b.addAs(b.d.Owner(), "uid=di,"+bureauTeam, "objectClass: account"))
	before = b.everything()
	if err := b.d.Approve(b.Context(), b.by("domain"), id, ""); err == nil || b.everything() != before {
		t.Errorf("got %v, or something is stored", err)
	}
}
