// Package place holds the words that the store and the policy share: what an
// entry is and where it sits. Both speak of identities, never of names.
package place

import "slices"

// ID is an entry's identity. It survives renames and is never used again.
type ID uint64

// The entries that every directory has. The zero ID names no entry.
const (
	SuffixID ID = 1 + iota
	MasterID
	FirstID // the first administrator
)

// Kind follows from an entry's classes and never changes. The numbers are stored.
type Kind uint8

// The kinds of entry.
const (
	Suffix Kind = 1 + iota
	Domain
	OU
	Account
	Group
	Other
	Authenticator
)

// IsContainer reports whether entries of this kind may have children.
func (k Kind) IsContainer() bool { return k == Suffix || k == Domain || k == OU }

// Path lists containers from the suffix downwards.
type Path []ID

// Has reports whether the path leads through, or ends at, the container.
func (p Path) Has(container ID) bool { return slices.Contains(p, container) }

// Domain returns the domain on the path, or zero above the domains.
func (p Path) Domain() ID {
	if len(p) < 2 {
		return 0
	}
	return p[1]
}

// IsDomain reports whether the path ends at a domain.
func (p Path) IsDomain() bool { return len(p) == 2 }

// Down returns a new path that goes on to child.
func (p Path) Down(child ID) Path { return append(slices.Clip(p), child) }
