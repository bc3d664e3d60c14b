package directory_test

import (
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
)

func TestOnlineImportGivesUpTheWriter(t *testing.T) {
	o := newOffice(t, directory.Options{})
	dana := o.as(o.hire("dana", "ambitPrivilege: update-ou"))
	for _, record := range []string{"objectClass: organizationalUnit", "changetype: modify\nreplace: description\ndescription: x\n-"} {
		req := directory.ImportRequest{
			Files:    importFiles("slow.ldif", strings.Repeat("dn: "+officeSales+"\n"+record+"\n\n", 200)),
			Progress: func(string, int, int) { o.wait(80 * time.Second) },
		}
		if _, err := o.d.Import(t.Context(), dana, req); err == nil || directory.FaultOf(err) != directory.LimitExceeded {
			t.Errorf("online: got %v, want the limit", err)
		}
		o.expectValue(officeSales, "description", "")
		_, err := o.d.Import(t.Context(), o.d.Owner(), req)
		o.must(err)
	}
}
