package reporting

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"example.com/ambit/directory/internal/federation"
	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/proto"
	"example.com/ambit/directory/internal/search"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/view"
	"example.com/ambit/directory/report"
	"example.com/ambit/directory/store"
	"example.com/ambit/internal/place"
	"example.com/ambit/policy"
)

const (
	day           = 24 * time.Hour
	maxReportDays = 3660
)

// ReportRequest asks for a report.
type ReportRequest struct {
	Name string
	Base string // the DN of the part of the tree to report on; "" is all
	Days int    // the period, of a report that has one; 0 is its usual one
}

// reportKind is a report with the function that gives its rows.
type reportKind struct {
	report.Kind
	run func(*reporter) error
}

// Service answers questions about the directory and its rules.
type Service struct {
	*pipeline.Pipeline
	Federation *federation.Service
}

// reporter is one run of a report.
type reporter struct {
	*view.Viewer
	svc  *Service
	ctx  context.Context
	base view.VisibleEntry
	days int
	sink report.Sink
}

// Reports describes the reports that can be run.
func (svc *Service) Reports(ctx context.Context, c *session.Caller) (kinds []report.Kind, err error) {
	err = svc.Read(ctx, c, "report", func(v *view.Viewer) error {
		if err := proto.Refusal(v.Actor.May(policy.RunReports)); err != nil {
			return err
		}
		for _, kind := range reportKinds() {
			kinds = append(kinds, kind.Kind)
		}
		return nil
	})
	return kinds, err
}

// ReportNames lists the names that a ReportRequest can have.
func ReportNames() (names []string) {
	for _, kind := range reportKinds() {
		names = append(names, kind.Name)
	}
	return names
}

// Report passes a report on what the caller sees to sink, from one version of the store. A refusal comes before sink is used.
func (svc *Service) Report(ctx context.Context, c *session.Caller, req ReportRequest, sink report.Sink) error {
	return svc.Read(ctx, c, "report", func(v *view.Viewer) error {
		if err := proto.Refusal(v.Actor.May(policy.RunReports)); err != nil {
			return err
		}
		kind, err := req.kind()
		if err != nil {
			return err
		}
		base, err := v.FindDN(cmp.Or(req.Base, svc.Suffix.String()))
		if err != nil {
			return err
		}
		head := report.Head{Kind: kind.Kind, Base: v.DN(base.Entry), Runner: v.DN(v.Self), Generated: v.Now.UTC().Truncate(time.Second)}
		if err := sink.Begin(head); err != nil {
			return err
		}
		return kind.run(&reporter{v, svc, ctx, base, kind.Days, sink})
	})
}

func (req ReportRequest) kind() (kind reportKind, err error) {
	i := slices.Index(ReportNames(), req.Name)
	if i < 0 {
		return kind, proto.Refuse(proto.BadRequest, "there is no report %.64q; the reports are %s", req.Name, strings.Join(ReportNames(), ", "))
	}
	kind = reportKinds()[i]
	switch {
	case req.Days != 0 && kind.Days == 0:
		return kind, proto.Refuse(proto.BadRequest, "the report %s has no period, so it takes no days", kind.Name)
	case req.Days < 0 || req.Days > maxReportDays:
		return kind, proto.Refuse(proto.BadRequest, "days must lie between 1 and %d", maxReportDays)
	}
	kind.Days = cmp.Or(req.Days, kind.Days)
	return kind, nil
}

// entries yields the base and all below it, seen or not, by the walk that a search takes.
func (r *reporter) entries(yield func(*store.Entry) bool) {
	if c := r.Raw.Container(r.base.ID); yield(r.base.Entry) && c != nil {
		search.Below(r.Viewer, c)(yield)
	}
}

// rowsOf makes a report with a row for each seen entry of some kinds, unless row returns nil.
func rowsOf(row func(*reporter, view.VisibleEntry) []string, kinds ...place.Kind) func(*reporter) error {
	return func(r *reporter) error {
		for e := range r.entries {
			var cells []string
			if found, ok := r.See(e); ok && slices.Contains(kinds, e.Kind) {
				cells = row(r, found)
			}
			if err := cmp.Or(r.Err(), r.ctx.Err()); err != nil {
				return err
			}
			if cells == nil {
				continue
			}
			if err := r.sink.Row(append([]string{r.DN(e)}, cells...)); err != nil {
				return err
			}
		}
		return nil
	}
}

// moment gives "" for 0, which is never.
func moment(unix int64) string {
	if unix == 0 {
		return ""
	}
	return time.Unix(unix, 0).UTC().Format(time.RFC3339)
}

func (r *reporter) daysSince(unix int64) int64 {
	return int64(max(r.Now.Sub(time.Unix(unix, 0)), 0) / day)
}
