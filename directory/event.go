package directory

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"unicode/utf8"

	"example.com/ambit/directory/internal/attr"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
)

// maxEventText is how many bytes of a client's text a record keeps.
const maxEventText = 256

// The outcomes of an event.
const (
	outcomeDone    = "done"
	outcomeRefused = "refused"
)

// event is an audit record as it is stored. It keeps identities beside names,
// so that each reader can be shown just what it sees.
type event struct {
	At      int64          `json:"t"` // Unix milliseconds
	Action  string         `json:"a"`
	Outcome string         `json:"o"`
	Actor   *view.EntryRef `json:"by,omitempty"`
	Origin  Origin         `json:"from"`
	Target  *view.EntryRef `json:"on,omitempty"`
	Became  *view.EntryRef `json:"to,omitempty"`   // the target after a rename or a move
	Name    string         `json:"name,omitempty"` // as asked for, when it names no entry
	Changes []eventChange  `json:"c,omitempty"`
	Rule    string         `json:"r,omitempty"`
	Message string         `json:"m,omitempty"`
	Global  bool           `json:"all,omitempty"` // the message may speak of any entry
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
	if e := w.Raw.LookupUnchecked(dn); e != nil {
		w.event.Target = w.RefTo(e)
	} else {
		w.event.Name = clip(dn)
	}
}

// withoutSecret cuts a name that a client has sent where a password starts in it. The name need not parse.
func withoutSecret(v *view.Viewer, dn string) string {
	for i, start := 0, 0; i < len(dn); i++ {
		if dn[i] == ',' || dn[i] == '+' {
			start = i + 1
		} else if dn[i] == '=' && attr.IsSecret(v.Schema().Attribute(strings.TrimSpace(dn[start:i]))) {
			return dn[:i+1] + "…"
		}
	}
	return dn
}

// record appends an event to the audit log, in the same transaction as what it describes.
func (w *writer) record(ev event) error {
	ev.At, ev.Name = w.Now.UnixMilli(), withoutSecret(w.Viewer, ev.Name)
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

// recordRefusal counts and audits a request that the directory has refused, and returns the answer to give.
func (p *pipeline) recordRefusal(ctx context.Context, c *caller, ev event, err error) error {
	why, ok := errors.AsType[*Error](err)
	if !ok || why.Fault == Busy || why.Fault == Unavailable {
		return err
	}
	if why.Rule != "" {
		p.Options.Observer.Denied(why.Rule)
	}
	ev.Origin = proto.OriginOf(ctx)
	if c != nil {
		ev.Origin = c.origin
	} else if !p.anonymousAuditLimiter.Allow(ev.Origin.Address, p.Options.Now()) {
		return err
	}
	if answer := p.storeRefusal(ctx, c, ev, why); answer != why {
		return answer
	}
	return err
}

// storeRefusal returns why, or the answer that must take its place.
func (p *pipeline) storeRefusal(ctx context.Context, c *caller, ev event, why *Error) *Error {
	if p.Follows() {
		return p.refusalOnLeader(ctx, c, ev, why)
	}
	p.logUnstored(p.writeAsSystem(context.WithoutCancel(ctx), func(w *writer) error {
		if c != nil {
			ev.Actor = w.RefTo(w.Raw.Entry(c.account))
		}
		if ev.Target != nil && ev.Target.ID == 0 {
			ev.Target = intended(w.Viewer, *ev.Target)
		}
		var guessed *store.Entry
		if proto.GuessedAccount(why) != 0 {
			guessed = w.Raw.Entry(proto.GuessedAccount(why))
		}
		if guessed != nil && guessed.Secrets.Password != "" && w.Lock(guessed).At != 0 {
			// Parallel guesses have locked it meanwhile, so the right one would get this answer too.
			why = proto.ErrOldUnchecked(why.Fault)
		}
		ev = ev.refused(why)
		if w.countFailure(guessed) {
			ev.Message += "; the account is now locked"
		}
		return w.record(ev)
	}))
	return why
}

// intended returns what a refused Add is about: the entry that has the name, since
// only those who see that one may learn of it, or else the entry that would have been.
func intended(v *view.Viewer, m view.EntryRef) *view.EntryRef {
	if e := v.Raw.LookupUnchecked(m.Text); e != nil {
		return v.RefTo(e)
	}
	m.Text = withoutSecret(v, m.Text)
	return &m
}

// logUnstored is for a record whose loss must not change the answer, as on a full disk.
func (p *pipeline) logUnstored(err error) {
	if err != nil && p.logLimiter.Allow(Origin{}.Address, p.Options.Now()) {
		p.Options.Logger.Warn("audit records are not being stored", "error", err)
	}
}
