package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"

	"example.com/ambit/directory/store"
)

const rejoin = "run ambit cluster remove for this node beside another one, empty this data directory, and join again; " +
	"if no other node is left, delete the folder cluster and run ambit cluster recover --single"

// damageError is a reason why a node's files cannot be trusted.
type damageError string

func (e damageError) Error() string { return string(e) + "; " + rejoin }
func (damageError) Unwrap() []error { return []error{store.ErrDamaged, store.ErrUnwritable} }

// damaged blames a file of the node's folder.
func damaged(name, format string, args ...any) error {
	return damageError(filepath.Join(folderName, name) + " is damaged: " + fmt.Sprintf(format, args...))
}

// ErrNoFolder is about a store that has been a node's, and has lost the rest of it.
var ErrNoFolder error = damageError("this store belongs to a cluster, but " + folderName + "/" + identityFile + " is missing")

const errDiverged damageError = "this node's data differs from the cluster's"

// fail takes the node out of its cluster's work until a restart.
func (n *Node) fail(cause error) { n.failure.CompareAndSwap(nil, &cause) }

// Damage returns the damage that has stopped the node, to its store or its other files, or nil.
func (n *Node) Damage() error { return cmp.Or(n.store.Damage(), n.ownDamage()) }

func (n *Node) ownDamage() error {
	if failure := n.failure.Load(); failure != nil && errors.As(*failure, new(damageError)) {
		return *failure
	}
	return nil
}
