package transfer

import (
	"slices"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// A row of a list names its manager and its groups as people do, and not by their DNs.

var (
	// accountKeys find an account, in this order.
	accountKeys = []*schema.AttributeType{attr.UID, attr.UPN, attr.Builtin("mail")}
	// looseAccountKeys may fit several, so they count only once all rows are stored.
	looseAccountKeys = append(slices.Clip(accountKeys), attr.Builtin("employeeNumber"), attr.Builtin("displayName"), attr.CN)
)

// entryCalled returns the one entry of the import's domain that has a value under the first key that any has it under.
func (l *loader) entryCalled(kind place.Kind, keys []*schema.AttributeType, value string) (found *store.Entry) {
	for _, key := range keys {
		for e := range l.Raw.EntriesWith(kind, key, value) {
			if _, seen := l.See(e); !seen || l.Above(e).Domain() != l.intoDomain {
				continue
			} else if found != nil {
				return nil
			}
			found = e
		}
		if found != nil {
			break
		}
	}
	return found
}

// accountCalled returns the DN of the account that a cell names, or "".
func (l *loader) accountCalled(value string) string {
	keys := accountKeys
	if l.allStored {
		keys = looseAccountKeys
	}
	return l.DNOrEmpty(l.entryCalled(place.Account, keys, value))
}

// join is a membership that a row asks for.
type join struct {
	row           fileRecord
	group, member string
}

func (l *loader) joinLater(d *draft) {
	for _, group := range d.groups {
		l.joins = append(l.joins, join{d.outline(), strings.Clone(group), d.name.String()})
	}
}

func (l *loader) groupCalled(j join) *store.Entry {
	if !strings.Contains(j.group, "=") {
		return l.entryCalled(place.Group, []*schema.AttributeType{attr.CN, attr.Builtin("mail")}, j.group)
	}
	if e := l.LookupVisible(l.rebaseValue(j.row, j.group)); e != nil && e.Kind == place.Group {
		return e
	}
	return nil
}

// joinGroups adds the rows' accounts to their groups, with one change for many members.
func (l *loader) joinGroups() error {
	const membersPerChange = 500
	var groups []*store.Entry
	joining := map[place.ID][]join{}
	for _, j := range l.joins {
		group, member := l.groupCalled(j), l.LookupVisible(j.member)
		switch {
		case group == nil:
			l.note("membership left out: no group has this name, or several have", j.row, j.group)
		case member != nil && slices.ContainsFunc(member.Groups, func(m store.Membership) bool { return m.Group == group.ID }):
		default:
			if joining[group.ID] == nil {
				groups = append(groups, group)
			}
			joining[group.ID] = append(joining[group.ID], j)
		}
	}
	l.joins = nil
	for _, group := range groups {
		for some := range slices.Chunk(joining[group.ID], membersPerChange) {
			if err := l.addMembers(group, some); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *loader) addMembers(group *store.Entry, joins []join) error {
	list := l.memberList(group)
	var members []string
	for _, j := range joins {
		if e := l.LookupVisible(j.member); list == attr.MemberUID && e != nil {
			j.member = e.Value(attr.UID)
		}
		members = append(members, j.member)
	}
	change := proto.Change{Op: proto.ChangeAdd, Attribute: proto.Attribute{Name: list.Name, Values: slices.Compact(members)}}
	err := l.try(func() error {
		l.changes++
		return l.modify(joins[0].row, proto.ModifyRequest{DN: l.DN(group), Changes: []proto.Change{change}})
	})
	if why := refusalIn(err); why != nil {
		for _, j := range joins {
			about := *why
			about.Message = "it cannot join " + printable(j.group) + ": " + why.Message
			l.leaveOut(skippedReferences, j.row.fault(j.row.Line, &about))
		}
		err = errReported
	}
	return l.settle(joins[0].row, skippedReferences, err)
}

// memberList returns the attribute in which a group's class lists its members.
func (l *loader) memberList(group *store.Entry) *schema.AttributeType {
	for _, list := range attr.MemberLists {
		if l.StructuralClass(group).Allows(list.AttributeType) {
			return list.AttributeType
		}
	}
	return attr.Member
}
