package reporting

import (
	"context"
	"slices"
	"strings"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// Question asks whether an action is allowed. Actor is a bind name, and Target a bind name or a DN.
type Question struct {
	Actor  string `json:"actor,omitempty"`
	Action string `json:"action"`
	Target string `json:"target"`
	To     string `json:"to,omitempty"` // the DN of the new parent, for a move
}

// Verdict answers a Question.
type Verdict struct {
	Allowed bool   `json:"allowed"`
	Rule    string `json:"rule"`
	Reason  string `json:"reason"`
}

// Actions lists the actions that a Question can name.
func Actions() []string {
	var names []string
	for _, action := range policy.Actions() {
		names = append(names, action.Name)
	}
	return names
}

// inquiry is a Question whose entries the asker sees.
type inquiry struct {
	action     policy.Action
	target, to *store.Entry
}

// Explain serves Directory.Explain.
func (svc *Service) Explain(ctx context.Context, c *session.Caller, q Question) (verdict Verdict, err error) {
	err = svc.Read(ctx, c, "explain", func(v *view.Viewer) error {
		actor, err := v.FindAccount(q.Actor)
		if err != nil {
			return err
		}
		in, err := inquire(v, q)
		if err == nil {
			verdict = svc.verdict(v, actor, in)
		}
		return err
	})
	return verdict, err
}

// WhoCan lists the administrators, of those that the caller sees, who may take an action.
func (svc *Service) WhoCan(ctx context.Context, c *session.Caller, q Question) (who []proto.Identity, err error) {
	err = svc.Read(ctx, c, "explain", func(v *view.Viewer) error {
		in, err := inquire(v, q)
		if err == nil {
			who = v.Administrators(func(e *store.Entry) bool { return svc.verdict(v, e, in).Allowed })
		}
		return err
	})
	return who, err
}

// Allowed lists the actions that the caller may take on an entry.
func (svc *Service) Allowed(ctx context.Context, c *session.Caller, dn string) (names []string, err error) {
	err = svc.Read(ctx, c, "explain", func(v *view.Viewer) error {
		target, err := v.FindDN(dn)
		if err != nil {
			return err
		}
		for _, action := range policy.Actions() {
			if svc.verdict(v, v.Self, inquiry{action: action, target: target.Entry}).Allowed {
				names = append(names, action.Name)
			}
		}
		return nil
	})
	return names, err
}

func inquire(v *view.Viewer, q Question) (in inquiry, err error) {
	actions := policy.Actions()
	i := slices.IndexFunc(actions, func(a policy.Action) bool { return strings.EqualFold(a.Name, q.Action) })
	if i < 0 {
		return in, proto.Refuse(proto.BadRequest, "there is no action %.64q; the actions are %s", q.Action, strings.Join(Actions(), ", "))
	}
	in.action = actions[i]
	if in.target, err = v.FindEntry(q.Target); err != nil {
		return in, err
	}
	if !in.action.AppliesTo(in.target.Kind) {
		return in, proto.Refuse(proto.BadRequest, "%s does not apply to that kind of entry; to ask about creating one, name its container", in.action.Name)
	}
	if q.To != "" {
		if in.to, err = v.FindEntry(q.To); err == nil && !in.to.Kind.IsContainer() {
			err = proto.Refuse(proto.BadRequest, "the new parent is not a container")
		}
	}
	return in, err
}

func (svc *Service) verdict(v *view.Viewer, account *store.Entry, in inquiry) Verdict {
	// Only the memberships that the asker sees count, or the verdict would tell of the others.
	q := policy.Question{Target: v.WriteTarget(in.target), Below: v.Below(in.target), Groups: v.GroupsThrough(account, v.Follow)}
	q.ActorInactive = v.CheckAccountActive(account) != nil
	if in.to != nil {
		q.To = v.ContainerPath(in.to)
	}
	if b := svc.Federation.SourceOf(v, in.target); b != nil {
		q.UpstreamOwned = b.Reserves(in.action.Name, account, in.target, in.to)
	}
	decision := v.ActorOf(account).Explain(in.action, q)
	verdict := Verdict{Allowed: decision.Allowed(), Rule: string(decision.Rule()), Reason: decision.Reason()}
	if decision.Rule() == policy.ProtectedGroup {
		verdict.Reason += protectedGroupsSeen(v, in.target)
	}
	return verdict
}

// protectedGroupsSeen names those of an entry's protected groups that the asker sees, as the end of a sentence.
func protectedGroupsSeen(v *view.Viewer, e *store.Entry) string {
	var names []string
	for _, group := range v.Raw.ProtectedGroupsOf(e) {
		if _, ok := v.See(group); ok {
			names = append(names, v.DN(group))
		}
	}
	if len(names) == 0 {
		return ""
	}
	slices.Sort(names)
	return ": " + strings.Join(names, "; ")
}

// Administrators lists those that the caller sees. With a DN, it lists those whose scope holds that entry.
func (svc *Service) Administrators(ctx context.Context, c *session.Caller, of string) (who []proto.Identity, err error) {
	err = svc.Read(ctx, c, "explain", func(v *view.Viewer) error {
		var path place.Path
		if of != "" {
			e, err := v.FindEntry(of)
			if err != nil {
				return err
			}
			path = v.ContainerPath(e)
		}
		who = v.Administrators(func(e *store.Entry) bool { return path == nil || v.ActorOf(e).InScope(path) })
		return nil
	})
	return who, err
}
