//go:build unix

package e2e

import (
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/go-ldap/ldap/v3"
)

func TestGuessesDuringAnElectionStopAtTheThreshold(t *testing.T) {
	f := formCluster(t, nil, "lockout: {threshold: 5}")
	leader := f.leaderOf(f.nodes)
	var conns []*ldap.Conn
	for i := range 30 {
		conns = append(conns, f.nodes[i%3].dial())
	}
	must(t, syscall.Kill(leader.Pid(), syscall.SIGSTOP))
	thaw := sync.OnceFunc(func() { must(t, syscall.Kill(leader.Pid(), syscall.SIGCONT)) })
	defer thaw()

	var answered atomic.Int64
	var guessers sync.WaitGroup
	for _, conn := range conns {
		guessers.Go(func() {
			for range 3 {
				if err := conn.Bind(omar, "a wrong guess"); err != nil && strings.Contains(err.Error(), "data 52e") {
					answered.Add(1)
				}
			}
		})
	}
	f.leaderOf(f.without(leader))
	thaw()
	guessers.Wait()
	if n := answered.Load(); n < 1 || n > 5 {
		t.Errorf("%d guesses were answered", n)
	}
	f.awaitValue(f.admin(leader), omar, "ambitLocked", "TRUE")
}
