package cluster

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"
)

const (
	pathHeartbeat = "/v1/pulse"
	pathJoin      = "/v1/join"
	pathForward   = "/v1/forward"
	pathCatchUp   = "/v1/catch-up"
	pathInvite    = "/v1/invite"
	pathRemove    = "/v1/remove"

	// headerApplied says how far a node must have applied to see what its call did.
	headerApplied = "Ambit-Applied"
	// headerRoster gives the revision of the roster that does not list the caller.
	headerRoster = "Ambit-Roster"

	maxCallBytes   = 160 << 20
	maxReasonBytes = 1 << 10
	idleCalls      = 64 // connections kept for each peer
	// leaderGrace lets a leader that has just stepped down give the answers that it has.
	leaderGrace = time.Second
	catchUpWait = 500 * time.Millisecond
)

// handler answers a call from a member.
type handler func(ctx context.Context, request []byte) (reply []byte, err error)

func (n *Node) serveCalls() {
	mux := http.NewServeMux()
	mux.HandleFunc("POST "+pathJoin, n.serveJoin)
	mux.Handle("POST "+pathHeartbeat, n.forMembers(n.serveHeartbeat))
	for path, h := range map[string]handler{
		pathForward: func(ctx context.Context, request []byte) ([]byte, error) { return n.cfg.Serve(ctx, request), nil },
		pathCatchUp: func(context.Context, []byte) ([]byte, error) { return nil, nil },
		pathInvite:  n.serveInvite,
		pathRemove:  func(ctx context.Context, name []byte) ([]byte, error) { return nil, n.Remove(ctx, string(name)) },
	} {
		mux.Handle("POST "+path, n.forMembers(n.asLeader(h)))
	}
	n.server = &http.Server{
		Handler: mux, ReadHeaderTimeout: peerTimeout, ReadTimeout: 10 * time.Minute, IdleTimeout: 2 * time.Minute,
		MaxHeaderBytes: 8 << 10, ErrorLog: slog.NewLogLogger(n.cfg.Logger.With("service", "cluster").Handler(), slog.LevelWarn),
	}
	// The transport repeats a POST only if it wrote none of it.
	n.client = &http.Client{Transport: &http.Transport{
		MaxIdleConnsPerHost: idleCalls, IdleConnTimeout: time.Minute, DisableCompression: true,
		DialTLSContext: func(ctx context.Context, _, address string) (net.Conn, error) {
			return n.network.dial(ctx, address, protocolCalls)
		},
	}}
	n.running.Go(func() { _ = n.server.Serve(n.network.calls) }) // ends only when it is closed
}

func (n *Node) forMembers(h handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if listed := n.roster.Load(); !listed.admits(peerOf(*r.TLS)) {
			w.Header().Set(headerRoster, strconv.FormatUint(listed.Revision, 10))
			w.Header().Set("Connection", "close")
			http.Error(w, "this node is not a member of the cluster: it may have been removed", http.StatusForbidden)
			return
		}
		request, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxCallBytes))
		if err != nil {
			fail(w, RefusalError("the request is too large, or was cut short"))
			return
		}
		reply, err := h(r.Context(), request)
		if err != nil {
			fail(w, err)
			return
		}
		w.Header().Set(headerApplied, strconv.FormatUint(n.applied(), 10))
		_, _ = w.Write(reply) // the caller notices
	}
}

func (n *Node) asLeader(h handler) handler {
	return func(ctx context.Context, request []byte) ([]byte, error) {
		if err := n.Leading(); err != nil {
			return nil, err
		}
		return h(ctx, request)
	}
}

func fail(w http.ResponseWriter, err error) {
	status := http.StatusServiceUnavailable
	if errors.As(err, new(RefusalError)) {
		status = http.StatusConflict
	}
	http.Error(w, err.Error(), status)
}

// post returns the reply to a call that succeeded, or the RefusalError or outage that the other node gave.
func post(ctx context.Context, client *http.Client, address, path string, body []byte) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "https://"+address+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	reply, err := client.Do(request)
	if err != nil || reply.StatusCode == http.StatusOK {
		return reply, err
	}
	defer reply.Body.Close()
	text, err := io.ReadAll(io.LimitReader(reply.Body, maxReasonBytes))
	reason := strings.TrimSpace(string(text))
	switch {
	case err != nil:
		return nil, err
	case reply.StatusCode == http.StatusConflict:
		return nil, RefusalError(reason)
	case reply.StatusCode == http.StatusForbidden:
		revision, _ := strconv.ParseUint(reply.Header.Get(headerRoster), 10, 64) // the first release gives none
		return nil, unlistedError{outage(reason), revision}
	default:
		return nil, outage(reason)
	}
}

func (n *Node) call(ctx context.Context, address, path string, request []byte) (reply []byte, applied uint64, err error) {
	response, err := post(ctx, n.client, address, path, request)
	if err != nil {
		return nil, 0, err
	}
	defer response.Body.Close()
	if applied, err = strconv.ParseUint(response.Header.Get(headerApplied), 10, 64); err != nil {
		return nil, 0, fmt.Errorf("the reply of %s: %w", address, err)
	}
	reply, err = io.ReadAll(response.Body)
	return reply, applied, err
}

// callLeader makes one call, and never a second: a write may have been made although no answer came.
func (n *Node) callLeader(ctx context.Context, path string, request []byte) (reply []byte, applied uint64, err error) {
	if err := n.working(); err != nil {
		return nil, 0, err
	}
	address, leader := n.raft.LeaderWithID()
	if leader == "" || string(leader) == n.Name {
		return nil, 0, errNoLeader
	}
	// A call may be long, as an import is, so it has no time limit while its leader lasts.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		if n.await(ctx, func() bool { return n.leader() != string(leader) }) == nil {
			time.AfterFunc(leaderGrace, cancel)
		} else {
			cancel()
		}
	}()
	reply, applied, err = n.call(ctx, string(address), path, request)
	switch {
	case err == nil || errors.As(err, new(outage)) || errors.As(err, new(RefusalError)):
		return reply, applied, err
	case errors.As(err, new(dialError)):
		return nil, 0, errNoLeader
	}
	return nil, 0, errUnknown
}

type promptKey struct{}

// Promptly marks a request that need not read what it has written. [Node.Forward] then does not wait behind a large batch.
func Promptly(ctx context.Context) context.Context { return context.WithValue(ctx, promptKey{}, true) }

// Forward has the leader serve a request, and returns the reply once this node
// has applied what the request did. If only that wait fails, both results are set.
func (n *Node) Forward(ctx context.Context, request []byte) (reply []byte, err error) {
	reply, applied, err := n.callLeader(ctx, pathForward, request)
	if err != nil {
		return nil, err
	}
	return reply, n.reach(ctx, applied, peerTimeout)
}

// CatchUp waits a little for what the leader has and this node lacks, and reports whether it has that
// now. It cannot say whether that is news: a batch may have landed since the caller last read.
func (n *Node) CatchUp(ctx context.Context) bool {
	if n.applyingLarge.Load() {
		return false
	}
	ctx, cancel := context.WithTimeout(ctx, catchUpWait)
	defer cancel()
	_, applied, err := n.callLeader(ctx, pathCatchUp, nil)
	return err == nil && n.reach(Promptly(ctx), applied, catchUpWait) == nil && n.applied() >= applied
}

// reach waits until the store has applied an index. The limit does not run while it is busy with a large batch.
func (n *Node) reach(ctx context.Context, index uint64, limit time.Duration) error {
	prompt := ctx.Value(promptKey{}) != nil
	for {
		limited, cancel := context.WithTimeout(ctx, limit)
		err := n.await(limited, func() bool { return n.applied() >= index || prompt && n.applyingLarge.Load() })
		cancel()
		if err == nil {
			return nil
		}
		if cmp.Or(ctx.Err(), n.ctx.Err()) != nil || !n.applyingLarge.Load() {
			return errUnknown
		}
	}
}
