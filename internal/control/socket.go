// Package control is the socket through which commands reach a running server
// as the owner of its files.
//
// The socket is control/socket in the data directory. Its folder admits only
// the server's user, which is all the authentication there is: whoever gets in
// could read the store too. It carries HTTP: the API, and routes under [Prefix]
// that only this release's commands call. [JSON] and [Stream] make those.
package control

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"syscall"
)

const (
	folderName = "control"
	socketName = "socket"

	// maxAddress is the longest path that every system takes as a socket's address.
	maxAddress = 103
)

// ErrNoServer means that nothing listens on a data directory's socket.
var ErrNoServer = errors.New("no server is running on this data directory")

// Listen makes the socket, in place of any that a killed server left. The
// caller must hold the store open, which shows that no other server does.
func Listen(data string) (net.Listener, error) {
	folder := filepath.Join(data, folderName)
	if err := os.RemoveAll(folder); err != nil {
		return nil, err
	}
	if err := os.Mkdir(folder, 0o700); err != nil {
		return nil, err
	}
	remove := sync.OnceValue(func() error { return os.RemoveAll(folder) })
	l, err := atAddress(folder, func(address string) (*net.UnixListener, error) {
		return net.ListenUnix("unix", &net.UnixAddr{Net: "unix", Name: address})
	})
	if err != nil {
		return nil, errors.Join(err, remove())
	}
	l.SetUnlinkOnClose(false) // the address may have been good only for the call
	return listener{l, remove}, nil
}

type listener struct {
	net.Listener
	remove func() error
}

func (l listener) Close() error { return errors.Join(l.Listener.Close(), l.remove()) }

// Dial connects to the server that runs on a data directory, or returns [ErrNoServer].
func Dial(ctx context.Context, data string) (net.Conn, error) {
	conn, err := atAddress(filepath.Join(data, folderName), func(address string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "unix", address)
	})
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.ECONNREFUSED) {
		return nil, ErrNoServer
	}
	return conn, err
}

// atAddress calls use with an address for the socket in folder. A path that
// is too long for one is reached through a descriptor of the folder.
func atAddress[T any](folder string, use func(address string) (T, error)) (none T, err error) {
	path := filepath.Join(folder, socketName)
	if !filepath.IsAbs(path) {
		path = "./" + path // a leading @ would name a socket that has no file, and no permissions
	}
	if len(path) <= maxAddress {
		return use(path)
	}
	dir, err := os.Open(folder)
	if err != nil {
		return none, err
	}
	defer dir.Close()
	if runtime.GOOS != "linux" {
		return none, fmt.Errorf("%s is longer than the %d bytes that a socket's path may have", path, maxAddress)
	}
	return use(fmt.Sprintf("/proc/self/fd/%d/%s", dir.Fd(), socketName))
}
