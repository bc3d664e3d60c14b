package maintenance

import (
	"context"
	"crypto/rand"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/schema"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

const firstName = "admin"

// suffixClasses gives the class of the suffix by the attribute that names it.
var suffixClasses = map[*schema.AttributeType]string{
	attr.DC: "domain", attr.Builtin("o"): "organization", attr.Builtin("ou"): "organizationalUnit", attr.Builtin("c"): "country",
}

// CanBeSuffix reports whether a name starts with an attribute that the top of the tree can be named by.
func CanBeSuffix(name schema.Name) bool {
	return len(name) > 0 && len(name[0].AVAs) == 1 && suffixClasses[name[0].AVAs[0].Type] != ""
}

// Seed gives an empty store its first entries.
func (svc *Service) Seed(ctx context.Context, suffix schema.Name, passwordHash string) error {
	return svc.WriteAsSystem(ctx, policy.Init, func(w *write.Tx) error {
		plant(w, suffix, passwordHash)
		return w.Record(audit.Event{Action: "init", Origin: session.Owner().Origin, Target: w.RefTo(w.Raw.Entry(place.FirstID))})
	})
}

// plant creates the three entries that every directory has, in the order of their fixed IDs.
func plant(w *write.Tx, suffix schema.Name, passwordHash string) {
	w.Stamp.By = place.FirstID

	top := w.NewEntry(place.Suffix, 0, suffix.String())
	naming := suffix[0].AVAs[0]
	top.Set(attr.Class, "top", suffixClasses[naming.Type])
	top.Set(naming.Type, naming.Value)
	var random [12]byte
	_, _ = rand.Read(random[:]) // never fails
	top.Set(attr.SID, ad.DomainSID(random))
	w.Create(top)

	master := w.NewEntry(place.Domain, top.ID, "dc="+proto.MasterName)
	master.Set(attr.Class, "top", "domain")
	master.Set(attr.DC, proto.MasterName)
	w.Create(master)

	first := w.NewEntry(place.Account, master.ID, "uid="+firstName)
	describeFirst(first)
	grantAll(w, first)
	write.PutDocument(w, knownPrivileges, "all", policy.All.Names())
	w.ReplaceCredential(first, store.Secrets{Password: passwordHash})
	w.Create(first)
}

func describeFirst(first *store.Entry) {
	first.Set(attr.Class, "top", "person", "organizationalPerson", "inetOrgPerson")
	first.Set(attr.UID, firstName)
	first.Set(attr.CN, "Administrator")
	first.Set(attr.Builtin("sn"), "Administrator")
}
