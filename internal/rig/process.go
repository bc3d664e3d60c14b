// Package rig runs real directory servers for the end-to-end tests and the
// benchmark: the built ambit binary, and OpenLDAP's slapd to compare it with.
//
// Every server listens on a free loopback port, keeps its files in a directory
// that the caller owns, and is a [Process] that the caller must stop. For Ambit,
// call [Build], [InitAmbit] and [StartAmbit]; for slapd, [NewSlapd],
// [Slapd.Load] and [Slapd.Start].
package rig

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"time"
)

// Suffix is the root of the tree on both servers.
const Suffix = "dc=example,dc=com"

const (
	startTimeout = 2 * time.Minute
	stopTimeout  = time.Minute
	pollInterval = 5 * time.Millisecond
)

// Process is a running server.
type Process struct {
	cmd            *exec.Cmd
	stdout, stderr transcript
	exited         chan struct{}
	exit           error // set before exited is closed
	killed         bool
}

func start(cmd *exec.Cmd) (*Process, error) {
	p := &Process{cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.stdout, &p.stderr
	endWithParent(cmd)
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		p.exit = cmd.Wait()
		close(p.exited)
	}()
	return p, nil
}

// Await returns once done reports true. It fails if the process exits first.
func (p *Process) Await(ctx context.Context, done func() bool) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for !done() {
		select {
		case <-p.exited:
			return p.failure(fmt.Errorf("ended early (%s)", p.cmd.ProcessState))
		case <-ctx.Done():
			return p.failure(ctx.Err())
		case <-time.After(pollInterval):
		}
	}
	return nil
}

// Stop asks the server to stop, waits for it, and returns nil if it exited
// with status 0. It may be called again, and gives the same answer.
func (p *Process) Stop() error {
	_ = p.cmd.Process.Signal(syscall.SIGTERM) // fails only when it has exited
	select {
	case <-p.exited:
		return p.failure(p.exit)
	case <-time.After(stopTimeout):
		_ = p.cmd.Process.Kill()
		<-p.exited
		return p.failure(errors.New("did not stop when asked"))
	}
}

// Kill ends the server as a crash would, and waits until it is gone.
func (p *Process) Kill() {
	p.killed = true
	_ = p.cmd.Process.Kill() // fails only when it has exited
	<-p.exited
}

// Killed reports whether Kill was called.
func (p *Process) Killed() bool { return p.killed }

// Pid is the process id.
func (p *Process) Pid() int { return p.cmd.Process.Pid }

// Output is what the server has written to standard output so far.
func (p *Process) Output() string { return p.stdout.String() }

// Log is what the server has written to standard error so far.
func (p *Process) Log() string { return p.stderr.String() }

func (p *Process) failure(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w\n%s", filepath.Base(p.cmd.Path), err, p.Log())
}

// transcript is a buffer that can be read while a process writes to it.
type transcript struct {
	mu  sync.Mutex
	buf bytes.Buffer
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.buf.Write(p)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.buf.String()
}

// run runs a command to its end and returns all that it printed.
func run(cmd *exec.Cmd) (string, error) {
	out, err := cmd.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return string(out), nil
}
