package rig

import (
	"os/exec"
	"syscall"
)

// endWithParent leaves no server behind when a test panics or is killed. The
// process group of its own keeps a Ctrl-C from racing the orderly stop.
func endWithParent(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
}
