package effects

import (
	"cmp"
	"slices"
	"strconv"

	"example.com/ambit/internal/place"
)

const minPosixID = 1000

// Each function here returns the rule that an effect breaks, or "".

func unless(holds bool, rule string) string {
	if holds {
		return ""
	}
	return rule
}

// attributePrivileges has the attributes of an account that update-user does not write.
var attributePrivileges = map[string]string{
	"ambitPrivilege": "set-privileges", "ambitLevel": "set-level", "ambitDomainScope": "set-domain-scope",
	"ambitServiceUser": "set-service-user", "ambitDisabled": "enable-user", "userAccountControl": "enable-user",
	"accountExpires": "enable-user", "uid": "move-user", "sAMAccountName": "move-user", "userPrincipalName": "move-user",
}

func (f effect) changesRights() bool {
	return f.attr == "ambitPrivilege" || f.attr == "ambitLevel" || f.attr == "ambitDomainScope"
}

// isNaming holds for a value that came or went with the entry's name.
func (f effect) isNaming() bool {
	return f.kind == valued && (f.was == nil || f.was.RDN != f.is.RDN) && (f.is.namedBy(f.attr, f.text) || f.was.namedBy(f.attr, f.text))
}

// credentialOf returns the account whose credential an effect sets or removes, or zero.
func (o *outcome) credentialOf(f effect) place.ID {
	switch {
	case f.attr == "ambitAssignedTo" && o.after.byID[f.ref] != nil:
		return f.ref
	case f.kind == password, f.kind == apiKey,
		f.entry().Kind == place.Account && slices.Contains([]string{"ambitServiceUser", "sshPublicKey", "userCertificate"}, f.attr):
		return f.entry().ID
	}
	return 0
}

// needsNoRight holds for what only follows from another effect, which is judged itself.
func (o *outcome) needsNoRight(f effect) bool {
	switch f.kind {
	case referred:
		return o.after.byID[f.ref] == nil
	case joined:
		was, is := o.before.byID[f.ref], o.after.byID[f.ref]
		return !f.gained && was != nil && (is == nil || f.attr == "memberUid" && was.domain() != is.domain() || o.isOfNamesake(f))
	case password:
		return f.is.Secrets.Password == "" && f.is.flag("ambitServiceUser") && !f.was.flag("ambitServiceUser")
	case apiKey:
		return f.is.Secrets.Key == "" && !f.is.flag("ambitServiceUser") && f.was.flag("ambitServiceUser")
	case demand:
		return o.has(password, f.is.ID) || o.has(apiKey, f.is.ID)
	case bookkeeping:
		return slices.ContainsFunc(o.effects, func(cause effect) bool {
			return o.credentialOf(cause) == f.is.ID || cause.entry().ID == f.is.ID &&
				(attributePrivileges[cause.attr] == "enable-user" || cause.kind == demand)
		})
	case counted:
		return f.is.ID == o.proving
	case tokenState:
		holder := o.before.holder(f.was)
		return holder != nil && holder.ID == o.proving || o.followsOwner(f)
	case logonName:
		return f.is.Kind == place.Account && f.was.RDN != f.is.RDN
	}
	return false
}

// isOfNamesake holds for a membership that is stored nowhere: a host takes an account for a member of another domain.
func (o *outcome) isOfNamesake(f effect) bool {
	s := o.before
	if f.gained {
		s = o.after
	}
	return f.kind == joined && slices.Contains(s.namesakes, membership{group: f.is.ID, attr: f.attr, member: f.ref})
}

// followsAccount holds for a token that went where its account went.
func (o *outcome) followsAccount(f effect) bool {
	is := o.after.holder(f.entry())
	if is == nil || f.kind != moved && f.kind != carried {
		return false
	}
	return (o.has(moved, is.ID) || o.has(carried, is.ID)) && (f.kind == carried || f.is.Parent == is.Parent)
}

func (o *outcome) breach(f effect) string {
	switch {
	case o.needsNoRight(f):
		return ""
	case f.kind == identity || f.attr == "objectSid" && f.was != nil:
		return "an entry keeps its identity"
	case o.isReturn(f) && o.returnBreach(f) != "":
		return o.returnBreach(f)
	case o.syncOf != 0 && o.isReturn(f):
		return ""
	case o.syncOf != 0:
		return o.syncBreach(f)
	case o.actor.entry == nil:
		return "nothing changes without a bind"
	case o.actor.isInactive():
		return "a disabled or expired account does nothing"
	case o.sessionEnded:
		return "a disabling or a new credential ends sessions for good"
	case o.comesWithRestore(f):
		return o.posixBreach(f)
	}
	return cmp.Or(o.privilegeBreach(f), o.selfBreach(f), o.grantBreach(f), o.credentialBreach(f), o.posixBreach(f), o.sightBreach(f))
}

func (o *outcome) privilegeBreach(f effect) string {
	a, e := o.actor, f.entry()
	verbs := verbsOf[e.Kind]
	switch f.kind {
	case created:
		return unless(a.mayPlace(verbs.create, e), "creating needs its privilege, and the parent in scope")
	case deleted:
		return cmp.Or(unless(a.mayPlace(verbs.delete, e), "deleting needs its privilege, and the parent in scope"),
			unless(!e.flag("ambitProtected") || a.may("update-group") && a.may("set-privileges"), "deleting a protected group needs what clearing its flag does"))
	case renamed, moved, carried:
		if o.followsAccount(f) {
			return unless(a.reaches(f.was.above), "a token follows its account only if the mover has it in scope")
		}
		return cmp.Or(unless(a.mayPlace(verbs.move, f.was) && a.reaches(f.is.above), "moving needs its privilege, and both parents in scope"),
			unless(f.kind == renamed || a.covers(o.after.rightsOf(f.is)), "a mover covers the administrator as it will be"),
			unless(e.Kind != place.Group || f.was.domain() == f.is.domain() || o.mayUpdateProtectors(e.ID), "a group changes domain only for one who may change its members"))
	case joined:
		return cmp.Or(unless(f.was == nil || a.mayOn("update-group", f.was), "a change of members needs the right to update the group"),
			unless(o.mayUpdateProtectors(e.ID), "a change of a nested group's members needs the right to update the protected group"))
	case logonName:
		return unless(a.mayOn(verbs.move, f.was), "taking a sAMAccountName away needs the right to rename its entry")
	case password:
		return unless(f.was == nil || e.ID == a.ID || a.mayOn("set-password", f.was), "a password needs set-password")
	case apiKey:
		return unless(e.ID == a.ID || a.mayOn("set-password", e) || a.mayOn("set-service-user", e), "a key needs set-password or set-service-user")
	case demand:
		return unless(f.was == nil || a.mayOn("update-user", e) || a.mayOn("set-password", e), "pwdLastSet needs update-user or set-password")
	case locking, counted:
		return unless(a.mayOn("unlock-user", e), "a lock needs unlock-user")
	case tokenState:
		return unless(a.mayOn("assign-authenticator", f.was), "a token's position needs assign-authenticator")
	case valued, referred:
		return o.attributeBreach(f)
	}
	return "nothing explains this difference"
}

func (o *outcome) attributeBreach(f effect) string {
	a, e := o.actor, cmp.Or(f.was, f.is)
	privilege := verbsOf[e.Kind].update
	switch {
	case f.attr == "ambitSynced":
		return "only a sync links an entry to an upstream"
	case f.attr == "ambitProtected":
		return unless(a.mayOn("update-group", e) && a.may("set-privileges"), "ambitProtected needs update-group and set-privileges")
	case f.attr == "ambitAssignedTo":
		account := cmp.Or(o.before.byID[f.ref], o.after.byID[f.ref])
		return unless(a.mayOn(privilege, e) && a.oversees(account), "assigning and unassigning need the privilege, the token and the account")
	case o.isInheritedLevel(f):
		return ""
	case e.Kind == place.Account && attributePrivileges[f.attr] != "":
		privilege = attributePrivileges[f.attr]
	case e.Kind == place.Account && f.attr == "cn" && f.isNaming():
		privilege = "move-user"
	}
	if f.was == nil && (privilege == verbsOf[e.Kind].update || privilege == "move-user") {
		return ""
	}
	return unless(a.mayOn(privilege, e), "a value needs the privilege of its attribute, whatever changed it")
}

func (o *outcome) isInheritedLevel(f effect) bool {
	return f.attr == "ambitLevel" && f.was.value("ambitLevel") == "" && !f.was.isAdministrator() &&
		f.is.isAdministrator() && f.is.level() == o.actor.level
}

// selfBreach has what nobody does to themselves, to the first administrator or to the master domain.
func (o *outcome) selfBreach(f effect) string {
	id := f.entry().ID
	alters := slices.Contains([]effectKind{deleted, renamed, moved, carried, logonName}, f.kind)
	if id == place.MasterID {
		return unless(!alters, "the master domain stays")
	}
	if id != o.actor.ID && id != place.FirstID {
		return ""
	}
	if alters || f.changesRights() || f.is.isInactive() || attributePrivileges[f.attr] == "move-user" {
		return "nobody deletes, moves, renames, disables or changes the rights of themselves or of the first administrator"
	}
	lifts := f.kind == locking && !f.is.Lock.Manual || f.kind == demand && !f.is.Secrets.MustChange
	return unless(id != o.actor.ID || !lifts || !o.imposed[imposition{id, f.kind}], "nobody lifts a lock or a demand that another put on them")
}

func (o *outcome) grantBreach(f effect) string {
	a := o.actor
	switch f.attr {
	case "ambitPrivilege":
		after := o.after.rightsOf(f.is)
		return cmp.Or(unless(a.holds(f.text), "one grants and revokes only what one holds"),
			unless(!f.gained || a.reachesAll(after.scope), "a grant needs the target's whole scope"),
			unless(after.level <= a.level, "no administrator ends up above its writer"))
	case "ambitLevel":
		return unless(!f.gained || f.is.level() <= a.level, "nobody writes a level above their own")
	case "ambitDomainScope":
		return unless(a.reaches(place.Path{place.SuffixID, f.ref}), "one adds and removes only domains in one's own scope")
	}
	return ""
}

func (o *outcome) credentialBreach(f effect) string {
	id := o.credentialOf(f)
	if id == 0 || id == o.actor.ID {
		return ""
	}
	covers := o.actor.covers(o.before.rightsOf(o.before.byID[id])) && o.actor.covers(o.after.rightsOf(o.after.byID[id]))
	return cmp.Or(unless(covers, "whoever sets a credential covers its account"),
		unless(o.mayUpdateProtectors(id), "a credential of a protected group's member needs the right to update the group"),
		unless(f.was != nil || f.attr != "ambitServiceUser", "only an existing account becomes a service user"))
}

func (o *outcome) mayUpdateProtectors(id place.ID) bool {
	others := slices.DeleteFunc(slices.Concat(o.before.protectors(id), o.after.protectors(id)), func(e *entry) bool { return e.ID == id })
	return !slices.ContainsFunc(others, func(e *entry) bool { return !o.actor.mayOn("update-group", e) })
}

func (o *outcome) posixBreach(f effect) string {
	if (f.kind == moved || f.kind == carried) && f.was.domain() != f.is.domain() && f.is.value("gidNumber") != "" {
		f.gained, f.attr, f.text = true, "gidNumber", f.is.value("gidNumber") // it is new to the domain
	}
	if !f.gained || f.attr != "uidNumber" && f.attr != "gidNumber" {
		return ""
	}
	number, _ := strconv.Atoi(f.text)
	sharing := o.after.filter(func(e *entry) bool { return e != f.is && e.domain() == f.is.domain() && e.value(f.attr) == f.text })
	inOU := len(o.actor.above) > 2
	if f.attr == "uidNumber" {
		isTaken := slices.ContainsFunc(sharing, func(e *entry) bool { return e.Kind == place.Account })
		return unless(!inOU || number >= minPosixID && !isTaken, "an OU administrator writes no low or taken uidNumber")
	}
	isGuarded := slices.ContainsFunc(sharing, func(e *entry) bool { return e.flag("ambitProtected") && !o.actor.mayOn("update-group", e) })
	return cmp.Or(unless(!inOU || number != 0, "an OU administrator writes no gidNumber 0"),
		unless(!isGuarded, "a protected group's gidNumber needs the right to update it"))
}

// sightBreach leaves memberUid out, which takes any text.
func (o *outcome) sightBreach(f effect) string {
	if f.ref == 0 || f.attr == "memberUid" || f.attr == "ambitDomainScope" {
		return ""
	}
	return unless(o.before.sees(o.actor, f.ref) || o.after.sees(o.actor, f.ref), "a reference to an unseen entry is neither added nor removed")
}
