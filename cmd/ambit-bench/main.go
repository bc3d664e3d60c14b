// Command ambit-bench measures Ambit beside OpenLDAP's slapd in one run.
//
// It starts both servers on loopback, loads the same accounts into each, and
// binds as a delegated administrator. For each workload it first checks that the
// two give the same answers, then warms them up and measures them in alternating
// rounds. Last it times ambit import against slapadd -q, and Ambit in front of
// slapd as its upstream. It prints the medians as a Markdown table, and stops
// both servers.
//
//	go run ./cmd/ambit-bench -accounts 100000,1000000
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
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

type options struct {
	ambit, keep         string
	sizes               []int
	connections, rounds int
	duration            time.Duration
	only                []string
	json                bool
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
	opts := options{sizes: []int{100_000}, only: workloadNames()}
	flags := flag.NewFlagSet("ambit-bench", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&opts.ambit, "ambit", "", "`path` of the ambit binary (default: build ./cmd/ambit)")
	flags.StringVar(&opts.keep, "keep", "", "keep the loaded data in this `directory`, and reuse what is there")
	flags.Func("accounts", "comma-separated `numbers` of accounts, in OUs of 1,000 (default 100000)", func(list string) error {
		opts.sizes = nil
		for text := range strings.SplitSeq(list, ",") {
			size, err := strconv.Atoi(strings.TrimSpace(text))
			opts.sizes = append(opts.sizes, size)
			if err != nil {
				return err
			}
		}
		return nil
	})
	flags.IntVar(&opts.connections, "connections", 16, "number of connections, each with one request in flight")
	flags.IntVar(&opts.rounds, "rounds", 5, "measured rounds for each workload and server")
	flags.DurationVar(&opts.duration, "duration", 3*time.Second, "length of a round")
	flags.BoolVar(&opts.json, "json", false, "print JSON, with every round")
	flags.Func("only", "comma-separated `workloads` to run, of "+strings.Join(workloadNames(), ", "), func(list string) (err error) {
		opts.only, err = chooseWorkloads(list)
		return err
	})
	if err := flags.Parse(args); err != nil {
		return opts, err
	}
	var err error
	switch {
	case flags.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q", flags.Arg(0))
	case opts.connections > spares:
		err = fmt.Errorf("-connections is at most %d", spares)
	case min(slices.Min(opts.sizes), opts.connections, opts.rounds) < 1 || opts.duration <= 0:
		err = errors.New("-accounts, -connections, -rounds and -duration must be above zero")
	}
	if err != nil {
		fmt.Fprintln(stderr, err)
	}
	return opts, err
}
