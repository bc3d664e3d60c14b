// Command ambit-bench measures Ambit beside OpenLDAP's slapd in one run.
//
// It starts both servers on loopback, loads the same accounts into each, and
// binds as a delegated administrator. For each workload it first checks that the
// two give the same answers, then warms them up and measures them in alternating
// rounds. Last it times ambit import against slapadd -q. It prints the medians
// as a Markdown table, and stops both servers.
//
//	go run ./cmd/ambit-bench
//	go run ./cmd/ambit-bench -only lookup,list -keep /tmp/bench
//
// It needs Debian's slapd package. To add a workload, add a row to workloads.
// A missed target is a result, not a failure: the exit status is 1 only when the
// run could not finish or an answer was wrong.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"syscall"
	"time"

	"example.com/ambit/internal/rig"
)

type options struct {
	ambit, keep                   string
	accounts, connections, rounds int
	duration                      time.Duration
	workloads                     []workload
	withImport, json              bool
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	opts, err := parseFlags(args, stderr)
	if errors.Is(err, flag.ErrHelp) {
		return 0
	} else if err != nil {
		return 2
	}
	progress := log.New(stderr, "", log.Ltime)
	r, err := benchmark(ctx, opts, progress)
	switch {
	case ctx.Err() != nil:
		err = errors.New("interrupted")
	case err == nil && opts.json:
		err = r.writeJSON(stdout)
	case err == nil:
		err = r.writeMarkdown(stdout)
	}
	if err != nil {
		progress.Print("ambit-bench: ", err)
		return 1
	}
	return 0
}

// parseFlags reports what is wrong to stderr itself, as package flag does.
func parseFlags(args []string, stderr io.Writer) (options, error) {
	opts := options{workloads: workloads, withImport: true}
	flags := flag.NewFlagSet("ambit-bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&opts.ambit, "ambit", "", "`path` of the ambit binary (default: build ./cmd/ambit)")
	flags.StringVar(&opts.keep, "keep", "", "keep the loaded data in this `directory`, and reuse what is there")
	flags.IntVar(&opts.accounts, "accounts", 100_000, "number of accounts, in OUs of 1,000")
	flags.IntVar(&opts.connections, "connections", 16, "number of connections, each with one request in flight")
	flags.IntVar(&opts.rounds, "rounds", 5, "measured rounds for each workload and server")
	flags.DurationVar(&opts.duration, "duration", 3*time.Second, "length of a round")
	flags.BoolVar(&opts.json, "json", false, "print JSON, with every round")
	flags.Func("only", "comma-separated `workloads` to run, of "+workloadNames(), func(list string) (err error) {
		opts.workloads, opts.withImport, err = chooseWorkloads(list)
		return err
	})
	if err := flags.Parse(args); err != nil {
		return opts, err
	}
	var err error
	switch {
	case flags.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q", flags.Arg(0))
	case min(opts.accounts, opts.connections, opts.rounds) < 1 || opts.duration <= 0:
		err = errors.New("-accounts, -connections, -rounds and -duration must be above zero")
	}
	if err != nil {
		fmt.Fprintln(stderr, err)
	}
	return opts, err
}

func benchmark(ctx context.Context, opts options, progress *log.Logger) (r *report, err error) {
	scratch, err := os.MkdirTemp("", "ambit-bench-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()

	if opts.ambit == "" {
		progress.Print("building ambit")
		if opts.ambit, err = rig.Build(ctx, scratch); err != nil {
			return nil, err
		}
	}
	ambit, err := startAmbit(ctx, opts, scratch, progress)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, ambit.Stop()) }()
	slapd, err := startSlapd(ctx, opts, scratch, progress)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, slapd.Stop()) }()

	for _, s := range []*server{ambit, slapd} {
		if err := checkAccess(ctx, s); err != nil {
			return nil, fmt.Errorf("access rules of %s: %w", s.name, err)
		}
	}
	r = newReport(opts)
	for _, w := range opts.workloads {
		row, err := contest(ctx, w, ambit, slapd, opts, progress)
		if err != nil {
			return nil, fmt.Errorf("workload %s: %w", w.name, err)
		}
		r.Workloads = append(r.Workloads, row)
	}
	r.Ambit, r.Slapd = describeServer(ambit), describeServer(slapd)
	if opts.withImport {
		row, err := contestImport(ctx, opts, scratch, progress)
		if err != nil {
			return nil, err
		}
		r.Workloads = append(r.Workloads, row)
	}
	return r, nil
}
