package maintenance

import (
	"context"
	"fmt"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// CheckStoredNames reports the entries whose names no write would give them now. An older release may have.
func CheckStoredNames(ctx context.Context, v *view.Viewer, report func(problem string)) error {
	for e := range v.Raw.Descendants(place.SuffixID) {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, problem := range storedNameProblems(v, e) {
			report(v.DN(e) + ": " + problem)
		}
	}
	return nil
}

func storedNameProblems(v *view.Viewer, e *store.Entry) (problems []string) {
	say := func(format string, args ...any) { problems = append(problems, fmt.Sprintf(format, args...)) }
	if e.Kind == place.Group {
		for _, other := range v.Rivals(e) {
			if other.Kind == place.Account || other.ID < e.ID {
				say("it shares the sAMAccountName %q with %s; give the group another", attr.LogonName(e), v.DN(other))
			}
		}
		for _, uid := range e.Attr(attr.MemberUID).Values {
			if account := v.Raw.AccountIn(v.Above(e).Domain(), uid); account != nil {
				say("its memberUid %q is text, though it names %s; delete the value, and add it again if it is meant", uid, v.DN(account))
			}
		}
	}
	if e.Kind != place.Account {
		return problems
	}
	if other := v.PrincipalNameLostTo(e); other != nil {
		say("its userPrincipalName signs in as %s; rename one of them", v.DN(other))
	}
	if e.Value(attr.UIDNumber) == "0" {
		say("its uidNumber is 0, which is root's; check that this is meant")
	} else if number := e.Value(attr.UIDNumber); number != "" {
		for other := range v.Raw.AccountsWith(attr.UIDNumber, number) {
			if other.ID < e.ID && v.Above(other).Domain() == v.Above(e).Domain() {
				say("it shares the uidNumber %s with %s; check that this is meant", number, v.DN(other))
				break
			}
		}
	}
	return problems
}
