package cluster

import (
	"strings"

	"example.com/ambit/directory/store"
)

// outage is a reason why the cluster cannot serve a request now.
type outage string

func (o outage) Error() string { return string(o) }
func (outage) Unwrap() error   { return store.ErrUnwritable }

// Is goes by the text, which is all that travels between nodes.
func (o outage) Is(target error) bool {
	return target == store.ErrUnknownOutcome && strings.Contains(string(o), target.Error())
}

const (
	errNotServed outage = "this data belongs to a cluster, so it changes only while it is served: start the server, or see ambit cluster recover"
	errNoLeader  outage = "this node has no contact with a leader of the cluster, and nothing was changed: try again, or on another node"
	errUnknown   outage = "contact with the cluster was lost during the write, which may or may not have been made"
	errBehind    outage = "this node has not caught up with its cluster since it started: use another node"
	errStale     outage = "this node has been out of touch with its cluster for too long: use another node"
	errRemoved   outage = "this node has been removed from its cluster: use another node"
	errBroken    outage = "this node cannot store the cluster's writes, see its log: use another node"
)

// unlistedError is the answer of a node whose roster does not list the caller.
type unlistedError struct {
	outage
	revision uint64
}

func (e unlistedError) Unwrap() error { return e.outage }

// RefusalError is a change of membership that cannot be made as it was asked for.
type RefusalError string

func (r RefusalError) Error() string { return string(r) }
