package main

import (
	"errors"
	"io"
	"net"
	"os"

	"golang.org/x/sys/unix"

	"example.com/ambit/directory"
	"example.com/ambit/metrics"
)

// announceReady tells the log, and systemd if that started the server as Type=notify.
func (s *server) announceReady(d *directory.Directory) {
	if address := os.Getenv("NOTIFY_SOCKET"); address != "" {
		conn, err := net.Dial("unixgram", address)
		if err == nil {
			_, err = io.WriteString(conn, "READY=1")
			err = errors.Join(err, conn.Close())
		}
		if err != nil {
			s.log.Warn("could not tell the service manager that the server is ready", "error", err)
		}
	}
	s.log.Info("ready", "suffix", d.Suffix(), "version", version())
}

// state is what monitoring is told of the server as a whole.
func (s *server) state(d *directory.Directory) metrics.ServerState {
	var disk unix.Statfs_t
	_ = unix.Statfs(s.cfg.Data, &disk) // a failure shows as no space
	return metrics.ServerState{
		Ready: d.Ready() == nil, Damaged: d.Damage() != nil, ReloadFailed: s.reloads.failed.Load(), CertificateExpires: s.certificate.expires(),
		FreeBytes: disk.Bavail * uint64(disk.Bsize), ReserveBytes: s.cfg.Store.MinFreeBytes,
	}
}
