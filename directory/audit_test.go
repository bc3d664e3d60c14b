package directory_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/dgraph-io/badger/v4"

	"example.com/ambit/directory"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/scenario"
	"example.com/ambit/policy"
)

// recordsOf returns the records that a request leaves, each in a line.
func (o *office) recordsOf(request func() error) string {
	before := o.lastRecord().Number
	_ = request() // the record tells how it went
	var lines []string
	for _, r := range o.records(o.d.Owner(), directory.AuditQuery{OldestFirst: true, After: before}) {
		fields := []string{r.Action, r.Outcome, r.Rule, r.Address}
		for _, dn := range []string{r.Actor, r.Target, r.NewName} {
			fields = append(fields, strings.TrimSuffix(dn, ","+officeDomain))
		}
		for _, c := range r.Changes {
			fields = append(fields, c.Op, c.Attribute, strings.Join(c.Values, "|"))
		}
		lines = append(lines, strings.Join(strings.Fields(strings.Join(fields, " ")), " "))
	}
	return strings.Join(lines, "\n")
}

func TestWhatIsAudited(t *testing.T) {
	o, ctx := newOffice(t, directory.Options{}), t.Context()
	dana := o.hire("dana", "ambitPrivilege: create-user|update-user|move-user|set-password|delete-user|delete-ou|admin-logon")
	wiki, key := o.service("wiki", "ambitPrivilege: update-user")
	service, err := o.bind(wiki, key)
	o.must(err)
	c, omar := o.as(dana), "uid=omar,"+officeDomain
	const granted = " done privilege-and-scope 192.0.2.1 uid=dana "
	for _, tc := range []struct {
		request func() error
		want    string
	}{
		{func() error { return o.try(dana, officePassword) }, "bind done 192.0.2.1 uid=dana uid=dana"},
		{func() error { return o.try(dana, "wrong") }, "bind refused wrong-credential 192.0.2.1 uid=dana"},
		{func() error { return o.try("nobody@emea", "wrong") }, "bind refused wrong-credential 192.0.2.1 nobody@emea"},
		{func() error { return o.resume(o.token(dana)) }, "logon done 192.0.2.1 uid=dana uid=dana"},
		{func() error { return o.resume("made up") }, "resume refused 192.0.2.1"},
		{func() error { return o.try(wiki, key) }, ""},
		{func() error { return o.try(wiki, "wrong") }, "bind refused wrong-credential 192.0.2.1 uid=wiki"},
		{func() error { return o.try(wiki, key) }, ""},
		{func() error { return o.use(c) }, ""},
		{func() error { return o.use(nil) }, "search refused " + scenario.Suffix},
		{func() error { return o.d.Audit(ctx, c, directory.AuditQuery{}, nil) }, "audit refused missing-privilege 192.0.2.1 uid=dana"},
		{
			func() error { return o.addAs(c, omar, "objectClass: account", "userPassword: secret") },
			"add" + granted + "uid=omar add objectClass account add userPassword add uid omar",
		},
		{
			func() error { return o.setAs(service, omar, "description: a|b", "+seeAlso: "+dana) },
			"modify done privilege-and-scope 192.0.2.1 uid=wiki uid=omar replace description a|b add seeAlso " + dana,
		},
		{func() error { return o.setAs(c, omar, "ambitLevel: 1") }, "modify refused missing-privilege 192.0.2.1 uid=dana uid=omar"},
		{func() error { return o.setAs(c, omar, "description: c", "-l") }, "modify refused 192.0.2.1 uid=dana uid=omar"},
		{func() error { return o.setAs(c, scenario.Admin, "l: x") }, "modify refused 192.0.2.1 uid=dana " + scenario.Admin},
		{func() error { return o.setPassword(c, omar, "", "secret") }, "password" + granted + "uid=omar replace userPassword"},
		{func() error { return o.setPassword(c, "", "", "secret") }, "password done own-credential 192.0.2.1 uid=dana uid=dana replace userPassword"},
		{func() error { return o.setPassword(service, "", "", "") }, "key done privilege-and-scope 192.0.2.1 uid=wiki uid=wiki replace userPassword"},
		{
			func() error {
				return o.d.Rename(ctx, c, directory.RenameRequest{DN: omar, NewRDN: "uid=omar", NewParent: officeSales})
			},
			"rename" + granted + "uid=omar uid=omar,ou=sales",
		},
		{
			func() error { return o.d.Delete(ctx, c, directory.DeleteRequest{DN: officeSales, Subtree: true}) },
			"delete" + granted + "uid=omar,ou=sales\ndelete" + granted + "ou=sales",
		},
	} {
		if got := o.recordsOf(tc.request); got != tc.want {
			t.Errorf("got  %s\nwant %s", got, tc.want)
		}
	}
}

func TestStrangersCannotFillTheAuditLog(t *testing.T) {
	o := newOffice(t, directory.Options{})
	for minute := 1; minute <= 2; minute++ {
		for range 15 {
			o.expect(o.use(nil), "not-bound")
		}
		if got := len(o.records(o.d.Owner(), directory.AuditQuery{Action: "search"})); got != 10*minute {
			t.Errorf("%d records in %d minutes", got, minute)
		}
		o.wait(time.Minute)
	}
}

func TestNoSecretIsStoredInARecord(t *testing.T) {
	const secret = "s3cr3t"
	o := newOffice(t, directory.Options{})
	omar, owner := o.hire("omar", consoleUser), o.d.Owner()
	_, key := o.service("wiki")
	token := o.token(omar)
	o.set(omar, "2.5.4.35: "+secret)
	o.set(omar, "-userPassword: "+secret, "+userPassword: "+secret+"2")
	o.set(omar, append(slices.Repeat([]string{"description: padding"}, 70), "userPassword: "+secret)...)
	for i, err := range []error{
		o.try(omar, secret+"?"), o.try(secret, "omar"), o.try("p@"+secret, "omar"),
		o.setPassword(owner, omar, secret+"?", secret), o.setPassword(owner, secret, "", secret),
		o.setAs(owner, omar, "userPassword;lang-de: "+secret), o.setAs(owner, omar, "unicodePwd: "+secret),
		o.setAs(owner, omar, "userPassword: {SSHA}"+secret), o.setAs(owner, officeSales, "userPassword: "+secret),
		o.addAs(owner, "userPassword="+secret+","+officeDomain, "objectClass: account", "uid: x"),
		o.setAs(owner, "uid=x+userPassword="+secret+","+officeDomain, "l: x"),
	} {
		if err == nil {
			t.Errorf("request %d was not refused", i)
		}
	}
	o.restart(func() {
		o.inStore(func(tx *store.Tx) {
			for n, last := tx.LogRange(); n <= last; n++ {
				r, _ := tx.LogRecord(n)
				for _, text := range []string{secret, officePassword, key, token, "argon2"} {
					if bytes.Contains(r.Data, []byte(text)) {
						t.Errorf("a record holds %q: %s", text, r.Data)
					}
				}
			}
		})
	})
}

func TestPaddingHidesNothingFromTheAuditLog(t *testing.T) {
	o := newOffice(t, directory.Options{})
	grace := o.hireIn(scenario.Master, "grace", "ambitLevel: 1")
	o.set(grace, "ambitPrivilege: "+strings.Join(policy.All.Names(), "|"))
	if got := o.lastRecord().Changes[0]; !slices.Equal(got.Values, policy.All.Names()) || got.Cut {
		t.Errorf("a grant of all privileges is on record as %+v", got)
	}

	apac, dana := o.add("dc=apac,"+scenario.Suffix, "objectClass: domain"), o.hire("dana", "ambitLevel: 1")
	o.set(dana, append(slices.Repeat([]string{"description: padding"}, 64),
		"+ambitPrivilege: view-user", "+ambitPrivilege: view-audit", "+ambitDomainScope: "+apac, "ambitLocked: TRUE", "+host: a", "+host: b")...)
	want := []directory.AuditChange{
		{Op: "replace", Attribute: "ambitPrivilege", Values: []string{"view-user", "view-audit"}},
		{Op: "replace", Attribute: "ambitDomainScope", Values: []string{apac}},
		{Op: "replace", Attribute: "ambitLocked", Values: []string{"TRUE"}},
		{Op: "add", Attribute: "host", Cut: true},
	}
	if got := o.lastRecord().Changes[64:]; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}

	o.set(dana, "host: "+strings.Repeat("é", 200)+"|"+strings.Join(strings.Split("abcdefghijklmnopqrst", ""), "|"))
	if got := o.lastRecord().Changes[0]; len(got.Values) != 20 || !got.Cut || got.Values[0] != strings.Repeat("é", 128)+"…" {
		t.Errorf("long values are on record as %+v", got)
	}
}

func TestRecordCommitsWithItsWrite(t *testing.T) {
	o := newOffice(t, directory.Options{})
	group := o.add("cn=staff,"+officeDomain, "objectClass: posixGroup", "gidNumber: 0")
	count := directory.ModifyRequest{DN: group, Changes: []directory.Change{{Op: directory.ChangeIncrement, Attribute: attributeIn("gidNumber: 1")}}}
	arrived := make(chan struct{}, 200)
	done := make(chan map[string]int)
	go func() {
		done <- answersAtOnce(cap(arrived), func() error {
			defer func() { arrived <- struct{}{} }()
			return o.d.Modify(t.Context(), o.d.Owner(), count)
		})
	}()
	<-arrived
	var answers map[string]int
	o.restart(func() { answers = <-done }) // in the midst of the writes
	records := o.records(o.d.Owner(), directory.AuditQuery{Action: "modify", Outcome: "done"})
	o.expectValue(group, "gidNumber", fmt.Sprint(len(records)))
	if len(records) != answers["ok"] {
		t.Errorf("%d records for %v", len(records), answers)
	}
}

func TestAuditQuerySelects(t *testing.T) {
	o := newOffice(t, directory.Options{}) // records 1 to 3
	o.wait(time.Hour)
	boundary, omar := o.now(), o.hire("omar")
	o.guess(omar, "52e")
	o.as(omar)
	o.move(omar, officeSales)
	for _, tc := range []struct {
		query directory.AuditQuery
		want  []uint64
	}{
		{directory.AuditQuery{Since: boundary}, []uint64{7, 6, 5, 4}},
		{directory.AuditQuery{Until: boundary}, []uint64{3, 2, 1}},
		{directory.AuditQuery{Action: "bind", Outcome: "refused"}, []uint64{5}},
		{directory.AuditQuery{Actor: "OMAR"}, []uint64{6}},
		{directory.AuditQuery{Target: "ou=sales"}, []uint64{7, 3}},
		{directory.AuditQuery{After: 5, Limit: 2}, []uint64{4, 3}},
		{directory.AuditQuery{After: 5, OldestFirst: true}, []uint64{6, 7}},
		{directory.AuditQuery{After: 1<<64 - 1, OldestFirst: true}, nil},
	} {
		var got []uint64
		for _, r := range o.records(o.d.Owner(), tc.query) {
			got = append(got, r.Number)
		}
		if !slices.Equal(got, tc.want) {
			t.Errorf("%+v: got %v, want %v", tc.query, got, tc.want)
		}
	}
}

// rewriteRecord edits a record behind the store's back. A nil result deletes it.
func (o *office) rewriteRecord(number uint64, change func([]byte) []byte) {
	db, err := badger.OpenManaged(badger.DefaultOptions(filepath.Join(o.path, "store")).WithLogger(nil).WithMemTableSize(16 << 20))
	o.must(err)
	defer db.Close()
	key, version := binary.BigEndian.AppendUint64([]byte{'a'}, number), db.MaxVersion()
	txn := db.NewTransactionAt(version, true)
	item, err := txn.Get(key)
	o.must(err)
	value, err := item.ValueCopy(nil)
	o.must(err)
	value = change(value)
	if value == nil {
		o.must(txn.Delete(key))
	} else {
		o.must(txn.Set(key, value))
	}
	o.must(txn.CommitAt(version+1, nil))
}

func TestTamperingBreaksTheChain(t *testing.T) {
	o := newOffice(t, directory.Options{})
	// Each is earlier in the log than the one before, since the first break is reported.
	for _, tc := range []struct {
		number uint64
		change func([]byte) []byte
		want   string
	}{
		{3, func([]byte) []byte { return nil }, "audit record 3 is missing"},
		{2, func(r []byte) []byte { return bytes.ReplaceAll(r, []byte("emea"), []byte("apac")) }, "audit record 2 does not match its hash"},
	} {
		o.restart(func() { o.rewriteRecord(tc.number, tc.change) })
		_, err := o.d.VerifyAudit(t.Context(), o.d.Owner())
		o.expect(err, tc.want)
	}
}

func TestRetentionKeepsTheChainVerifiable(t *testing.T) {
	o := newOffice(t, directory.Options{AuditRetention: 2 * time.Hour})
	o.wait(time.Hour)
	o.hire("omar")
	expectKept := func(first, last uint64) {
		t.Helper()
		o.must(o.d.Maintain(t.Context()))
		o.restart()
		chain, err := o.d.VerifyAudit(t.Context(), o.d.Owner())
		kept := o.records(o.d.Owner(), directory.AuditQuery{})
		if err != nil || chain.First != first || chain.Last != last || len(kept) != int(last+1-first) || len(kept) > 0 && chain.Hash != kept[0].Hash {
			t.Errorf("got %+v with %d records, %v; want %d to %d", chain, len(kept), err, first, last)
		}
	}
	o.wait(time.Hour)
	expectKept(1, 4)
	o.wait(time.Second)
	expectKept(4, 4)
	o.wait(time.Hour)
	expectKept(5, 4)
	o.hire("lena")
	expectKept(5, 5)
}
