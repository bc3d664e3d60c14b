package reporting

import (
	"cmp"
	"errors"
	"strconv"
	"strings"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/report"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

func reportKinds() []reportKind {
	text := func(name, title string) report.Column { return report.Column{Name: name, Title: title} }
	count := func(name, title string) report.Column { return report.Column{Name: name, Title: title, Numeric: true} }
	kind := func(name, title, about string, days int, run func(*reporter) error, columns ...report.Column) reportKind {
		return reportKind{report.Kind{Name: name, Title: title, About: about, Days: days, Columns: columns}, run}
	}
	dn, uid, state := text("dn", "Entry"), text("uid", "User name"), text("state", "State")
	created, lastLogon := text("created", "Created"), text("lastLogon", "Last logon")
	return []reportKind{
		kind("accounts", "Accounts", "Each account, with its state and its last logon.", 0,
			rowsOf((*reporter).accountRow, place.Account),
			dn, uid, text("name", "Name"), text("mail", "Email"), text("role", "Role"), text("credential", "Credential"), state,
			count("authenticators", "Authenticators"), created, lastLogon),
		kind("authenticators", "Authenticators", "Each one-time password token, and who has it.", 0,
			rowsOf((*reporter).authenticatorRow, place.Authenticator),
			dn, text("serial", "Serial"), text("type", "Type"), count("digits", "Digits"), text("assignedTo", "Assigned to"), created),
		kind("containers", "OUs and domains", "Each domain and OU, with what is directly in it.", 0,
			rowsOf((*reporter).containerRow, place.Domain, place.OU),
			dn, text("kind", "Kind"), text("description", "Description"), count("accounts", "Accounts"),
			count("administrators", "Administrators"), count("groups", "Groups"), count("authenticators", "Authenticators")),
		kind("administrators", "Administrators", "Each administrator, with its effective rights.", 0,
			rowsOf((*reporter).administratorRow, place.Account),
			dn, text("role", "Role"), count("level", "Level"), text("scope", "Scope"), text("privileges", "Privileges"), state, lastLogon),
		kind("locked", "Locked accounts", "Accounts that failed binds or an administrator have locked.", 0,
			rowsOf((*reporter).lockedRow, place.Account),
			dn, uid, text("cause", "Cause"), text("since", "Since"), count("failures", "Failed binds")),
		kind("dormant", "Dormant accounts", "Accounts, other than service users, with no logon in the period.", 90,
			rowsOf((*reporter).dormantRow, place.Account),
			dn, uid, state, created, lastLogon, count("idleDays", "Days idle")),
		kind("keys", "Key age", "Each service user's API key, and how old it is.", 0,
			rowsOf((*reporter).keyRow, place.Account),
			dn, uid, state, text("issued", "Issued"), count("ageDays", "Days old")),
		kind("logons", "Logon activity", "Binds and console logons on each day, in UTC.", 30,
			(*reporter).logonRows,
			text("day", "Day"), count("succeeded", "Succeeded"), count("failed", "Failed"), count("accounts", "Accounts that logged on")),
	}
}

func (r *reporter) state(e *store.Entry) string {
	switch barred := r.CheckAccountActive(e); {
	case errors.Is(barred, proto.ErrDisabled):
		return "disabled"
	case barred != nil:
		return "expired"
	case r.Lock(e).At != 0:
		return "locked"
	}
	return "active"
}

func (r *reporter) lastLogon(e *store.Entry) int64 {
	at, _ := view.LastLogons.Get(r.Raw.View, view.DocumentKey(e.ID))
	return at
}

func (r *reporter) accountRow(e view.VisibleEntry) []string {
	credential, tokens := "password", 0
	if attr.IsSet(e.Entry, attr.ServiceUser) {
		credential = "key"
	} else if r.svc.Federation.SourceOf(r.Viewer, e.Entry) != nil {
		credential = "upstream"
	}
	for _, token := range r.Raw.AuthenticatorsOf(e.ID) {
		if _, ok := r.See(token); ok {
			tokens++
		}
	}
	return []string{
		e.Value(attr.UID), attr.DisplayName(e.Entry), e.Value(attr.Builtin("mail")), string(r.Target(e.Entry).Role()), credential,
		r.state(e.Entry), strconv.Itoa(tokens), moment(e.Created.At), moment(r.lastLogon(e.Entry)),
	}
}

func (r *reporter) authenticatorRow(e view.VisibleEntry) []string {
	holder, _ := r.See(r.Raw.HolderOf(e.Entry))
	token := attr.OTPSettings(e.Entry)
	return []string{e.Value(attr.Serial), token.Type, strconv.Itoa(token.Digits), r.DNOrEmpty(holder.Entry), moment(e.Created.At)}
}

func (r *reporter) containerRow(e view.VisibleEntry) []string {
	kind, description := "ou", ""
	if e.Kind == place.Domain {
		kind = "domain"
	}
	if !e.Bare {
		description = e.Value(attr.Builtin("description"))
	}
	counts, administrators := map[place.Kind]int{}, 0
	for child := range r.Children(r.Raw.Container(e.ID), 0) {
		if _, ok := r.See(child); ok {
			counts[child.Kind]++
			if r.Target(child).IsAdministrator() {
				administrators++
			}
		}
	}
	return []string{
		kind, description, strconv.Itoa(counts[place.Account]), strconv.Itoa(administrators),
		strconv.Itoa(counts[place.Group]), strconv.Itoa(counts[place.Authenticator]),
	}
}

func (r *reporter) administratorRow(e view.VisibleEntry) []string {
	if !r.Target(e.Entry).IsAdministrator() {
		return nil
	}
	who := r.Identity(e.Entry)
	return []string{
		who.Role, strconv.Itoa(who.Level), strings.Join(who.Scope, "; "), strings.Join(who.Privileges, " "),
		r.state(e.Entry), moment(r.lastLogon(e.Entry)),
	}
}

func (r *reporter) lockedRow(e view.VisibleEntry) []string {
	lock, cause := r.Lock(e.Entry), "failed binds"
	if lock.At == 0 {
		return nil
	}
	if lock.Manual {
		cause = "an administrator"
	}
	return []string{e.Value(attr.UID), cause, moment(lock.At), strconv.FormatUint(lock.Count, 10)}
}

// dormantRow leaves service users out, since the use of a key is not recorded.
func (r *reporter) dormantRow(e view.VisibleEntry) []string {
	last := r.lastLogon(e.Entry)
	idle := r.daysSince(cmp.Or(last, e.Created.At))
	if idle < int64(r.days) || attr.IsSet(e.Entry, attr.ServiceUser) {
		return nil
	}
	return []string{e.Value(attr.UID), r.state(e.Entry), moment(e.Created.At), moment(last), attr.Decimal(idle)}
}

func (r *reporter) keyRow(e view.VisibleEntry) []string {
	if len(e.Secrets.Key) == 0 {
		return nil
	}
	issued := cmp.Or(e.Secrets.ChangedAt, e.Created.At)
	return []string{e.Value(attr.UID), r.state(e.Entry), moment(issued), attr.Decimal(r.daysSince(issued))}
}
