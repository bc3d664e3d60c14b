// Package descriptors keeps clients from using up the process's file
// descriptors. Badger cannot go on after it has failed to make a file, so the
// servers ask [Crowds] of each connection, and the store [Available] before it writes.
package descriptors

import (
	"errors"
	"net"
	"syscall"

	"golang.org/x/sys/unix"
)

const (
	// Files get an eighth of the limit, since the store keeps each of its tables open.
	filesShare, leastForFiles = 8, 64

	neededByAWrite = 8 // new logs, and the tables that are written meanwhile
)

// Crowds reports whether a new connection has a descriptor of those kept for
// files, and so must be closed. The kernel hands out the lowest free number, so
// those are the highest ones. The limit is read each time, as it can be changed from outside.
func Crowds(conn net.Conn) (crowds bool) {
	socket, ok := conn.(syscall.Conn)
	var limit unix.Rlimit
	if !ok || unix.Getrlimit(unix.RLIMIT_NOFILE, &limit) != nil {
		return false
	}
	kept := min(max(limit.Cur/filesShare, leastForFiles), limit.Cur/2)
	if raw, err := socket.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { crowds = uint64(fd) >= limit.Cur-kept }) // a closed one crowds nothing
	}
	return crowds
}

// Available reports whether a few more files could be opened now.
func Available() bool { return canOpen(neededByAWrite) }

func canOpen(count int) bool {
	if count == 0 {
		return true
	}
	fd, err := unix.FcntlInt(uintptr(unix.Stderr), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return !errors.Is(err, unix.EMFILE)
	}
	defer unix.Close(fd)
	return canOpen(count - 1)
}
