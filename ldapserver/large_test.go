package ldapserver

import (
	"strings"
	"testing"

	"example.com/ambit/internal/budget"
)

func TestLargeMessagesShareABudget(t *testing.T) {
	r := newRig(t, Config{})
	large, small := msg(5, deleteOp(strings.Repeat("x", largeMessage))), msg(6, deleteOp("cn=a"))
	bound, anonymous := r.wire().login(), r.wire()
	var others budget.Share
	for _, tc := range []struct {
		full             *budget.Budget
		refused, allowed *wire
	}{{&r.boundLarge, bound, anonymous}, {&r.unboundLarge, anonymous, bound}} {
		if !others.Take(tc.full, tc.full.Size) {
			t.Fatal("an answered message still holds its share")
		}
		tc.refused.send(large).expect(5, busy)
		tc.refused.send(small).expect(6, success)
		tc.allowed.send(large).expect(5, success)
		others.Release()
		tc.refused.send(large).expect(5, success)
	}
	r.counted("large_messages", 2)
}
