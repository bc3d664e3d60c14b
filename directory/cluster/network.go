package cluster

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/hashicorp/raft"
)

// The protocols of the cluster port, told apart in the TLS handshake.
const (
	protocolRaft  = "ambit-raft/1"
	protocolCalls = "http/1.1"
)

const (
	maxHandshakes  = 256
	pooledStreams  = 2 // for each peer
	redialInterval = 100 * time.Millisecond

	slowestLink = 64 << 10 // bytes a second
)

var errNoMember = errors.New("the certificate is not that of a member of the cluster")

// network is the cluster port.
type network struct {
	net.Listener
	node           *Node
	streams, calls *queue
	dialer         net.Dialer
}

func listen(n *Node) (*network, error) {
	address := cmp.Or(n.Listen, n.Address)
	l, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cluster: %w", err)
	}
	w := &network{Listener: l, node: n, streams: newQueue(n.Address), calls: newQueue(n.Address)}
	if own, ok := l.Addr().(*net.TCPAddr); ok && hostOf(address) == hostOf(n.Address) {
		// A firewall can then know a node by one address, both ways.
		w.dialer.LocalAddr = &net.TCPAddr{IP: own.IP}
	}
	return w, nil
}

func (w *network) accept() {
	config, slots := w.node.tlsConfig(protocolRaft, protocolCalls), make(chan struct{}, maxHandshakes)
	for {
		conn, err := w.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			time.Sleep(redialInterval) // most likely out of file descriptors
			continue
		}
		slots <- struct{}{}
		w.node.running.Go(func() {
			if !w.route(tls.Server(conn, config)) {
				conn.Close()
			}
			<-slots
		})
	}
}

func (w *network) route(conn *tls.Conn) (taken bool) {
	ctx, cancel := context.WithTimeout(w.node.ctx, peerTimeout)
	defer cancel()
	if conn.HandshakeContext(ctx) != nil {
		return false
	}
	if conn.ConnectionState().NegotiatedProtocol != protocolRaft {
		return w.calls.offer(ctx, conn)
	}
	return w.node.admits(peerOf(conn.ConnectionState())) && w.streams.offer(ctx, w.newStream(conn))
}

// dialError is a failure before anything was sent.
type dialError struct{ error }

func (w *network) dial(ctx context.Context, address, protocol string) (*tls.Conn, error) {
	config := w.node.tlsConfig(protocol)
	config.VerifyConnection = func(state tls.ConnectionState) error {
		if !w.node.admits(peerOf(state)) {
			return errNoMember
		}
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, peerTimeout)
	defer cancel()
	conn, err := (&tls.Dialer{NetDialer: &w.dialer, Config: config}).DialContext(ctx, "tcp", address)
	if e, ok := errors.AsType[*net.OpError](err); ok {
		err = e.Err // without the addresses, which are shown beside it
	}
	if err != nil {
		return nil, dialError{err}
	}
	return conn.(*tls.Conn), nil
}

// stream is a connection of Raft's. It breaks when its peer is removed, or this node closes.
type stream struct {
	net.Conn
	node     *Node
	peer     string
	release  func() bool
	deadline time.Time
}

func (w *network) newStream(conn *tls.Conn) *stream {
	release := context.AfterFunc(w.node.ctx, func() { conn.NetConn().Close() })
	return &stream{Conn: conn, node: w.node, peer: peerOf(conn.ConnectionState()), release: release}
}

func (s *stream) Read(p []byte) (int, error) {
	n, err := s.Conn.Read(p)
	if !s.node.admits(s.peer) {
		return 0, errNoMember
	}
	return n, err
}

func (s *stream) SetDeadline(t time.Time) error {
	s.deadline = t
	return s.Conn.SetDeadline(t)
}

// Write adds the time that its bytes may take to the deadline of the call, which Raft sets whatever the size.
func (s *stream) Write(p []byte) (int, error) {
	if !s.deadline.IsZero() {
		if err := s.SetDeadline(s.deadline.Add(time.Second * time.Duration(len(p)) / slowestLink)); err != nil {
			return 0, err
		}
	}
	return s.Conn.Write(p)
}

func (s *stream) Close() error {
	s.release()
	return s.Conn.Close()
}

// streamLayer is the port as Raft sees it.
type streamLayer struct {
	*queue
	network *network
}

// Dial keeps trying, because Raft waits ever longer after each failure, and a node that returns would wait with it.
func (l streamLayer) Dial(address raft.ServerAddress, timeout time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(l.network.node.ctx, timeout)
	defer cancel()
	for {
		conn, err := l.network.dial(ctx, string(address), protocolRaft)
		if err == nil {
			return l.network.newStream(conn), nil
		}
		select {
		case <-ctx.Done():
			return nil, err
		case <-time.After(redialInterval):
		}
	}
}

// queue is a listener for the connections of one protocol.
type queue struct {
	address advertised
	conns   chan net.Conn
	closed  chan struct{}
	closing sync.Once
}

func newQueue(address string) *queue {
	return &queue{address: advertised(address), conns: make(chan net.Conn), closed: make(chan struct{})}
}

func (q *queue) offer(ctx context.Context, conn net.Conn) bool {
	select {
	case q.conns <- conn:
		return true
	case <-q.closed:
	case <-ctx.Done():
	}
	return false
}

func (q *queue) Accept() (net.Conn, error) {
	select {
	case conn := <-q.conns:
		return conn, nil
	case <-q.closed:
		return nil, net.ErrClosed
	}
}

func (q *queue) Close() error {
	q.closing.Do(func() { close(q.closed) })
	return nil
}

func (q *queue) Addr() net.Addr { return q.address }

type advertised string

func (advertised) Network() string  { return "tcp" }
func (a advertised) String() string { return string(a) }
