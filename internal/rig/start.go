package rig

import "os/exec"

// Start runs a command and waits for nothing, so that a test can kill it at any moment.
func Start(cmd *exec.Cmd) (*Process, error) { return start(cmd) }

// Exited is closed when the process has ended.
func (p *Process) Exited() <-chan struct{} { return p.exited }
