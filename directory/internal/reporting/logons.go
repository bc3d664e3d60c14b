package reporting

import (
	"cmp"
	"strconv"
	"time"

	"example.com/ambit/directory/internal/audit"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/internal/place"
)

type logonDay struct{ succeeded, failed, accounts int }

// logonRows counts the audit log's binds and logons, with a row for each day up to today.
func (r *reporter) logonRows() error {
	start := r.Now.UTC().Truncate(day).AddDate(0, 0, 1-r.days)
	days, err := r.countLogons(start)
	for i, d := range days {
		if err == nil {
			date := start.AddDate(0, 0, i).Format(time.DateOnly)
			err = r.sink.Row([]string{date, strconv.Itoa(d.succeeded), strconv.Itoa(d.failed), strconv.Itoa(d.accounts)})
		}
	}
	return err
}

func (r *reporter) countLogons(start time.Time) ([]logonDay, error) {
	days, countedOn := make([]logonDay, r.days), map[place.ID]*logonDay{}
	for number := range audit.RecordNumbers((audit.AuditQuery{}), r.Raw.View) {
		ev, _, err := audit.StoredEvent(r.Viewer, number)
		if err := cmp.Or(err, r.ctx.Err()); err != nil {
			return nil, err
		}
		since := time.UnixMilli(ev.At).Sub(start)
		if since < 0 {
			break
		}
		if ev.Action != "bind" && ev.Action != "logon" || int(since/day) >= len(days) || !r.covers(ev.Target) {
			continue
		}
		d := &days[since/day]
		if ev.Outcome != audit.Done {
			d.failed++
			continue
		}
		d.succeeded++
		if ev.Target != nil && countedOn[ev.Target.ID] != d {
			d.accounts++
			countedOn[ev.Target.ID] = d
		}
	}
	return days, r.Err()
}

// covers reports whether an account's logon belongs in the report. One with an unknown name, for nil, belongs to no place.
func (r *reporter) covers(account *view.EntryRef) bool {
	if account == nil {
		return r.Actor.SeesAll() && r.base.ID == place.SuffixID
	}
	return (account.ID == r.base.ID || account.Above.Has(r.base.ID)) && r.SawAndSees(account)
}
