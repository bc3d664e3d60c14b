package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/directory/upstream"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/apiclient"
	"example.com/ambit/internal/config"
	"example.com/ambit/internal/control"
	"example.com/ambit/metrics"
)

// firstSyncWait is how long a server holds its clients back for the first sync.
const firstSyncWait = 5 * time.Second

func newUpstreamCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "upstream", Short: "Check or sync the upstream directories", Args: noArguments,
		RunE: func(*cobra.Command, []string) error { return usagef("say what to do: check or sync") },
	}
	check := &cobra.Command{
		Use:   "check --config FILE",
		Short: "Say what is wrong with the configured upstreams",
		Long:  "Connect, bind and search on each server of each upstream. The store is not opened, so the server may be running.",
		Args:  noArguments, RunE: runUpstreamCheck,
	}
	sync := &cobra.Command{
		Use:   "sync --config FILE --data DIR [--dry-run]",
		Short: "Sync once, or show what that would change",
		Long:  "Sync each upstream once. If a server is running on DIR it does the work, with the settings that it started with.",
		Args:  noArguments, RunE: runUpstreamSync,
	}
	sync.Flags().Bool("dry-run", false, "show the changes and make none")
	for _, sub := range []*cobra.Command{check, sync} {
		addStoreFlags(sub)
		addJSONFlag(sub)
		sub.Flags().String("domain", "", "only the upstream of the domain `NAME`")
		cmd.AddCommand(sub)
	}
	return cmd
}

func loadUpstreams(configured []config.Upstream) ([]directory.Upstream, error) {
	loaded, failures := make([]directory.Upstream, len(configured)), make([]error, len(configured))
	for i, u := range configured {
		loaded[i], failures[i] = u.Load()
	}
	return loaded, errors.Join(failures...)
}

func chosenUpstreams(cmd *cobra.Command, cfg config.Config) ([]directory.Upstream, error) {
	if len(cfg.Upstreams) == 0 {
		return nil, withHint(errors.New("no upstream is configured"), "give --config a file that has the key upstreams")
	}
	domain, _ := cmd.Flags().GetString("domain")
	chosen := slices.DeleteFunc(cfg.Upstreams, func(u config.Upstream) bool { return domain != "" && !strings.EqualFold(u.Domain, domain) })
	if len(chosen) == 0 {
		return nil, usagef("the domain %q has no upstream", domain)
	}
	return loadUpstreams(chosen)
}

type upstreamCheck struct {
	Domain   string             `json:"domain"`
	Findings []upstream.Finding `json:"findings"`
}

type upstreamChecks struct {
	OK        bool            `json:"ok"`
	Upstreams []upstreamCheck `json:"upstreams"`
}

func (c upstreamChecks) String() string {
	var lines []string
	for _, u := range c.Upstreams {
		for i, f := range u.Findings {
			if i == 0 || f.URL != u.Findings[i-1].URL {
				lines = append(lines, u.Domain+": "+f.URL)
			}
			verdict := "FAILED"
			if f.OK {
				verdict = "ok"
			}
			lines = append(lines, fmt.Sprintf("  %-6s  %-7s  %s", verdict, f.Step, f.Detail))
			if f.Hint != "" {
				lines = append(lines, "  hint: "+f.Hint)
			}
		}
	}
	return strings.Join(lines, "\n")
}

func runUpstreamCheck(cmd *cobra.Command, _ []string) error {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	chosen, err := chosenUpstreams(cmd, cfg)
	if err != nil {
		return err
	}
	var result upstreamChecks
	var failures []error
	for _, u := range chosen {
		client, err := upstream.New(u.Config)
		if err != nil {
			return fmt.Errorf("the upstream of %s: %w", u.Domain, err)
		}
		findings := client.Check(cmd.Context())
		client.Close()
		result.Upstreams = append(result.Upstreams, upstreamCheck{u.Domain, findings})
		for _, f := range findings {
			if !f.OK {
				failures = append(failures, fmt.Errorf("the check of %s failed at the step %s", f.URL, f.Step))
			}
		}
	}
	result.OK = len(failures) == 0
	return errors.Join(append(failures, printResult(cmd, result))...)
}

type syncResult struct {
	DryRun    bool                   `json:"dryRun"`
	Upstreams []directory.SyncReport `json:"upstreams"`
}

func (r syncResult) String() string {
	var lines []string
	for _, u := range r.Upstreams {
		for _, c := range u.Changes {
			line := fmt.Sprintf("%-8s %s", c.Action, c.DN)
			if c.From != "" {
				line = fmt.Sprintf("%-8s %s -> %s", c.Action, c.From, c.DN)
			}
			if len(c.Attributes) > 0 {
				line += " (" + strings.Join(c.Attributes, ", ") + ")"
			}
			lines = append(lines, line)
		}
		for _, c := range u.Conflicts {
			lines = append(lines, fmt.Sprintf("conflict %s: %s", c.DN, c.Reason))
		}
		if u.LeftOut > 0 {
			lines = append(lines, fmt.Sprintf("left out %d members or managers that are not synced, such as computers and those outside base_dn", u.LeftOut))
		}
		lines = append(lines, fmt.Sprintf("%s: %d objects upstream, %d changes, %d conflicts", u.Domain, u.Objects, len(u.Changes), len(u.Conflicts)))
	}
	if r.DryRun {
		lines = append(lines, "dry run: nothing was changed")
	}
	return strings.Join(lines, "\n")
}

func runUpstreamSync(cmd *cobra.Command, _ []string) error {
	cfg, err := loadStoreConfig(cmd)
	if err != nil {
		return err
	}
	chosen, err := chosenUpstreams(cmd, cfg)
	if err != nil {
		return err
	}
	var result syncResult
	var failures []error
	result.DryRun, _ = cmd.Flags().GetBool("dry-run")
	syncAll := func(sync func(domain string) (directory.SyncReport, error)) {
		for _, u := range chosen {
			report, err := sync(u.Domain)
			result.Upstreams = append(result.Upstreams, report)
			if err != nil {
				failures = append(failures, withHint(fmt.Errorf("syncing %s: %w", u.Domain, err), "try: ambit upstream check"))
			}
		}
	}
	err = withRunningServer(cmd, cfg, func(client *apiclient.Client) error {
		syncAll(func(domain string) (report directory.SyncReport, err error) {
			report.Domain = domain
			err = client.Do(cmd.Context(), http.MethodPost, "/upstreams/"+url.PathEscape(domain)+"/sync", api.Sync{DryRun: result.DryRun}, &report)
			return report, err
		})
		return nil
	})
	if errors.Is(err, control.ErrNoServer) {
		err = withUpstreams(cmd, cfg, chosen, func(d *directory.Directory) {
			syncAll(func(domain string) (directory.SyncReport, error) {
				return d.SyncUpstream(cmd.Context(), d.Owner(), domain, result.DryRun)
			})
		})
	}
	if err != nil {
		return err
	}
	return errors.Join(append(failures, printResult(cmd, result))...)
}

func withUpstreams(cmd *cobra.Command, cfg config.Config, chosen []directory.Upstream, work func(*directory.Directory)) error {
	d, err := openOffline(cmd, cfg)
	if err != nil {
		return err
	}
	detach, err := d.AttachUpstreams(chosen)
	if err == nil {
		defer detach()
		work(d)
	}
	return errors.Join(err, d.Close())
}

// startUpstreams gives the first sync a moment, so that an application that starts with the server finds its users.
func (s *server) startUpstreams(d *directory.Directory) (stop func(), err error) {
	loaded, err := loadUpstreams(s.cfg.Upstreams)
	if err != nil {
		return nil, err
	}
	for i := range loaded {
		loaded[i].Observe = s.metrics.Upstream(loaded[i].Domain)
	}
	detach, err := d.AttachUpstreams(loaded)
	if err != nil {
		return nil, err
	}
	s.metrics.WatchUpstreams(func() (states []metrics.UpstreamState) {
		all, _ := d.Upstreams(context.Background(), d.Owner()) // fails only once the store is closed
		for _, u := range all {
			states = append(states, metrics.UpstreamState{Domain: u.Domain, Up: u.Up, Synced: u.Synced, Conflicts: len(u.Conflicts)})
		}
		return states
	})
	if d.InCluster() {
		stopProbing := d.StartProbing() // it syncs while it leads
		return func() { stopProbing(); detach() }, nil
	}
	first, stopSync := d.StartSync()
	collectSooner(first)
	select {
	case <-first:
	case <-time.After(firstSyncWait):
		s.log.Info("the first upstream sync goes on in the background")
	}
	return func() { stopSync(); detach() }, nil
}
