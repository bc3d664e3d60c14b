package soap

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/ambit/directory"
	"example.com/ambit/directory/ad"
	"example.com/ambit/internal/api"
)

const (
	userField   = "USERID"
	expiryField = "EXPIRATION_TIME"
)

var users = &kind{
	noun: "user", stem: "USER",
	filter: equal("objectClass", "user"), // every account answers to it
	key:    []string{userField, domainField}, place: []string{userField, domainField, ouField},
	fields: slices.Concat([]field{readOnly(plainField(userField, textType, "uid")), parentField}, commonFields, []field{
		plainField("EMAIL", textType, "mail"),
		plainField("PHONE", textType, "telephoneNumber"),
		plainField("MOBILE", textType, "mobile"),
		flagField("DISABLED", "ambitDisabled"),
		flagField("LOCKED", "ambitLocked"),
		readOnly(plainField("LOCK_COUNT", numberType, "ambitLockCount")),
		expirationField(),
		computedField("EXPIRED", booleanType, "accountExpires", func(r *record) string {
			at, set := r.fileTime("accountExpires")
			return strconv.FormatBool(set && !time.Now().Before(at))
		}),
		fileTimeField("LAST_PASSWORD_SET_TIME", "pwdLastSet"),
		computedField("HAS_DP", textType, "", readHasAuthenticator),
		{name: "ASSIGNED_DIGIPASS", typ: textType, list: true, read: func(r *record) string { return strings.Join(r.authenticatorSerials(), ",") }},
		fixedField("LOCAL_AUTH", "Default"),
		fixedField("BACKEND_AUTH", "Default"),
		flagField("SERVICE_USER", "ambitServiceUser"),
	}, passwordFields, rightsFields),
	// A search, since a bind name could be read in several ways.
	locate: func(t tree, key arguments) (directory.SearchRequest, error) {
		return directory.SearchRequest{
			Base: t.domainDN(key.value(domainField)), Scope: directory.ScopeSubtree, Filter: equal("uid", key.value(userField)),
		}, nil
	},
	name: nameLeaf("uid", userField),
	defaults: func(name string) []directory.Attribute {
		uid := []string{firstRDN(name)[0].Value}
		return append(class("inetOrgPerson"), directory.Attribute{Name: "cn", Values: uid}, directory.Attribute{Name: "sn", Values: uid})
	},
}

var userCommands = map[string]command{
	"MOVE":           {[]string{newPrefix + userField, newPrefix + domainField, newPrefix + ouField}, moveUser},
	"ENABLE":         always(replace("ambitDisabled", "FALSE")),
	"DISABLE":        always(replace("ambitDisabled", "TRUE")),
	"UNLOCK":         always(replace("ambitLocked", "FALSE")),
	"SET_EXPIRATION": setter(expiryField),

	"SET_PASSWORD":      {[]string{passwordField, newPasswordField, confirmField, oldPasswordField}, setPassword},
	"GENERATE_PASSWORD": {[]string{oldPasswordField}, generatePassword},
	"RESET_PASSWORD":    always(replace("userPassword")),

	"GET_PERMISSION":    getter(privilegesField, levelField),
	"SET_PERMISSION":    setter(privilegesField, levelField),
	"COPY_PERMISSION":   {[]string{fromPrefix + userField, fromPrefix + domainField}, copyPrivileges},
	"GET_ADMIN_DOMAINS": getter(scopeField),
	"SET_ADMIN_DOMAINS": setter(scopeField),
}

// always returns a command that makes the same changes each time.
func always(changes []directory.Change) command {
	return command{nil, func(in *invocation) error { return in.modify(changes) }}
}

// getter returns a command that answers with the key and some fields.
func getter(names ...string) command {
	return command{nil, func(in *invocation) error {
		var fields []field
		for _, name := range slices.Concat(in.kind.key, names) {
			fields = append(fields, *in.kind.field(name))
		}
		return in.answer(fields)
	}}
}

// setter returns a command that writes those of some fields that are given, which must be at least one.
func setter(names ...string) command {
	return command{names, func(in *invocation) error {
		changes, err := in.changes(func(f field, _ string) bool { return !slices.Contains(names, f.name) })
		if err != nil {
			return err
		}
		if len(changes) == 0 {
			return in.missing(names...)
		}
		return in.modify(changes)
	}}
}

func expirationField() field {
	f := fileTimeField(expiryField, "accountExpires")
	f.write = func(value string, _ *invocation) ([]directory.Change, error) {
		if value == "" {
			return replace(f.attribute), nil
		}
		at, err := time.Parse(time.RFC3339, value)
		if err != nil || at.Unix() <= 0 { // the file time of 0 would mean never
			return nil, refuse(invalidData, "an expiry must be later than the start of 1970; null means never")
		}
		return replace(f.attribute, strconv.FormatInt(ad.FileTime(at.Unix()), 10)), nil
	}
	return f
}

// moveUser is move, but keeps an RDN that is not the uid, such as the cn that Active Directory's tools give.
func moveUser(in *invocation) error {
	target, err := in.target()
	if err != nil {
		return err
	}
	newParent, err := nameContainer(in.tree, target)
	if err != nil {
		return err
	}
	rdn, _ := api.SplitDN(in.record.DN)
	moves := slices.ContainsFunc([]string{domainField, ouField}, func(name string) bool {
		return !strings.EqualFold(target.value(name), in.kind.field(name).read(in.record))
	})
	switch uid := target.value(userField); {
	case uid == in.record.first("uid"):
		return in.rename(rdn, newParent)
	case isNamedBy(firstRDN(in.record.DN), "uid"):
		return in.move()
	case moves:
		return refuse(notSupported, "this user's entry is not named by its uid, so move it and rename it in two commands")
	default:
		return in.modify(replace("sAMAccountName", uid))
	}
}
