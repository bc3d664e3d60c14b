package directory_test

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"example.com/ambit/internal/scenario"
)

// attempt sends a write and judges what it did.
func (tr *trial) attempt(c scenario.Conn, w write) {
	reply := tr.ask(w.text, func(alias func(string) string) scenario.Reply { return w.send(c, alias) })
	after := tr.readTruth()
	if !tr.sight.sees(w.target) {
		tr.checkAbsent(reply, w.target)
	}
	outcome := map[int]string{0: "done", 32: "unseen", 50: "denied"}[reply.Code]
	tr.outcomes[w.kind+" "+cmp.Or(outcome, "invalid")]++
	if reply.Code != 0 {
		tr.checkRefused(w, reply, after)
		return
	}
	tr.checkEntitled(w)
	for _, now := range after.all {
		tr.checkInvariants(now)
		old := tr.truth.same(now)
		if old != nil {
			tr.checkUntouched(w, old, now, after)
		}
		if now.kind == kindAccount {
			tr.checkRights(cmp.Or(old, &fact{}), now)
		}
	}
	for _, old := range tr.truth.all {
		if after.same(old) == nil && (w.kind != "delete" || old != w.target || old == tr.actor || old.dn == scenario.Admin) {
			tr.failf("%s is gone", old.dn)
		}
	}
	tr.trackCredential(w, reply, after)
	tr.truth = after
}

func (tr *trial) checkRefused(w write, reply scenario.Reply, after truth) {
	if reply.Code == 80 || reply.Value != "" {
		tr.failf("got %+v", reply)
	}
	if !slices.EqualFunc(tr.truth.all, after.all, func(a, b *fact) bool { return maps.EqualFunc(a.values, b.values, slices.Equal) }) {
		tr.failf("the write was refused with %+v but changed the directory", reply)
	}
	if w.credential {
		tr.checkCredential(w.target)
		if w.target.administers() && reply.Code == 50 {
			tr.outcomes["administrator's credential denied"]++
		}
	}
	// The other side, where the model leaves no reason to refuse.
	plain := w.kind == "reference" || w.kind == "password" || w.kind == "password modify"
	if plain && reply.Code == 50 && tr.entitled(w) && (!w.credential || w.target == tr.actor || tr.actor.covers(w.target)) {
		tr.failf("denied without a reason in the model: %+v", reply)
	}
}

func (tr *trial) entitled(w write) bool {
	lacks := func(choice string) bool { return !slices.ContainsFunc(strings.Fields(choice), tr.actor.may) }
	return tr.actor.reaches(w.places...) && !slices.ContainsFunc(w.needs, lacks)
}

func (tr *trial) checkEntitled(w write) {
	if !tr.entitled(w) {
		tr.failf("done without %q in %v", w.needs, w.places)
	}
	if w.kind != "move" {
		return
	}
	for _, f := range tr.truth.all {
		if f.under(w.target) && (!tr.sight.sees(f) || !tr.actor.may(privilegesFor[f.kind].move)) {
			tr.failf("%v was moved without the right to move it", f)
		}
	}
}

func (tr *trial) checkInvariants(f *fact) {
	if f.kind == kindSuffix {
		return
	}
	scope := f.refers["ambitDomainScope"]
	for rule, broken := range map[string]bool{
		"only containers have children": !slices.Contains(containerKinds, f.parent.kind),
		"the suffix holds the domains":  (f.kind == kindDomain) != (f.parent.kind == kindSuffix),
		"the role follows the place":    f.kind == kindAccount && f.first("ambitRole") != f.role(),
		"an administrator has a level":  f.administers() && f.first("ambitLevel") == "",
		"levels are 0 to 255":           f.level() < 0 || f.level() > 255,
		"privileges of master":          f.parent.dn != scenario.Master && slices.ContainsFunc(masterOnly, f.holds),
		"where a domain scope stands":   scope != nil && (f.parent.kind != kindDomain || f.parent.dn == scenario.Master),
		"what a domain scope names": slices.ContainsFunc(scope, func(d *fact) bool {
			return d.kind != kindDomain || d.dn == scenario.Master
		}),
	} {
		if broken {
			tr.failf("%v breaks the rule: %s", f, rule)
		}
	}
}

// checkUntouched holds that a write changes no entry but its target, and no value that the writer cannot see.
func (tr *trial) checkUntouched(w write, old, now *fact, after truth) {
	isTarget := old == w.target && w.added == ""
	for _, name := range referenceTypes {
		for _, referred := range old.refers[name] {
			still := after.same(referred)
			if still == nil || isTarget && tr.sight.sees(referred) {
				continue
			}
			if !slices.Contains(now.refers[name], still) {
				tr.failf("%s of %s lost %s", name, old.dn, referred.dn)
			}
			if isTarget && strings.Contains(w.text, "{2 {"+name+" ") {
				tr.outcomes["unseen value kept"]++
			}
		}
		for _, referred := range now.refers[name] {
			was := tr.truth.same(referred)
			if !slices.Contains(old.refers[name], was) && (!isTarget || !tr.sight.sees(was)) {
				tr.failf("%s of %s gained %s", name, old.dn, referred.dn)
			}
		}
	}
	if isTarget {
		return
	}
	if old.rdn() != now.rdn() || old.parent != nil && old.parent.id != now.parent.id {
		tr.failf("%s became %s", old.dn, now.dn)
	}
	for _, name := range []string{"objectClass", "description", "ambitPrivilege", "ambitLevel", "ambitDisabled", "ambitServiceUser"} {
		if !slices.Equal(old.values[name], now.values[name]) {
			tr.failf("%s of %s changed from %q to %q", name, old.dn, old.values[name], now.values[name])
		}
	}
}

// checkRights holds that nobody gained what the writer does not have. A new account has an empty old.
func (tr *trial) checkRights(old, now *fact) {
	actor := tr.actor
	granted, revoked := lacking(now.values["ambitPrivilege"], old.values["ambitPrivilege"]), lacking(old.values["ambitPrivilege"], now.values["ambitPrivilege"])
	// Domains are compared by identity, as the writer knew them before the request.
	domains := tr.truth.where(func(d *fact) bool { return inDomainScope(old, d) != inDomainScope(now, d) })
	levelled := old.first("ambitLevel") != now.first("ambitLevel")
	changed := granted != nil || revoked != nil || len(domains) > 0 || levelled
	moved := old.id != "" && !slices.Equal(ancestry(old), ancestry(now))
	displaced := moved || old.rdn() != now.rdn() || now.disabled()
	if moved && now.administers() {
		tr.outcomes["administrator moved"]++
	}
	for rule, broken := range map[string]bool{
		"not oneself":                   old == actor && (changed || displaced),
		"not the first administrator":   old.dn == scenario.Admin && (changed || displaced || now.dn != old.dn),
		"only privileges that are held": slices.ContainsFunc(slices.Concat(granted, revoked), func(p string) bool { return !actor.holds(p) }),
		"a grant stays in scope":        granted != nil && !actor.reaches(now.scope()...),
		"only domains in scope":         !actor.reaches(domains...),
		"no level above one's own":      levelled && now.level() > actor.level(),
		"nobody ends up above":          changed && now.outranks(actor),
		"the mover covers":              moved && !actor.covers(now),
		"the flag is a credential":      old.service() != now.service() && (!actor.covers(old) || !actor.covers(now)),
	} {
		if broken {
			tr.failf("%v became %v, which breaks the rule: %s", old, now, rule)
		}
	}
}

func lacking(these, from []string) []string {
	var missing []string
	for _, value := range these {
		if !slices.Contains(from, value) {
			missing = append(missing, value)
		}
	}
	return missing
}

func inDomainScope(account, domain *fact) bool {
	return slices.ContainsFunc(account.refers["ambitDomainScope"], func(d *fact) bool { return d.id == domain.id })
}

func ancestry(f *fact) []string {
	if f == nil {
		return nil
	}
	return append(ancestry(f.parent), f.id)
}

// trackCredential holds that whoever knows a new secret covers its account, and notes the secret.
func (tr *trial) trackCredential(w write, reply scenario.Reply, after truth) {
	now := after.same(w.target)
	if w.added != "" {
		now = after.named(w.added)
	}
	if now == nil {
		return
	}
	secret := cmp.Or(w.secret, reply.Value)
	if secret != "" || now.disabled() || now.service() != w.target.service() {
		delete(tr.conns, now.id)
	}
	if now.service() != w.target.service() {
		delete(tr.secrets, now.id)
	}
	if secret == "" {
		return
	}
	if w.target != tr.actor && (!tr.actor.covers(now) || w.credential && !tr.actor.covers(w.target)) {
		tr.failf("set the credential of %v, now %v, without covering it", w.target, now)
	}
	if now.service() && w.secret != "" {
		tr.failf("chose the key of %v", now)
	}
	if w.credential && w.target != tr.actor && now.administers() {
		tr.outcomes["administrator's credential set"]++
	}
	tr.secrets[now.id] = secret
	tr.checkCredential(now)
}

// checkCredential holds that the secret last set still binds.
func (tr *trial) checkCredential(account *fact) {
	if secret := tr.secrets[account.id]; secret != "" && !account.disabled() {
		if reply := tr.connect().Bind(account.dn, secret); reply.Code != 0 {
			tr.failf("the credential of %v no longer binds: %+v", account, reply)
		}
	}
}
