package transfer

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/edit"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/ldif"
	"example.com/ambit/directory/store"
	"example.com/ambit/directory/userlist"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// ExportRequest asks for an export.
type ExportRequest struct {
	UserList bool // CSV with a row for each account and no secret, in place of LDIF with everything

	// Progress, if set, is told how many entries are written.
	Progress func(done int)
}

type recordWriter interface {
	Write(*ldif.Record) error
	Flush() error
}

// exporter writes one version of the store.
type exporter struct {
	*view.Viewer
	ExportRequest
	out     recordWriter
	entries int
}

// Export serves Directory.Export.
func (svc *Service) Export(ctx context.Context, c *session.Caller, req ExportRequest, out io.Writer) (entries int, err error) {
	x := &exporter{ExportRequest: req}
	err = svc.Read(ctx, c, "export", func(v *view.Viewer) error {
		x.Viewer = v
		if err := proto.Refusal(policy.MayAsOwner(policy.Export, c.Owner)); err != nil {
			return err
		}
		if err := x.start(out); err != nil {
			return err
		}
		if err := x.subtree(ctx, v.Raw.Container(place.SuffixID)); err != nil {
			return err
		}
		return x.out.Flush()
	})
	if err == nil {
		// A full disk must not keep the data from being taken out.
		svc.RecordGlobal(ctx, c, "export", fmt.Sprintf("%d entries", x.entries))
	}
	return x.entries, err
}

func (x *exporter) start(out io.Writer) error {
	if x.UserList {
		x.out = userlist.NewWriter(out)
		return nil
	}
	x.out = ldif.NewWriter(out)
	added := x.Raw.Additions()
	if len(added.AttributeTypes)+len(added.ObjectClasses) == 0 {
		return nil
	}
	return x.out.Write(&ldif.Record{DN: search.SubschemaDN, Attributes: []ldif.Attribute{
		{Name: "attributeTypes", Values: added.AttributeTypes}, {Name: "objectClasses", Values: added.ObjectClasses},
	}})
}

// subtree writes a container, its other entries from the oldest on, and then its containers by name.
func (x *exporter) subtree(ctx context.Context, c *store.Container) error {
	if err := x.entry(ctx, c.Entry); err != nil {
		return err
	}
	for e := range x.Raw.Children(c.ID, 0) {
		if e.Kind.IsContainer() {
			continue
		}
		if err := x.entry(ctx, e); err != nil {
			return err
		}
	}
	byName := func(a, b place.ID) int { return strings.Compare(x.Raw.Container(a).RDN, x.Raw.Container(b).RDN) }
	for _, id := range slices.SortedFunc(slices.Values(c.Children), byName) {
		if err := x.subtree(ctx, x.Raw.Container(id)); err != nil {
			return err
		}
	}
	return nil
}

func (x *exporter) entry(ctx context.Context, e *store.Entry) error {
	if x.UserList && e.Kind != place.Account {
		return nil
	}
	x.entries++
	if x.Progress != nil {
		x.Progress(x.entries)
	}
	attributes := x.attributes(e)
	slices.SortFunc(attributes, func(a, b ldif.Attribute) int { return strings.Compare(a.Name, b.Name) })
	attributes = slices.Insert(attributes, 0, ldif.Attribute{Name: attr.Class.Name, Values: e.Attr(attr.Class).Values})
	if !x.UserList {
		attributes = append(attributes, x.state(e)...)
	}
	return cmp.Or(ctx.Err(), x.Err(), x.out.Write(&ldif.Record{DN: x.DN(e), Attributes: attributes}))
}

type attributeList []ldif.Attribute

func (list *attributeList) add(name string, values ...string) {
	if len(values) > 0 {
		*list = append(*list, ldif.Attribute{Name: name, Values: values})
	}
}

func (list *attributeList) addIf(wanted bool, name, value string) {
	if wanted {
		list.add(name, value)
	}
}

func (x *exporter) attributes(e *store.Entry) (list attributeList) {
	var dead []store.Attr
	for _, a := range e.Attrs {
		switch {
		case a.Type == attr.Class, a.Type == attr.MemberUID:
		case a.Type == attr.PasswordSet, a.Type == attr.LockoutTime, a.Type == attr.PrimaryGroup: // an upstream's, which its next sync sets again
		case a.Type == attr.SAM && attr.IsNameless(e):
			list.add(nameNoLogonName, attr.True)
		case a.Type == attr.Control:
			addControl(e, &list)
		case len(a.Refs) == 0:
			list.add(a.String(), a.Values...)
		default:
			names := slices.Collect(x.References(a.Type, slices.Values(a.Refs)))
			list.add(a.String(), names...)
			if len(names) == 0 {
				dead = append(dead, a)
			}
		}
	}
	// A reference that a class requires is written even when its entry is gone: as the empty name.
	for _, a := range dead {
		rest := e.Clone()
		rest.Put(store.Attr{Description: a.Description})
		list.addIf(edit.CheckClasses(x.Viewer, rest) != nil, a.String(), "")
	}
	if e.Kind == place.Group {
		x.members(e, &list)
	}
	return list
}

// addControl writes userAccountControl so that its disabled flag agrees with ambitDisabled.
func addControl(e *store.Entry, list *attributeList) {
	stored := attr.Number(e, attr.Control, ad.NormalAccount)
	list.addIf(stored&ad.AccountDisabled != 0, nameDisabledUpstream, attr.True)
	flags := stored &^ ad.AccountDisabled
	if flags == ad.NormalAccount {
		return
	}
	if attr.IsSet(e, attr.Disabled) {
		flags |= ad.AccountDisabled
	}
	list.add(attr.Control.Name, attr.Decimal(flags))
}

func (x *exporter) members(group *store.Entry, list *attributeList) {
	list.add(attr.Member.Name, slices.Sorted(x.MemberValues(group, attr.Member))...)
	list.add(attr.UniqueMember.Name, slices.Sorted(x.MemberValues(group, attr.UniqueMember))...)
	uids := slices.Clone(group.Attr(attr.MemberUID).Values)
	var elsewhere []string
	for id := range x.Raw.Members(group.ID, store.ViaMemberUID) {
		switch e := x.Follow(id); {
		case e == nil:
		case e.Value(attr.UID) != "" && x.Above(e).Domain() == x.Above(group).Domain():
			uids = append(uids, e.Value(attr.UID))
		default:
			elsewhere = append(elsewhere, x.DN(e))
		}
	}
	slices.Sort(uids)
	slices.Sort(elsewhere)
	list.add(attr.MemberUID.Name, slices.Compact(uids)...)
	list.add(namePosixMember, elsewhere...)
}

// state returns what stateReaders read.
func (x *exporter) state(e *store.Entry) (list attributeList) {
	creator, modifier := x.DNOrEmpty(x.Follow(e.Created.By)), x.DNOrEmpty(x.Follow(e.Modified.By))
	list.add(attr.UUID.Name, uuid.UUID(e.UUID).String())
	list.add("createTimestamp", attr.Timestamp(e.Created.At))
	list.addIf(creator != "", "creatorsName", creator)
	list.add("modifyTimestamp", attr.Timestamp(e.Modified.At))
	list.addIf(modifier != "", "modifiersName", modifier)
	if e.Kind == place.Suffix {
		limits, set := view.SessionSettings.Get(x.Raw.View, view.PoolInteractive)
		text, _ := json.Marshal(limits) // it has just been read from JSON
		list.addIf(set, nameSessionLimits, string(text))
	}
	if e.Kind == place.Authenticator {
		x.authenticatorState(e, &list)
	}
	if e.Kind != place.Account {
		return list
	}
	secrets, lock := e.Secrets, e.Lock
	lastLogon, loggedOn := view.LastLogons.Get(x.Raw.View, view.DocumentKey(e.ID))
	bySync, _ := view.DisabledBySync.Get(x.Raw.View, view.DocumentKey(e.ID))
	list.addIf(bySync, nameDisabledBySync, attr.True)
	list.addIf(e.ID == place.FirstID, nameRole, roleFirst)
	list.addIf(secrets.Password != "", attr.Password.Name, secrets.Password)
	list.addIf(secrets.Key != "", nameKeyHash, secrets.Key)
	list.add(namePasswordHistory, secrets.History...)
	list.addIf(secrets.ChangedAt != 0, namePasswordChanged, attr.Timestamp(secrets.ChangedAt))
	list.addIf(secrets.MustChange, attr.PasswordSet.Name, "0")
	list.addIf(lock.Manual, attr.Locked.Name, attr.True)
	list.addIf(lock.At != 0, nameLockTime, attr.Timestamp(lock.At))
	list.addIf(lock.Count != 0, nameLockCount, strconv.FormatUint(lock.Count, 10))
	list.addIf(loggedOn, nameLastLogon, attr.Timestamp(lastLogon))
	return list
}
