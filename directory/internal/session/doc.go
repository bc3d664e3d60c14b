// Package session knows who is asking, and whether that still holds.
//
// [Admit] gives a viewer the rights of a [Caller]. The sessions of binds are in
// memory (pools.go), and those of the console in the store (console.go).
// Who gets into a full pool is in room.go.
package session
