package upstream_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"example.com/ambit/directory/upstream"
)

// outcome is the code of a refusal, "ok" or "outage".
func outcome(_ *upstream.Object, err error) string {
	if refusal, ok := errors.AsType[*upstream.Refusal](err); ok {
		return refusal.Code
	} else if err != nil {
		return "outage"
	}
	return "ok"
}

func TestBindReasons(t *testing.T) {
	f := new(fake)
	client := connect(t, upstream.Config{}, f.start(t))
	for password, want := range map[string]string{
		"right": "ok", "": "52e", "no code": "52e", "data 525": "52e", "data 530": "530", "data 531": "531", "data 532": "532",
		"data 51f": "outage", "data 57": "outage", "unwilling": "outage",
		"inactivated": "52e", "data 530 " + strings.Repeat("x", 1024): "52e",
	} {
		if got := outcome(client.Authenticate(t.Context(), personID(0), password)); got != want {
			t.Errorf("%q: got %s, want %s", password, got, want)
		}
	}
	if got := outcome(client.Authenticate(t.Context(), uuid.Nil, "a-secret")); got != "52e" || f.sawBind("/a-secret") > 0 {
		t.Errorf("an unknown account: got %s, and its password was sent %d times", got, f.sawBind("/a-secret"))
	}
	if empty, lookups := f.sawBind("/"), f.sawBind(lookup+"/right"); empty != 0 || lookups != 1 {
		t.Errorf("%d empty passwords were sent, and the lookup account bound %d times", empty, lookups)
	}
}

func TestNameThatChangesHandsDuringABind(t *testing.T) {
	f := new(fake)
	f.onUserBind = func() { f.renamed = true }
	if got := outcome(connect(t, upstream.Config{}, f.start(t)).Authenticate(t.Context(), personID(0), "right")); got != "52e" {
		t.Errorf("got %s", got)
	}
}

func TestRefusedLookupAccountIsAnOutage(t *testing.T) {
	f := new(fake)
	client := connect(t, upstream.Config{BindPassword: "data 52e"}, f.start(t))
	for range 3 {
		if got := outcome(client.Authenticate(t.Context(), personID(0), "right")); got != "outage" || client.Up() {
			t.Errorf("got %s", got)
		}
	}
	if tries := f.sawBind(lookup + "/data 52e"); tries != 1 {
		t.Errorf("the wrong password was sent %d times", tries)
	}
}

func TestSilentServerTimesOut(t *testing.T) {
	address := listen(t).Addr().String()
	client := connect(t, upstream.Config{Timeout: 20 * time.Millisecond}, "ldap://"+address, "ldaps://"+address)
	if _, err := client.Authenticate(t.Context(), personID(0), "right"); outcome(nil, err) != "outage" || strings.Count(err.Error(), "://") != 2 {
		t.Errorf("got %v, want a failure for each URL", err)
	}
}

func TestSnapshotPagesAndRanges(t *testing.T) {
	client := connect(t, upstream.Config{}, new(fake).start(t))
	first, err := client.Snapshot(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	members := 0
	for _, o := range first.Objects {
		members += len(o.References["member"])
	}
	if len(first.Objects) != people+1 || members != people {
		t.Errorf("got %d objects and %d members", len(first.Objects), members)
	}
	if second, err := client.Snapshot(t.Context(), first); err != nil || second.Fetched != 0 || len(second.Objects) != people+1 {
		t.Errorf("with no change: %v", err)
	}
	// Another server's marks mean something else, even where they are equal.
	if other, err := connect(t, upstream.Config{}, new(fake).start(t)).Snapshot(t.Context(), first); err != nil || other.Fetched != people+1 {
		t.Errorf("another server's marks were trusted: %v", err)
	}
}

func TestPartialAnswerIsNoSnapshot(t *testing.T) {
	for want, f := range map[string]*fake{"Size Limit Exceeded": {noPaging: true}, "ended before their last range": {endsEarly: true}} {
		if _, err := connect(t, upstream.Config{}, f.start(t)).Snapshot(t.Context(), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
