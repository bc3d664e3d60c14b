// Package maintenance does what the owner of the files asks for: the first entries, upgrade,
// rescue, backup, indexes and the members of a cluster. It also prunes the audit log.
package maintenance
