package directory_test

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"example.com/ambit/directory"
	"example.com/ambit/directory/filter"
	"example.com/ambit/internal/scenario"
)

// witness is an account of the scenarios' organisation that makes real requests.
type witness struct {
	*testing.T
	d      *directory.Directory
	dn     string
	caller *directory.Caller
	all    map[string]*directory.Entry // as the owner sees them
	seen   map[string]*directory.Entry

	imports bool // it holds a privilege that changes entries
}

// asEveryAccount runs check once for each account, in parallel, so check must change nothing.
func asEveryAccount(t *testing.T, check func(witness)) {
	d, names := scenario.Organisation(t)
	all := entriesSeen(t, d, d.Owner())
	for name, dn := range names {
		if !strings.HasPrefix(dn, "uid=") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c, err := d.Bind(t.Context(), directory.BindRequest{Name: dn, Password: "password-of-" + name})
			if err != nil {
				t.Fatal(err)
			}
			defer c.Close()
			check(witness{t, d, dn, c, all, entriesSeen(t, d, c), d.CheckImport(t.Context(), c) == nil})
		})
	}
}

func entriesSeen(t *testing.T, d *directory.Directory, c *directory.Caller) map[string]*directory.Entry {
	found := map[string]*directory.Entry{}
	req := directory.SearchRequest{Base: scenario.Suffix, Scope: directory.ScopeSubtree, Filter: filter.Filter{Op: filter.Present, Attribute: "objectClass"}}
	if _, err := d.Search(t.Context(), c, req, func(e *directory.Entry) error {
		kept := &directory.Entry{DN: e.DN}
		for _, a := range e.Attributes {
			kept.Attributes = append(kept.Attributes, directory.Attribute{Name: a.Name, Values: slices.Clone(a.Values)})
		}
		found[e.DN] = kept
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	return found
}

// changeRecord returns the write that a question is about, or "" if it is about none.
func (w witness) changeRecord(q directory.Question) string {
	replace := func(name string, values ...string) string {
		text := "dn: " + q.Target + "\nchangetype: modify\nreplace: " + name + "\n"
		for _, value := range values {
			text += name + ": " + value + "\n"
		}
		return text + "-\n"
	}
	// This is refused for want of rights, or else because there is no such value.
	remove := func(name, value string) string {
		return "dn: " + q.Target + "\nchangetype: modify\ndelete: " + name + "\n" + name + ": " + value + "\n-\n"
	}
	add := func(rdn, class string) string {
		return "dn: " + rdn + "," + q.Target + "\nchangetype: add\nobjectClass: " + class + "\n"
	}
	rdn, _, _ := strings.Cut(q.Target, ",")
	move := "dn: " + q.Target + "\nchangetype: modrdn\nnewrdn: " + rdn + "x\ndeleteoldrdn: 1\n"
	if q.To != "" {
		move += "newsuperior: " + q.To + "\n"
	}
	general, _, _ := strings.Cut(strings.Replace(q.Action, "manage-other", "update", 1), "-")
	return map[string]string{
		"update": replace("description", "x"), "move": move, "delete": "dn: " + q.Target + "\ncontrol: 1.2.840.113556.1.4.805 true\nchangetype: delete\n",
	}[general] + map[string]string{
		"create-user": add("uid=new", "account"), "create-group": add("cn=new", "groupOfNames"), "create-other": add("cn=new", "device"),
		"create-ou": add("ou=new", "organizationalUnit"), "create-domain": add("dc=new", "domain"),
		"set-password": replace("userPassword", "another password"), "set-service-user": replace("ambitServiceUser", "TRUE"),
		"enable-user": replace("ambitDisabled", "TRUE"), "unlock-user": remove("ambitLocked", "TRUE"), "lock-user": replace("ambitLocked", "TRUE"),
		"set-privileges": remove("ambitPrivilege", "manage-settings"), "set-level": remove("ambitLevel", "7"), "set-domain-scope": remove("ambitDomainScope", w.dn),
		"set-ssh-key": remove("sshPublicKey", "none"), "set-members": remove("memberUid", "none"), "protect-group": replace("ambitProtected", "TRUE"),
	}[q.Action]
}

// agrees makes the request, as a dry run so that the organisation stays as it is, and compares its outcome.
func (w witness) agrees(q directory.Question) {
	verdict, err := w.d.Explain(w.Context(), w.d.Owner(), q)
	if err != nil && directory.FaultOf(err) == directory.BadRequest {
		return // not for this kind of entry
	} else if err != nil {
		w.Fatal(err)
	}
	switch record := w.changeRecord(q); {
	case record != "" && !w.imports:
		if verdict.Allowed && verdict.Rule != "own-credential" {
			w.Errorf("%+v: the verdict is %+v for an account that may write nothing", q, verdict)
		}
		return
	case record != "":
		_, err = w.d.Import(w.Context(), w.caller, directory.ImportRequest{Files: importFiles("q.ldif", record), DryRun: true})
	case slices.Contains([]string{"view-user", "view-group", "view-other"}, q.Action):
		_, err = w.d.Resolve(w.Context(), w.caller, q.Target)
	case q.Action == "manage-settings" && q.Target == w.dn:
		_, err = w.d.Upstreams(w.Context(), w.caller)
	case q.Action == "admin-logon" && q.Target == w.dn:
		uid, _, _ := strings.Cut(strings.TrimPrefix(w.dn, "uid="), ",")
		_, err = w.d.Logon(w.Context(), directory.BindRequest{Name: w.dn, Password: "password-of-" + uid})
	default:
		return
	}
	why, refused := errors.AsType[*directory.Error](err)
	if refused && (why.Fault == directory.NoSuchAttribute || strings.Contains(why.Message, "userPrincipalName")) {
		err = nil // the verdict is on rights, not on values or names
	}
	if verdict.Allowed != (err == nil) || err != nil && why.Fault != directory.NoSuchEntry && why.Rule != verdict.Rule {
		w.Errorf("%+v: the verdict is %+v, and the request gave %v", q, verdict, err)
	}
}

func TestExplainAgreesWithRequests(t *testing.T) {
	t.Parallel()
	asEveryAccount(t, func(w witness) {
		for target := range w.all {
			for _, action := range directory.Actions() {
				w.agrees(directory.Question{Actor: w.dn, Action: action, Target: target})
			}
			_, parent, _ := strings.Cut(target, ",")
			if strings.HasPrefix(target, "uid=") && w.seen[target] != nil {
				for _, to := range []string{parent, scenario.Master, officeDomain, officeSales} {
					w.agrees(directory.Question{Actor: w.dn, Action: "move", Target: target, To: to})
				}
			}
		}
	})
}

// answers asks about an entry in every way.
func (w witness) answers(dn string) string {
	ctx, d, c := w.Context(), w.d, w.caller
	return fmt.Sprintln(
		fmt.Sprintln(d.Explain(ctx, c, directory.Question{Action: "update", Target: dn})),
		fmt.Sprintln(d.Explain(ctx, c, directory.Question{Actor: dn, Action: "view", Target: w.dn})),
		fmt.Sprintln(d.Explain(ctx, c, directory.Question{Action: "move", Target: w.dn, To: dn})),
		fmt.Sprintln(d.WhoCan(ctx, c, directory.Question{Action: "view", Target: dn})),
		fmt.Sprintln(d.Allowed(ctx, c, dn)), fmt.Sprintln(d.Administrators(ctx, c, dn)),
		fmt.Sprintln(d.Privileges(ctx, c, dn)), fmt.Sprintln(d.Resolve(ctx, c, dn)),
	)
}

func TestExplainShowsNothingUnseen(t *testing.T) {
	t.Parallel()
	asEveryAccount(t, func(w witness) {
		unseen := slices.DeleteFunc(slices.Collect(maps.Keys(w.all)), func(dn string) bool { return w.seen[dn] != nil })
		for dn := range w.all {
			got := w.answers(dn)
			if absent := strings.Replace(dn, "=", "=no", 1); w.seen[dn] == nil && got != w.answers(absent) {
				w.Errorf("the unseen %s gives\n%s\nand an absent entry\n%s", dn, got, w.answers(absent))
			}
			if i := slices.IndexFunc(unseen, func(other string) bool { return strings.Contains(got, other) }); i >= 0 {
				w.Errorf("the answers on %s name %s", dn, unseen[i])
			}
		}
	})
}

func TestOffersAgreeWithRequests(t *testing.T) {
	t.Parallel()
	asEveryAccount(t, func(w witness) {
		for _, target := range []string{"uid=omar," + officeSales, "uid=mia," + scenario.Master} {
			if w.seen[target] == nil {
				continue
			}
			offer, err := w.d.Privileges(w.Context(), w.caller, target)
			if err != nil {
				w.Fatal(err)
			}
			for _, p := range offer.Privileges {
				offer.Presets = append(offer.Presets, directory.PresetOffer{Privileges: []string{p.Name}, Grantable: p.Grantable})
			}
			for _, p := range offer.Presets {
				record := "dn: " + target + "\nchangetype: modify\nadd: ambitPrivilege\nambitPrivilege: " + strings.Join(p.Privileges, "\nambitPrivilege: ") + "\n-\n"
				_, err := w.d.Import(w.Context(), w.caller, directory.ImportRequest{Files: importFiles("q.ldif", record), DryRun: true})
				if p.Grantable != (err == nil) {
					w.Errorf("%v for %s: grantable is %t, and the request gave %v", p.Privileges, target, p.Grantable, err)
				}
			}
		}
	})
}
