package main

import (
	"strings"
	"testing"
	"time"
)

func TestFailoverNote(t *testing.T) {
	const s = time.Second
	for want, gaps := range map[string][]time.Duration{
		"resume 2.00 s after the leader of three nodes is killed (median of 3; worst 3.00 s; at most 3s: met)":        {3 * s, s, 2 * s},
		"resume 2.50 s after the leader of three nodes is killed (median of 2; worst 4.00 s; at most 3s: **missed**)": {4 * s, s},
	} {
		if got := failoverNote(gaps); !strings.HasSuffix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
