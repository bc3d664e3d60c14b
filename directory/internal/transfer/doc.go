// Package transfer imports and exports LDIF and lists of users. Start with import.go.
package transfer
