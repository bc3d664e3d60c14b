package directory

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"unicode/utf8"

	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

// A record keeps this much of a change. The entry itself has the rest.
const (
	maxEventChanges = 64
	maxEventValues  = 20
	maxEventText    = 256
)

// The outcomes of an event.
const (
	outcomeDone    = "done"
	outcomeRefused = "refused"
)

// event is an audit record as it is stored. It keeps identities beside names,
// so that each reader can be shown just what it sees.
type event struct {
	At       int64         `json:"t"` // Unix milliseconds
	Action   string        `json:"a"`
	Outcome  string        `json:"o"`
	Actor    *mention      `json:"by,omitempty"`
	Origin   Origin        `json:"from"`
	Target   *mention      `json:"on,omitempty"`
	Became   *mention      `json:"to,omitempty"`   // the target after a rename or a move
	Name     string        `json:"name,omitempty"` // as asked for, when it names no entry
	Changes  []eventChange `json:"c,omitempty"`
	Rule     string        `json:"r,omitempty"`
	Message  string        `json:"m,omitempty"`
	Sweeping bool          `json:"all,omitempty"` // the message may speak of any entry
}

// mention is an entry as it was at the time of an event.
type mention struct {
	ID    place.ID   `json:"i"`
	Kind  uint       `json:"k"`
	Above place.Path `json:"p,omitempty"`
	Level *int       `json:"l,omitempty"` // of an administrator
	Text  string     `json:"n"`           // its DN, or the value that stood for it
}

type eventChange struct {
	Op        string    `json:"o"`
	Attribute string    `json:"a"`
	Values    []string  `json:"v,omitempty"`
	Entries   []mention `json:"e,omitempty"`
	Cut       bool      `json:"cut,omitempty"`
}

var changeNames = [...]string{ChangeAdd: "add", ChangeDelete: "delete", ChangeReplace: "replace", ChangeIncrement: "increment"}

// mention takes nil.
func (v *viewer) mention(e *store.Entry) *mention {
	if e == nil {
		return nil
	}
	t := v.target(e)
	m := &mention{ID: e.ID, Kind: uint(e.Kind), Above: t.Above, Text: v.DN(e)}
	if t.IsAdministrator() {
		m.Level = new(v.dir.policy.Level(t))
	}
	return m
}

func (m *mention) target() policy.Target {
	t := policy.Target{ID: m.ID, Kind: place.Kind(m.Kind), Above: m.Above}
	if m.Level != nil {
		t.Rights = policy.Rights{Privileges: policy.All, Level: *m.Level, HasLevel: true}
	}
	return t
}

// clip makes a client's text fit for a record.
func clip(text string) string {
	if !utf8.ValidString(text) {
		return "(binary)"
	}
	if len(text) > maxEventText {
		return strings.ToValidUTF8(text[:maxEventText], "") + "…"
	}
	return text
}

// about notes the entry that a request names, even one that the writer does not see.
func (w *writer) about(dn string) {
	if name, err := w.Schema().ParseName(dn); err == nil {
		if e, complete := w.descend(name); complete {
			w.event.Target = w.mention(e)
			return
		}
	}
	w.event.Name = clip(dn)
}

// noteEdits adds edits that have been made to the event, with no secret.
func (w *writer) noteEdits(e *store.Entry, edits []edit) {
	for _, ed := range edits[:min(len(edits), maxEventChanges)] {
		change := eventChange{Op: changeNames[ed.op], Attribute: ed.String(), Cut: len(ed.values) > maxEventValues}
		for _, value := range ed.values[:min(len(ed.values), maxEventValues)] {
			var named *store.Entry
			switch {
			case isSecret(ed.Type):
				continue
			case ed.Type.HoldsDN():
				named = w.named(value)
			case ed.Type == attrMemberUID:
				named, _ = w.seenAs(w.Above(e).Domain(), value)
			}
			if m := w.mention(named); m != nil {
				m.Text = clip(value)
				change.Entries = append(change.Entries, *m)
			} else {
				change.Values = append(change.Values, clip(value))
			}
		}
		w.event.Changes = append(w.event.Changes, change)
	}
	// Rights are never lost in the cut, however much a request pads them.
	for _, ed := range edits[min(len(edits), maxEventChanges):] {
		if accountFields[ed.Type] != nil && !w.event.names(ed.String()) {
			w.noteEdits(e, []edit{{op: ChangeReplace, Description: ed.Description, values: e.Attr(ed.Type).Values}})
		}
	}
}

func (ev *event) names(attribute string) bool {
	for _, change := range ev.Changes[min(len(ev.Changes), maxEventChanges):] {
		if change.Attribute == attribute {
			return true
		}
	}
	return false
}

// record appends an event to the audit log, in the same transaction as what it describes.
func (w *writer) record(ev event) error {
	ev.At = w.now.UnixMilli()
	if ev.Outcome == "" {
		ev.Outcome = outcomeDone
	}
	data, err := json.Marshal(ev)
	if err == nil {
		w.tx.AppendLog(data)
	}
	return err
}

// refused turns an event into the record of a refusal.
func (ev event) refused(why *Error) event {
	ev.Outcome, ev.Rule, ev.Message = outcomeRefused, why.Rule, clip(why.Message)
	ev.Became, ev.Changes = nil, nil
	return ev
}

// recordRefusal counts and audits a request that the directory has refused, and returns err.
func (d *Directory) recordRefusal(ctx context.Context, c *Caller, ev event, err error) error {
	why, ok := errors.AsType[*Error](err)
	if !ok || why.Fault == Busy || why.Fault == Unavailable {
		return err
	}
	if why.Rule != "" {
		d.opts.Observer.Denied(why.Rule)
	}
	if c != nil {
		ev.Origin = c.origin
	} else if ev.Origin = originOf(ctx); !d.strangers.allow(ev.Origin.Address, d.opts.Now()) {
		return err
	}
	d.logUnstored(d.store.Update(context.WithoutCancel(ctx), func(tx *store.Tx) error {
		w := d.newWriter(tx)
		if c != nil {
			ev.Actor = w.mention(w.Entry(c.account))
		}
		if why.guessed != 0 {
			w.countFailure(w.Entry(why.guessed))
		}
		return w.record(ev.refused(why))
	}))
	return err
}

// logUnstored is for a record whose loss must not change the answer, as on a full disk.
func (d *Directory) logUnstored(err error) {
	if err != nil && d.complaints.allow(Origin{}.Address, d.opts.Now()) {
		d.opts.Logger.Warn("audit records are not being stored", "error", err)
	}
}

type originKey struct{}

// WithOrigin tells the audit log where the requests of an anonymous caller come from.
func WithOrigin(ctx context.Context, origin Origin) context.Context {
	return context.WithValue(ctx, originKey{}, origin)
}

func originOf(ctx context.Context) Origin {
	origin, _ := ctx.Value(originKey{}).(Origin)
	return origin
}
