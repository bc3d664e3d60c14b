package rig

import (
	"context"
	"net"
	"os/exec"
)

// StartDaemon runs a server that stays in the foreground, and returns when it
// accepts connections at the address. The context bounds only the wait.
func StartDaemon(ctx context.Context, cmd *exec.Cmd, network, address string) (*Process, error) {
	p, err := start(cmd)
	if err != nil {
		return nil, err
	}
	err = p.Await(ctx, func() bool {
		conn, err := net.Dial(network, address)
		return err == nil && conn.Close() == nil
	})
	if err != nil {
		p.Kill()
		return nil, err
	}
	return p, nil
}

// FreeAddress is a loopback address for a server that cannot pick its own port.
func FreeAddress() (string, error) { return freeAddress() }
