// Package federation serves the domains that an upstream directory backs: it checks their
// binds, syncs their entries, and refuses the writes that belong upstream.
package federation
