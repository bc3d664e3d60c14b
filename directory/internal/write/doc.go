// Package write is one transaction, with everything that must hold of an entry after it.
//
// A [Tx] is a viewer over the transaction, so rights and uniqueness are checked
// against the very state that is changed. Start with tx.go, and then with
// gate.go, which every change passes, and delete.go, the shortest write.
package write
