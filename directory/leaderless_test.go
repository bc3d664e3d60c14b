package directory_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"example.com/ambit/directory"
)

const noShare = "checks no more passwords"

func TestANodeWithNoLeaderAnswersItsShare(t *testing.T) {
	t.Parallel()
	options := directory.Options{Lockout: directory.Lockout{Threshold: 5}}
	leader := newOffice(t, options)
	options.Hasher, options.Now = hasherOf(8), leader.now
	o, stopLeader := addFollower(t, leader.d, options)
	o.follow()
	ann, bob, cat, nobody := o.hire("ann"), o.hire("bob"), o.hire("cat"), "uid=nobody,"+officeDomain
	wiki, key := o.service("wiki")
	o.guess(cat, "52e", "52e", "52e")
	o.guess(wiki, "52e")
	o.must(stopLeader())

	// Of five guesses the second of two nodes has two, and of two it has one.
	for name, share := range map[string]int{ann: 2, nobody: 2, wiki: 2, cat: 1} {
		if got := answersAtOnce(10, func() error { return o.try(name, "wrong") }); got["52e"] != share || len(got) != 2 {
			t.Errorf("%s: got %v, want %d answers", name, got, share)
		}
		o.expectFault(o.try(name, officePassword), noShare)
	}
	o.must(o.try(wiki, key))
	for range 3 { // only failures in a row count
		o.guess(bob, "52e")
		o.must(o.try(bob, officePassword))
	}

	leader.restart()
	startNode(t, leader.d)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	for late, tick := 0, time.Tick(10*time.Millisecond); late != 7; <-tick {
		o.must(ctx.Err())
		late = 0
		for _, r := range leader.records(leader.d.Owner(), directory.AuditQuery{}) {
			late += strings.Count(r.Message, "by a node with no leader")
		}
	}
	for name, count := range map[string]string{ann: "2", bob: "0", cat: "4", wiki: "3"} {
		leader.expectValue(name, "ambitLockCount", count)
	}
	leader.guess(nobody, "52e", "52e", "52e", "775")
	o.guess(ann, "52e", "52e", "52e", "775")
}
