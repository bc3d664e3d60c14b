package ratelimit

import (
	"context"
	"net/netip"
	"testing"
	"time"

	"example.com/ambit/directory/internal/proto"
)

func TestOneAddressHasFewChecksQueued(t *testing.T) {
	failures, flooder := &Limiter{Throttle: proto.Throttle{Failures: 1, Window: time.Minute}}, netip.MustParseAddr("192.0.2.1")
	failures.BeginCheck(flooder)
	failures.BeginCheck(flooder.Next())
	var leave func()
	for range cap(failures.checks[flooder].queued) {
		leave, _ = failures.Queue(t.Context(), flooder)
	}
	gaveUp, giveUp := context.WithCancel(t.Context())
	giveUp()
	if _, err := failures.Queue(gaveUp, flooder); err == nil {
		t.Error("one more than its share was queued")
	}
	leave()
	for _, address := range []netip.Addr{flooder, flooder.Next()} {
		if _, err := failures.Queue(t.Context(), address); err != nil {
			t.Errorf("%s: %v", address, err)
		}
	}
}
