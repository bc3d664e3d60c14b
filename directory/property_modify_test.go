package directory_test

import (
	"fmt"
	"slices"
	"strconv"

	"example.com/ambit/directory"
	"example.com/ambit/internal/scenario"
)

type changeMaker func(target *fact) directory.Change

func (tr *trial) modifyRequest(f *fact, makers ...changeMaker) write {
	w := write{target: f}
	var changes []directory.Change
	for _, maker := range makers {
		change := maker(f)
		changes = append(changes, change)
		if change.Name == "userPassword" {
			w.credential, w.secret = true, change.Values[0]
			if f == tr.actor {
				continue
			}
		}
		if change.Op == directory.ChangeReplace && tr.sight[f] == whole && change.Name != "userPassword" &&
			slices.Equal(tr.sight.values(f, change.Name), change.Values) {
			continue // the same values need no privilege
		}
		privilege, special := privilegeToWrite[change.Name]
		if !special {
			privilege = privilegesFor[f.kind].update
		}
		w.places, w.needs = []*fact{f}, append(w.needs, privilege)
	}
	w.text = fmt.Sprintf("modify %s %v", f.dn, changes)
	w.send = func(c scenario.Conn, alias func(string) string) scenario.Reply {
		request := directory.ModifyRequest{DN: alias(f.dn)}
		for _, change := range changes {
			request.Changes = append(request.Changes, directory.Change{Op: change.Op, Attribute: aliased(change.Attribute, alias)})
		}
		return c.Modify(request)
	}
	return w
}

// setChange adds, removes, replaces or clears. What it removes is really there, seen or not.
func (tr *trial) setChange(f *fact, name, value string) directory.Change {
	switch n := tr.IntN(10); {
	case n < 2 && f.values[name] != nil:
		return directory.Change{Op: directory.ChangeDelete, Attribute: attributeOf(name, oneOf(tr, f.values[name]))}
	case n == 2:
		return directory.Change{Op: oneOf(tr, []directory.ChangeOp{directory.ChangeDelete, directory.ChangeReplace}), Attribute: attributeOf(name)}
	case n == 3 || n == 4:
		return replacing(name, value)
	}
	return directory.Change{Op: directory.ChangeAdd, Attribute: attributeOf(name, value)}
}

func replacing(name, value string) directory.Change {
	return directory.Change{Op: directory.ChangeReplace, Attribute: attributeOf(name, value)}
}

func (tr *trial) referenceRequest() write {
	return tr.modifyRequest(tr.target(oneOf(tr, []entryKind{kindGroup, kindGroup, kindAccount})), func(f *fact) directory.Change {
		if f.is("groupOfNames") {
			// Not POSIX groups: the member rule has no edge to follow out of one.
			members := tr.truth.where(func(m *fact) bool { return m.kind == kindAccount || m.is("groupOfNames") })
			return tr.setChange(f, "member", tr.targetAmong(members).dn)
		}
		// Any other memberUid would be plain text, which the owner's view cannot tell from a reference.
		local := tr.truth.where(func(m *fact) bool { return m.kind == kindAccount && m.domain() == f.domain() && tr.sight.sees(m) })
		switch {
		case f.is("posixGroup") && len(local) > 0:
			return tr.setChange(f, "memberUid", oneOf(tr, local).first("uid"))
		case f.is("posixGroup"):
			return replacing("description", "other text")
		}
		return tr.setChange(f, oneOf(tr, []string{"manager", "seeAlso"}), tr.targetAmong(tr.truth.all).dn)
	})
}

func (tr *trial) privilegeChange(f *fact) directory.Change {
	return tr.setChange(f, "ambitPrivilege", oneOf(tr, slices.Concat(anywhere, masterOnly, tr.actor.values["ambitPrivilege"])))
}

func (tr *trial) scopeChange(f *fact) directory.Change {
	return tr.setChange(f, "ambitDomainScope", tr.target(kindDomain).dn)
}

func (tr *trial) levelChange(f *fact) directory.Change {
	if tr.chance(20) {
		return directory.Change{Op: directory.ChangeIncrement, Attribute: attributeOf("ambitLevel", strconv.Itoa(tr.IntN(60)-10))}
	}
	return tr.setChange(f, "ambitLevel", oneOf(tr, someLevels))
}

func (tr *trial) flagChange(*fact) directory.Change {
	return replacing(oneOf(tr, []string{"ambitServiceUser", "ambitServiceUser", "ambitDisabled"}), oneOf(tr, []string{"TRUE", "FALSE"}))
}

func (tr *trial) passwordChange(*fact) directory.Change {
	return replacing("userPassword", "secret number "+tr.newName()[1:])
}
