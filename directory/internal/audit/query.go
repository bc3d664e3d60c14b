package audit

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"iter"
	"strings"
	"time"

	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/store"
	"example.com/ambit/policy"
)

// AuditRecord is a record of the audit log, as far as its reader may see it.
type AuditRecord struct {
	Number   uint64        `json:"number"`
	Time     time.Time     `json:"time"`
	Action   string        `json:"action"`
	Outcome  string        `json:"outcome"`
	Actor    string        `json:"actor,omitempty"`
	Address  string        `json:"address,omitempty"`
	Protocol string        `json:"protocol,omitempty"`
	Target   string        `json:"target,omitempty"`
	NewName  string        `json:"newName,omitempty"`
	Changes  []AuditChange `json:"changes,omitempty"`
	Rule     string        `json:"rule,omitempty"`
	Message  string        `json:"message,omitempty"`
	Hash     string        `json:"hash,omitempty"` // only for a reader who sees everything
}

// AuditChange is one change of an AuditRecord. It never holds a secret.
type AuditChange struct {
	Op        string   `json:"op"`
	Attribute string   `json:"attribute"`
	Values    []string `json:"values,omitempty"`
	Cut       bool     `json:"cut,omitempty"` // there were more values
}

// AuditQuery selects audit records. A zero field selects all.
type AuditQuery struct {
	Since, Until    time.Time
	Action, Outcome string
	Actor, Target   string // text in the DN, in any letter case
	Limit           int

	OldestFirst bool
	After       uint64 // the number of the last record of the page before
}

// Read passes the records that the viewer may see to emit.
func Read(ctx context.Context, v *view.Viewer, q AuditQuery, emit func(AuditRecord) error) error {
	if err := proto.Refusal(v.Actor.May(policy.ViewAudit)); err != nil {
		return err
	}
	sent := 0
	for number := range RecordNumbers(q, v.Raw.View) {
		if err := ctx.Err(); err != nil {
			return err
		}
		ev, hash, err := StoredEvent(v, number)
		if err != nil {
			return err
		}
		if r, ok := showEvent(v, ev, number, hash); ok && q.selects(r) {
			if err := emit(r); err != nil {
				return err
			}
			sent++
			if sent == q.Limit {
				break
			}
		}
	}
	return nil
}

// RecordNumbers yields the numbers of the records that a query looks at, in its order.
func RecordNumbers(q AuditQuery, v *store.View) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		first, last := v.LogRange()
		if q.OldestFirst {
			for n := max(first, min(q.After, last)+1); n <= last && yield(n); n++ {
				continue
			}
			return
		}
		if q.After > 0 {
			last = min(last, q.After-1)
		}
		for n := last; n >= first && yield(n); n-- {
			continue
		}
	}
}

func (q AuditQuery) selects(r AuditRecord) bool {
	has := func(text, part string) bool { return strings.Contains(strings.ToLower(text), strings.ToLower(part)) }
	return !r.Time.Before(q.Since) && (q.Until.IsZero() || r.Time.Before(q.Until)) &&
		(q.Action == "" || q.Action == r.Action) && (q.Outcome == "" || q.Outcome == r.Outcome) &&
		has(r.Actor, q.Actor) && (has(r.Target, q.Target) || has(r.NewName, q.Target))
}

// StoredEvent returns a record by its number, whoever may see it, with its hash in the chain.
func StoredEvent(v *view.Viewer, number uint64) (ev Event, hash []byte, err error) {
	stored, _ := v.Raw.LogRecord(number)
	if err := json.Unmarshal(stored.Data, &ev); err != nil {
		return ev, nil, fmt.Errorf("audit record %d is missing or damaged: %w", number, err)
	}
	return ev, stored.Hash[:], nil
}

func showEvent(v *view.Viewer, ev Event, number uint64, hash []byte) (AuditRecord, bool) {
	r := AuditRecord{
		Number: number, Time: time.UnixMilli(ev.At).UTC(), Action: ev.Action, Outcome: ev.Outcome,
		Target: ev.Name, Rule: ev.Rule, Message: ev.Message,
	}
	seesAll := v.Actor.SeesAll()
	if seesAll {
		r.Hash = hex.EncodeToString(hash)
	} else if ev.Global || ev.Target == nil || !v.Oversees(ev.Target) || ev.Became != nil && !v.Oversees(ev.Became) {
		return r, false
	}
	if ev.Target != nil {
		r.Target = ev.Target.Text
	}
	if ev.Became != nil {
		r.NewName = ev.Became.Text
	}
	if ev.Actor == nil || v.SawAndSees(ev.Actor) {
		r.Protocol = ev.Origin.Protocol
		if ev.Origin.Address.IsValid() {
			r.Address = ev.Origin.Address.String()
		}
		if ev.Actor != nil {
			r.Actor = ev.Actor.Text
		}
	}
	for _, change := range ev.Changes {
		shown := AuditChange{Op: change.Op, Attribute: change.Attribute, Values: change.Values}
		shown.Cut = change.Cut && (seesAll || len(change.Entries) == 0) // or it would count unseen entries
		for i := range change.Entries {
			if v.SawAndSees(&change.Entries[i]) {
				shown.Values = append(shown.Values, change.Entries[i].Text)
			}
		}
		if len(shown.Values) > 0 || len(change.Entries) == 0 {
			r.Changes = append(r.Changes, shown)
		}
	}
	return r, !ev.OnlyEntries || len(r.Changes) > 0
}

// AuditChain describes the audit log. Kept elsewhere, Hash later shows that the log was not rewritten.
type AuditChain struct {
	First uint64 `json:"first"`
	Last  uint64 `json:"last"`
	Hash  string `json:"hash"` // of the last record
}

// Verify follows the hash chain.
func Verify(ctx context.Context, v *view.Viewer) (chain AuditChain, err error) {
	if err := proto.Refusal(v.Actor.MayVerifyAudit()); err != nil {
		return chain, err
	}
	chain.First, chain.Last = v.Raw.LogRange()
	if last, ok := v.Raw.LogRecord(chain.Last); ok {
		chain.Hash = hex.EncodeToString(last.Hash[:])
	}
	if err := v.Raw.VerifyLog(ctx); err != nil && ctx.Err() == nil {
		return chain, proto.Refuse(proto.ConstraintViolation, "%v", err)
	}
	return chain, ctx.Err()
}
