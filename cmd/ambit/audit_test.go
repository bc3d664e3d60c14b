package main

import (
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
)

func TestAuditTimes(t *testing.T) {
	now := time.Date(2030, 1, 31, 12, 0, 0, 0, time.UTC)
	for text, want := range map[string]string{
		"2030-01-30": "2030-01-30 00:00:00", "2030-01-30T09:15": "2030-01-30 09:15:00", "2030-01-30 09:15:01": "2030-01-30 09:15:01",
		"2030-01-30T09:15:00+01:00": "2030-01-30 08:15:00", "90m": "2030-01-31 10:30:00", "7d": "2030-01-24 12:00:00",
		"yesterday": "", "2030-02-30": "", "-1h": "", "7": "",
	} {
		at, err := parseAuditTime("since", text, now)
		if (err != nil) != (want == "") || err == nil && at.UTC().Format(time.DateTime) != want {
			t.Errorf("%q is %v, %v; want %q", text, at, err, want)
		}
	}
}

func TestAuditTableKeepsClientsTextInItsCell(t *testing.T) {
	var out strings.Builder
	table := newAuditTable(&out)
	err := table.add(directory.AuditRecord{
		Number: 7, Action: "modify", Outcome: "done", Target: "cn=é\n8\tforged\x1b[2J", NewName: "cn=é",
		Changes: []directory.AuditChange{{Op: "add", Attribute: "host", Values: []string{"a", "b"}, Cut: true}},
	})
	if err != nil || table.Flush() != nil {
		t.Fatal(err)
	}
	want := `7       0001-01-01T00:00:00Z  modify  done     -      -     "cn=é\n8\tforged\x1b[2J"  -     to cn=é; add host: a | b | …` + "\n"
	if _, got, _ := strings.Cut(out.String(), "\n"); got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}
