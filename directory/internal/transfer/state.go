package transfer

import (
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"example.com/ambit/directory/ad"
	"example.com/ambit/directory/credential"
	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/foreign"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/internal/write"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
)

// The attributes in which an export gives what no client can read. The schema does not have them.
const (
	nameKeyHash          = "ambitKeyHash"
	namePasswordHistory  = "ambitPasswordHistory"
	namePasswordChanged  = "pwdChangedTime"
	nameLockTime         = "ambitLockTime"
	nameLastLogon        = "ambitLastLogon"
	nameDisabledUpstream = "ambitDisabledUpstream"
	nameDisabledBySync   = "ambitDisabledBySync"
	nameSessionLimits    = "ambitSessionLimits" // on the suffix, as JSON
	nameNoLogonName      = "ambitNoLogonName"   // on a group whose cn is not its sAMAccountName
	namePosixMember      = "ambitPosixMember"   // the DN for a memberUid of another domain
)

const (
	nameRole      = "ambitRole"
	nameLockCount = "ambitLockCount"
	roleFirst     = "first"
)

// stateReader takes an attribute of a file that no client could write so.
type stateReader struct {
	read        func(l *loader, d *draft, e *store.Entry, values []string) error
	ofAccount   bool // it is dropped from other entries
	offlineOnly bool // online it is refused, where the others are dropped
	identifies  bool // it is a UUID or a SID
	optional    bool // an entry does the same without it

	// For one that names entries: whether a value waits for all of them to be stored, and what is done then.
	waits func(l *loader, it fileRecord, value string) bool
	link  func(l *loader, d *draft, e *store.Entry, values []string)
}

var stateReaders map[string]*stateReader

// The readers lead back to the table, so it cannot be initialised in place.
func init() {
	created := &stateReader{read: readTime(func(_ *loader, e *store.Entry, at int64) { e.Created.At = at }), optional: true}
	modified := &stateReader{read: readTime(func(_ *loader, e *store.Entry, at int64) { e.Modified.At = at }), optional: true}
	stateReaders = map[string]*stateReader{}
	for name, reader := range map[string]*stateReader{
		"entryUUID": identifier(readUUID), "nsUniqueId": identifier(readUniqueID), "objectGUID": identifier(readGUID), "objectSid": identifier(readObjectSID),
		"createTimestamp": created, "whenCreated": created, "modifyTimestamp": modified, "whenChanged": modified,
		"creatorsName":  authorReader(func(e *store.Entry) *store.Stamp { return &e.Created }),
		"modifiersName": authorReader(func(e *store.Entry) *store.Stamp { return &e.Modified }),

		"userPassword": {read: (*loader).readPassword}, "unicodePwd": {read: (*loader).readUnicodePassword},
		nameKeyHash:         {read: readKeyHash, ofAccount: true, offlineOnly: true},
		namePasswordHistory: {read: readHistory, ofAccount: true, offlineOnly: true},
		namePasswordChanged: {read: readTime(func(_ *loader, e *store.Entry, at int64) { e.Secrets.ChangedAt = at }), ofAccount: true},
		nameLockTime:        {read: readTime(func(_ *loader, e *store.Entry, at int64) { e.Lock.At = at }), ofAccount: true, offlineOnly: true},
		nameLastLogon: {read: readTime(func(l *loader, e *store.Entry, at int64) {
			write.PutDocument(l.Tx, view.LastLogons, view.DocumentKey(e.ID), at)
		}), ofAccount: true},
		nameLockCount: {read: readNumber(func(e *store.Entry, n int64) { e.Lock.Count = uint64(max(n, 0)) }), ofAccount: true},
		"pwdLastSet":  {read: readNumber(readPasswordLastSet), ofAccount: true},
		"lockoutTime": {read: readNumber(readLockoutTime), ofAccount: true},

		attr.Synced.Name:     {read: readSynced, offlineOnly: true},
		nameDisabledBySync:   {read: readDisabledBySync, ofAccount: true, offlineOnly: true},
		nameNoLogonName:      {read: readNoLogonName},
		nameSessionLimits:    {read: readSessionLimits, offlineOnly: true},
		nameDisabledUpstream: {read: readDisabledUpstream, ofAccount: true, offlineOnly: true},

		nameTokenState: {read: readAuthenticatorState, offlineOnly: true},
		nameTokenOwner: linkedLater(func(*loader, fileRecord, string) bool { return true }, (*loader).linkAuthenticatorOwner),

		namePosixMember:  linkedLater(func(*loader, fileRecord, string) bool { return true }, (*loader).linkPosixMembers),
		"primaryGroupID": linkedLater(func(_ *loader, _ fileRecord, rid string) bool { return rid != attr.Decimal(attr.DomainUsersRID) }, (*loader).linkPrimaryGroup),
	} {
		stateReaders[strings.ToLower(name)] = reader
	}
}

func identifier(read func(*loader, *draft, *store.Entry, []string) error) *stateReader {
	return &stateReader{read: read, offlineOnly: true, identifies: true, optional: true}
}

func readUUID(_ *loader, _ *draft, e *store.Entry, values []string) error {
	id, err := uuid.Parse(strings.TrimSpace(values[0]))
	if err != nil {
		return errors.New("the value is not a UUID")
	}
	e.UUID = id
	return nil
}

// readUniqueID gives way to an entryUUID, which is what applications of 389 DS then know.
func readUniqueID(l *loader, d *draft, e *store.Entry, values []string) error {
	if slices.ContainsFunc(d.state, func(s stateValues) bool { return strings.EqualFold(s.Name, attr.UUID.Name) }) {
		return nil
	}
	return readUUID(l, d, e, []string{strings.ReplaceAll(values[0], "-", "")})
}

// readGUID takes bytes, as ldifde writes them, or text, as Samba does.
func readGUID(l *loader, d *draft, e *store.Entry, values []string) error {
	if id, ok := ad.UUID(values[0]); ok {
		e.UUID = id
		return nil
	}
	return readUUID(l, d, e, values)
}

// readSID takes a SID in either form.
func readSID(value string) string {
	if sid, ok := ad.ParseSID(value); ok {
		return sid
	}
	return value
}

func readObjectSID(_ *loader, _ *draft, e *store.Entry, values []string) error {
	sid := readSID(values[0])
	if !ad.ValidSID(sid) {
		return errors.New("the value is not a SID")
	}
	e.Set(attr.SID, sid)
	return nil
}

func readTime(set func(*loader, *store.Entry, int64)) func(*loader, *draft, *store.Entry, []string) error {
	return func(l *loader, _ *draft, e *store.Entry, values []string) error {
		at, err := foreign.ParseTime(values[0])
		if err == nil {
			set(l, e, at.Unix())
		}
		return err
	}
}

func readNumber(set func(*store.Entry, int64)) func(*loader, *draft, *store.Entry, []string) error {
	return func(_ *loader, _ *draft, e *store.Entry, values []string) error {
		n, err := strconv.ParseInt(strings.TrimSpace(values[0]), 10, 64)
		if err != nil {
			return foreign.ErrNoNumber
		}
		set(e, n)
		return nil
	}
}

func readPasswordLastSet(e *store.Entry, ticks int64) {
	if at, ok := ad.Time(ticks); ok {
		e.Secrets.ChangedAt = at.Unix()
	}
	e.Secrets.MustChange = e.Secrets.MustChange || ticks == 0
}

func readLockoutTime(e *store.Entry, ticks int64) {
	if at, ok := ad.Time(ticks); ok {
		e.Lock.At = at.Unix()
	}
}

// readSynced keeps the link to the upstream object whose GUID is the entry's UUID.
func readSynced(_ *loader, _ *draft, e *store.Entry, values []string) error {
	if isTrue(values[0]) {
		e.Set(attr.Synced, attr.True)
	}
	return nil
}

// readDisabledUpstream restores the flag that a sync keeps apart from ambitDisabled.
func readDisabledUpstream(_ *loader, _ *draft, e *store.Entry, values []string) error {
	if isTrue(values[0]) {
		e.Set(attr.Control, attr.Decimal(attr.Number(e, attr.Control, ad.NormalAccount)|ad.AccountDisabled))
	}
	return nil
}

func readNoLogonName(_ *loader, _ *draft, e *store.Entry, values []string) error {
	if e.Kind == place.Group && isTrue(values[0]) && e.Value(attr.SAM) == "" {
		attr.SetNameless(e)
	}
	return nil
}

func readDisabledBySync(l *loader, _ *draft, e *store.Entry, values []string) error {
	if isTrue(values[0]) {
		write.PutDocument(l.Tx, view.DisabledBySync, view.DocumentKey(e.ID), true)
	}
	return nil
}

func readSessionLimits(l *loader, _ *draft, e *store.Entry, values []string) error {
	var limits proto.SessionLimits
	if e.ID != place.SuffixID || json.Unmarshal([]byte(values[0]), &limits) != nil {
		return errors.New("it stands on the suffix, and holds JSON")
	}
	return write.SetSessionLimits(l.Tx, new(audit.Event), &limits)
}

func readKeyHash(_ *loader, _ *draft, e *store.Entry, values []string) error {
	if !attr.IsSet(e, attr.ServiceUser) {
		return errors.New("only a service user has a key")
	}
	e.Secrets.Key = values[0]
	return credential.CheckHash(values[0])
}

func readHistory(_ *loader, _ *draft, e *store.Entry, values []string) error {
	e.Secrets.History = values
	for _, hash := range values {
		if err := credential.CheckHash(hash); err != nil {
			return err
		}
	}
	return nil
}
