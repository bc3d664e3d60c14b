package policy

import "example.com/ambit/internal/place"

// MaySyncMove decides whether a sync may follow an upstream's move of an entry into
// the container at the end of parent. An administrator may only move further down.
func MaySyncMove(t Target, parent place.Path) Decision {
	moved := t
	moved.Above = parent
	return denyIf(t.IsAdministrator() && !parent.Has(t.parent()) || !Valid(moved).Allowed(), ruleSyncedMove)
}

// MaySyncMoveBelow decides on the same move for an entry, other, that sits in a container
// on the new path. An OU never comes into the scope of another administrator.
func MaySyncMoveBelow(t, other Target) Decision {
	return denyIf(t.Kind == place.OU && other.IsAdministrator() && !t.Above.Has(other.parent()), ruleSyncedMove)
}
