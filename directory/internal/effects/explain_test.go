package effects

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/ambit/directory"
	"example.com/ambit/internal/place"
)

// question is put to Explain about the actor, before the request.
type question struct {
	action     string
	target, to place.ID
}

var (
	createActions = map[place.Kind]string{
		place.Account: "create-user", place.Group: "create-group", place.Other: "create-other",
		place.Authenticator: "import-authenticator", place.OU: "create-ou", place.Domain: "create-domain",
	}
	containerActions = strings.Fields("update move delete create-user create-group create-other import-authenticator create-ou")
	actionsOn        = map[place.Kind][]string{
		place.Suffix: {"update", "create-domain"}, place.Domain: containerActions, place.OU: containerActions,
		place.Account: strings.Fields(`update move delete set-password set-api-key set-ssh-key enable-user unlock-user lock-user
			set-service-user set-privileges set-level set-domain-scope assign-authenticator`),
		place.Group:         strings.Fields("update move delete set-members protect-group"),
		place.Other:         strings.Fields("update move delete"),
		place.Authenticator: strings.Fields("update move delete assign-authenticator"),
	}
)

// questionsAbout lists every action on the entries that a request names, and on those that it
// could reach by a side effect. To save time, a request that is one action is allowed no other.
func (s *snapshot) questionsAbout(r *request) (questions []question) {
	var domains []place.ID
	for _, id := range r.names {
		e := s.byID[id]
		if e == nil {
			continue
		}
		domains = append(domains, e.domain())
		if holder := s.holder(e); holder != nil {
			questions = append(questions, question{action: "assign-authenticator", target: holder.ID})
		}
		if r.simple.action != "" {
			continue
		}
		for _, action := range actionsOn[e.Kind] {
			questions = append(questions, question{action: action, target: id})
		}
		for _, to := range r.names {
			if parent := s.byID[to]; parent != nil && parent.Kind.IsContainer() && to != id {
				questions = append(questions, question{"move", id, to})
			}
		}
	}
	if r.simple.action != "" {
		questions = append(questions, r.simple)
	}
	if r.simple.action != "" && r.simple.action != "move" {
		return questions
	}
	domains = slices.Compact(domains)
	for _, e := range s.all {
		if e.Kind != place.Group {
			continue
		}
		isForeign := func(m membership) bool {
			return m.group == e.ID && m.attr == "memberUid" && m.member != 0 && s.byID[m.member].domain() != e.domain()
		}
		if slices.Contains(domains, e.domain()) && (len(e.values("memberUid")) > 0 || len(domains) > 1) || slices.ContainsFunc(s.members, isForeign) {
			questions = append(questions, question{action: "set-members", target: e.ID})
		}
	}
	return questions
}

// questionsFor lists what Explain must have allowed. It knows no entry that did not exist yet.
func (o *outcome) questionsFor(f effect) []question {
	e := f.entry()
	ask := func(action string) []question { return []question{{action: action, target: e.ID}} }
	existed := func(id place.ID) bool { return o.before.byID[id] != nil }
	switch {
	case o.syncOf != 0 || o.needsNoRight(f) || o.followsAccount(f):
		return nil
	case f.kind == created && existed(e.Parent):
		return []question{{action: createActions[e.Kind], target: e.Parent}}
	case f.was == nil || f.is == nil && o.after.byID[e.Parent] == nil:
		return nil
	case f.is == nil:
		return ask("delete")
	case f.kind == moved && existed(e.Parent):
		return []question{{"move", e.ID, e.Parent}}
	case f.kind == renamed && f.was.Parent == f.is.Parent:
		return ask("move")
	case f.kind == joined:
		return ask("set-members")
	case f.kind == password:
		return ask("set-password")
	case f.kind == apiKey:
		return ask("set-api-key")
	case f.kind == locking && f.is.Lock.Manual:
		return ask("lock-user")
	case f.kind == locking, f.kind == counted:
		return ask("unlock-user")
	case f.attr == "ambitAssignedTo" && existed(f.ref):
		return append(ask("assign-authenticator"), question{action: "assign-authenticator", target: f.ref})
	case f.kind == tokenState, f.attr == "ambitAssignedTo":
		return ask("assign-authenticator")
	case f.attr == "" || o.isInheritedLevel(f) || f.isNaming() && (f.attr == "cn" || e.Kind != place.Account):
		return nil
	case o.simple.action == "move" && e.Kind != place.Account && f.kind == valued && e.namedBy(f.attr, f.text):
		return []question{o.simple} // to where it is, which spells the value as its RDN does
	case f.attr == "ambitProtected":
		return ask("protect-group")
	case o.credentialOf(f) != 0 && f.attr != "ambitServiceUser":
		return ask("set-ssh-key")
	case e.Kind != place.Account || attributePrivileges[f.attr] == "":
		return ask("update")
	case attributePrivileges[f.attr] == "move-user" && f.was.Parent != f.is.Parent && existed(e.Parent):
		return []question{{"move", e.ID, e.Parent}} // a move writes the values of its RDN too
	case attributePrivileges[f.attr] == "move-user":
		return ask("move")
	}
	return ask(attributePrivileges[f.attr])
}

func (o *outcome) explainBreach(f effect) string {
	for _, q := range o.questionsFor(f) {
		verdict, asked := o.verdicts[q]
		if !asked {
			return fmt.Sprintf("a request does no %s to an entry that it does not name", q.action)
		}
		if !verdict.Allowed {
			return fmt.Sprintf("what is done was allowed by explain: %s (%s)", q.action, verdict.Rule)
		}
	}
	return ""
}

// refusalBreach is for a request that is no more than one action. A value may still be refused for itself.
func (o *outcome) refusalBreach() string {
	why, isRefusal := errors.AsType[*directory.Error](o.err)
	verdict, asked := o.verdicts[o.simple]
	switch {
	case !isRefusal || !asked:
		return ""
	case why.Pending != "":
		return unless(verdict.Allowed, "what waits for approval was allowed by explain: "+o.simple.action)
	case why.Fault == directory.NoSuchEntry || why.Rule != "" && slices.Contains([]directory.Fault{directory.Denied, directory.Unwilling}, why.Fault):
		return unless(!verdict.Allowed, fmt.Sprintf("what the policy refuses was not allowed by explain: %s (%s)", o.simple.action, why.Rule))
	}
	return ""
}
