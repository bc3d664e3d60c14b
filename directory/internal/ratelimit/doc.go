// Package ratelimit counts events by their source address, in tables that strangers cannot grow without bound.
package ratelimit
