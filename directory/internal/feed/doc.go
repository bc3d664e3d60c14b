// Package feed tells a consumer how the result of a search has changed since a cookie.
//
// The server keeps nothing for a consumer. A cookie (cookie.go) is a row of the journal.
// history.go undoes the rows after it, to find what the consumer saw then, and affected.go
// lists the entries that it may see differently now. feed.go sends those as they are.
package feed
