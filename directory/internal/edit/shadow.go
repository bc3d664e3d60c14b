package edit

import (
	"slices"
	"strconv"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
)

// Tools for Unix accounts write the day of a new password with it, in shadowLastChange. That is part
// of setting the password, unless the day is still to come and so would put off its expiry on hosts.

const secondsPerDay = 24 * 60 * 60

// IsPastDay reports whether a day has begun. It allows for a client whose day begins before the server's.
func IsPastDay(value string, now int64) bool {
	day, err := strconv.ParseInt(value, 10, 64)
	return err == nil && day >= 0 && day <= now/secondsPerDay+1
}

// markPasswordDay finds such an edit.
func (w Editor) markPasswordDay(edits []Edit) {
	setsPassword := func(ed Edit) bool {
		return (ed.Type == attr.Password || ed.Type == attr.UnicodePassword) && ed.Op != proto.ChangeDelete && len(ed.Values) > 0
	}
	for i, ed := range edits {
		if ed.Description == attr.Plain(attr.ShadowChanged) && ed.Op != proto.ChangeIncrement && len(ed.Values) == 1 {
			edits[i].withPassword = IsPastDay(ed.Values[0], w.Now.Unix()) && slices.ContainsFunc(edits, setsPassword)
		}
	}
}
