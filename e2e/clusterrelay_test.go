package e2e

import (
	"io"
	"net"
	"sync"
	"testing"
)

// switchboard carries all traffic between nodes. Each node has a loopback
// address of its own, by which its connections are known in both directions.
type switchboard struct {
	mu     sync.Mutex
	healed *sync.Cond
	cut    map[string]bool // by host
}

func newSwitchboard(t *testing.T) *switchboard {
	b := &switchboard{cut: map[string]bool{}}
	b.healed = sync.NewCond(&b.mu)
	t.Cleanup(b.heal)
	return b
}

// relay returns the address at which the node on a host is to be reached, and a free one on which it is to listen.
func (b *switchboard) relay(t *testing.T, host string) (address, target string) {
	l, err := net.Listen("tcp", host+":0")
	must(t, err)
	t.Cleanup(func() { l.Close() })
	free, err := net.Listen("tcp", host+":0")
	must(t, err)
	must(t, free.Close())
	go func() {
		for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
			go b.connect(conn, host, free.Addr().String())
		}
	}()
	return l.Addr().String(), free.Addr().String()
}

func (b *switchboard) connect(in net.Conn, to, target string) {
	defer in.Close()
	from, _, _ := net.SplitHostPort(in.RemoteAddr().String())
	out, err := net.Dial("tcp", target)
	if err != nil {
		return
	}
	go func() {
		defer out.Close()
		_, _ = io.Copy(line{out, b, from, to}, in)
	}()
	_, _ = io.Copy(line{in, b, from, to}, out)
}

// isolate holds back all that a host sends or is sent. As in a real partition, no connection is closed.
func (b *switchboard) isolate(host string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.cut[host] = true
}

func (b *switchboard) heal() {
	b.mu.Lock()
	defer b.mu.Unlock()
	clear(b.cut)
	b.healed.Broadcast()
}

type line struct {
	out      io.Writer
	board    *switchboard
	from, to string
}

func (l line) Write(p []byte) (int, error) {
	l.board.mu.Lock()
	for l.board.cut[l.from] || l.board.cut[l.to] {
		l.board.healed.Wait()
	}
	l.board.mu.Unlock()
	return l.out.Write(p)
}
