package directory_test

import (
	"maps"
	"slices"
	"sync"
	"testing"

	"example.com/ambit/directory"
)

// whileImporting runs work while an import has the store's writer.
func (o *office) whileImporting(ldif string, work func()) {
	var once sync.Once
	_, err := o.d.Import(o.Context(), o.d.Owner(), directory.ImportRequest{
		Files: importFiles("long.ldif", ldif),
		Progress: func(stage string, _, _ int) {
			if stage == "storing" {
				once.Do(work)
			}
		},
	})
	o.must(err)
}

func TestBindsAreAnsweredAndCountedDuringAnImport(t *testing.T) {
	o := newOffice(t, directory.Options{Lockout: lockAtThree})
	omar, mei := o.hire("omar"), o.hire("mei")
	o.guess(omar, "52e")
	ran := false
	o.whileImporting("dn: ou=new,"+officeSales+"\nobjectClass: organizationalUnit\nou: new\n", func() {
		ran = true
		answers := answersAtOnce(6, func() error { return o.try(omar, "a wrong guess") })
		if want := map[string]int{"52e": 2, "775": 4}; !maps.Equal(answers, want) {
			t.Errorf("parallel guesses got %v, want %v", answers, want)
		}
		o.expect(o.try(omar, officePassword), "775")
		o.guess("nobody", "52e", "52e", "52e", "775")
		o.guess(mei, "52e", "52e")
		o.expect(o.try(mei, officePassword), "ok")
		o.guess(mei, "52e")
	})
	// A logon waits until the earlier binds are stored.
	_, err := o.d.Logon(t.Context(), directory.BindRequest{Name: o.hire("vera", "ambitPrivilege: admin-logon"), Password: officePassword})
	if err != nil || !ran {
		t.Fatal(err, ran)
	}
	o.expectValue(omar, "ambitLocked", "TRUE")
	o.expectValue(mei, "ambitLockCount", "1")
	var outcomes []string
	for _, r := range o.records(o.d.Owner(), directory.AuditQuery{Action: "bind", Target: mei, OldestFirst: true}) {
		outcomes = append(outcomes, r.Outcome)
	}
	if want := []string{"refused", "refused", "done", "refused"}; !slices.Equal(outcomes, want) {
		t.Errorf("the audit log has %v, want %v", outcomes, want)
	}
}
