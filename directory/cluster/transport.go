package cluster

import (
	"errors"

	"github.com/hashicorp/raft"
)

// maxMessageBytes bounds the entries in one message, unless it has only one.
const maxMessageBytes = 1 << 20

// transport is Raft's, made fit for slow links and restarted peers.
type transport struct {
	*raft.NetworkTransport
	log *logFile
}

func newTransport(w *network, d *disk) transport {
	return transport{raft.NewNetworkTransportWithConfig(&raft.NetworkTransportConfig{
		Stream: streamLayer{w.streams, w}, Logger: d.logger, MaxPool: pooledStreams, Timeout: peerTimeout,
		MaxRPCsInFlight: 1, // a pipeline would pass AppendEntries by, and the writer has one batch under way at most
	}), d.file}
}

// AppendEntries sends entries in messages of bounded size, so that what has crossed a slow link is not sent again.
func (t transport) AppendEntries(id raft.ServerID, to raft.ServerAddress, req *raft.AppendEntriesRequest, reply *raft.AppendEntriesResponse) error {
	if err := t.log.sound(); err != nil && len(req.Entries)+int(req.PrevLogEntry) > 0 {
		return err // all but a heartbeat rests on what was read from the log
	}
	message := *req
	for sent := 0; ; {
		count, size := 0, 0
		for _, entry := range req.Entries[sent:] {
			size += len(entry.Data)
			if count > 0 && size > maxMessageBytes {
				break
			}
			count++
		}
		message.Entries = req.Entries[sent : sent+count]
		var answer raft.AppendEntriesResponse
		err := t.NetworkTransport.AppendEntries(id, to, &message, &answer)
		if sent > 0 && (err != nil || !answer.Success) {
			// Raft learns from its request how far the follower has got, and meets the fault in its next round.
			req.Entries = req.Entries[:sent]
			return nil //nolint:nilerr // the messages before it have succeeded
		}
		*reply, sent = answer, sent+count
		if err != nil || !answer.Success || sent == len(req.Entries) {
			return err
		}
		message.PrevLogEntry, message.PrevLogTerm = req.Entries[sent-1].Index, req.Entries[sent-1].Term
	}
}

// RequestPreVote asks again when a pooled connection proves dead, as it is
// if the peer has restarted. Each of those would cost a round of the election.
func (t transport) RequestPreVote(id raft.ServerID, to raft.ServerAddress, req *raft.RequestPreVoteRequest, reply *raft.RequestPreVoteResponse) (err error) {
	for range pooledStreams + 1 {
		if err = t.NetworkTransport.RequestPreVote(id, to, req, reply); err == nil || errors.As(err, new(dialError)) {
			break
		}
	}
	return err
}
