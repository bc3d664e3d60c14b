package effects

import (
	"slices"
	"strings"

	"example.com/ambit/internal/place"
)

// record is an audit record as it is stored, where entries have their numbers.
type record struct {
	Action  string         `json:"a"`
	Outcome string         `json:"o"`
	Actor   recordedEntry  `json:"by"`
	Target  recordedEntry  `json:"on"`
	Became  recordedEntry  `json:"to"`
	Changes []recordChange `json:"c"`
}

type recordedEntry struct {
	ID   place.ID `json:"i"`
	Text string   `json:"n"`
}

type recordChange struct {
	Op        string          `json:"o"`
	Attribute string          `json:"a"`
	Values    []string        `json:"v"`
	Entries   []recordedEntry `json:"e"`
	Cut       bool            `json:"cut"`
}

// otherNames has the attributes through which one is also written.
var otherNames = map[string]string{
	"uid": "sAMAccountName", "ambitDisabled": "userAccountControl", "userPassword": "unicodePwd", "ambitLocked": "lockoutTime",
}

// alwaysShown has the attributes that always read as one value, so that adding one replaces it.
var alwaysShown = []string{"userAccountControl", "accountExpires", "userPrincipalName"}

// inAuditLog reports whether a record of the request names the actor, the entry and the difference.
func (o *outcome) inAuditLog(f effect) bool {
	switch {
	case f.kind == counted || f.kind == tokenState && o.needsNoRight(f):
		return len(o.records) > 0 || f.is.Lock.Count == 0 && f.is.flag("ambitServiceUser") // a good key is not audited
	case f.kind == carried, f.kind == logonName, f.kind == bookkeeping, o.isOfNamesake(f), f.attr == "manager" && o.needsNoRight(f),
		(f.kind == password || f.kind == apiKey || f.kind == demand) && o.needsNoRight(f):
		return true // the record of its cause covers it
	}
	if f.attr == "memberUid" && f.ref != 0 { // a record may give the member as the text that the group holds
		for _, uid := range slices.Concat(o.before.byID[f.ref].values("uid"), o.after.byID[f.ref].values("uid")) {
			if o.inAuditLog(effect{kind: joined, was: f.was, is: f.is, attr: f.attr, gained: f.gained, text: uid}) {
				return true
			}
		}
	}
	by := o.syncOf
	if o.actor.entry != nil {
		by = o.actor.ID
	}
	return slices.ContainsFunc(o.records, func(r record) bool {
		return r.Outcome == "done" && r.Actor.ID == by && r.Target.ID == f.entry().ID && r.tells(f)
	})
}

func (r record) tells(f effect) bool {
	switch f.kind {
	case created:
		return r.Action == "add" || r.Action == "restore" || r.Action == "enrol"
	case deleted:
		return r.Action == "delete"
	case renamed, moved:
		return r.Became.ID == f.is.ID
	case password:
		return r.Action == "password" || r.names("userPassword")
	case apiKey:
		return r.Action == "key" || r.names("userPassword")
	case demand:
		return r.names("pwdLastSet")
	case locking:
		return r.names("ambitLocked")
	case tokenState:
		return r.Action == "resynchronise"
	}
	isMade := f.attr == "objectSid" || f.attr == "objectClass" || f.is != nil && f.is.Kind == place.Authenticator && f.kind == valued
	switch {
	case f.is == nil:
		return r.Action == "delete"
	case f.was == nil && (isMade || f.isNaming()):
		return r.tells(effect{kind: created})
	case f.isNaming() && r.Became.ID != 0 && (f.is.Kind != place.Account || slices.Contains([]string{"uid", "cn", "userPrincipalName"}, f.attr)):
		return true
	}
	return slices.ContainsFunc(r.Changes, func(c recordChange) bool { return c.tells(f) })
}

func (r record) names(attr string) bool {
	return slices.ContainsFunc(r.Changes, func(c recordChange) bool { return c.isOf(attr) || c.isOf(otherNames[attr]) })
}

func (c recordChange) isOf(attr string) bool {
	name, _, _ := strings.Cut(c.Attribute, ";")
	return strings.EqualFold(name, attr)
}

func (c recordChange) tells(f effect) bool {
	if !c.isOf(f.attr) {
		return c.isOf(otherNames[f.attr])
	}
	clears := c.Op == "replace" || c.Op == "delete" && len(c.Values)+len(c.Entries) == 0
	clears = clears || c.Op == "add" && slices.Contains(alwaysShown, f.attr)
	if c.Op == "increment" || c.Cut && f.kind != joined || !f.gained && clears {
		return true
	}
	listed := slices.ContainsFunc(c.Values, func(value string) bool { return strings.EqualFold(value, f.text) || value == "(binary)" }) ||
		slices.ContainsFunc(c.Entries, func(e recordedEntry) bool { return e.ID == f.ref || e.Text == f.text })
	return listed && f.gained == (c.Op != "delete")
}
