package attr

// The last part of a SID.
const (
	DomainUsersRID = 513
	FirstRID       = 1000 // those below are well known
)
