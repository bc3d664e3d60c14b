package upstream_test

import (
	"testing"
	"time"

	"github.com/jimlambrt/gldap"

	"example.com/ambit/directory/upstream"
)

func TestControllersTroubleFailsOver(t *testing.T) {
	troubled, sound := &fake{trouble: "51f"}, new(fake)
	url := troubled.start(t)
	alone := connect(t, upstream.Config{}, url)
	if got := outcome(alone.Authenticate(t.Context(), personID(0), "right")); got != "outage" || alone.Up() {
		t.Errorf("with no other controller: got %s, and up is %v", got, alone.Up())
	}
	if got := outcome(connect(t, upstream.Config{}, url, sound.start(t)).Authenticate(t.Context(), personID(0), "right")); got != "ok" {
		t.Errorf("with another: got %s", got)
	}
}

func TestUnansweredPasswordIsSentOnce(t *testing.T) {
	slow, other := &fake{silent: make(chan struct{})}, new(fake)
	client := connect(t, upstream.Config{Timeout: 2 * time.Second}, slow.start(t), other.start(t))
	defer close(slow.silent)
	// The first leaves an idle connection, on which a lookup would be tried again.
	for _, step := range [][2]string{{"right", "ok"}, {"typo", "outage"}, {"right", "ok"}} {
		if got := outcome(client.Authenticate(t.Context(), personID(0), step[0])); got != step[1] {
			t.Errorf("%s: got %s, want %s", step[0], got, step[1])
		}
	}
	if sent, next := slow.sawBind("/typo")+other.sawBind("/typo"), other.sawBind(personDN(0)+"/right"); sent != 1 || next != 1 {
		t.Errorf("the typo was sent %d times, and the other controller got %d of the binds after it", sent, next)
	}
}

func TestLongDNBindsByLogonName(t *testing.T) {
	f := &fake{longDN: true}
	if got := outcome(connect(t, upstream.Config{}, f.start(t)).Authenticate(t.Context(), personID(0), "right")); got != "ok" || f.sawBind(`CORP\p0/right`) != 1 {
		t.Errorf("got %s after the binds %q", got, f.binds)
	}
}

func TestPasswordChangeFailsOverOnlyIfItWasNotMade(t *testing.T) {
	for result, want := range map[int]struct {
		outcome string
		passed  int
	}{
		gldap.ResultReferral: {"ok", 1}, gldap.ResultBusy: {"ok", 1},
		gldap.ResultOperationsError: {"outage", 0}, gldap.ResultConstraintViolation: {upstream.WeakPassword, 0},
	} {
		first, second := &fake{changeResult: result}, new(fake)
		err := connect(t, upstream.Config{}, first.start(t), second.start(t)).ChangePassword(t.Context(), personID(0), "old", "new")
		second.mu.Lock()
		if got := outcome(nil, err); got != want.outcome || second.changes != want.passed {
			t.Errorf("after result %d: got %s, and the second controller was asked %d times", result, got, second.changes)
		}
		second.mu.Unlock()
	}
}
