package main

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"log/slog"
	"net/http"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/httpserver"
	"example.com/ambit/internal/apiclient"
	"example.com/ambit/internal/config"
	"example.com/ambit/internal/control"
)

// withOwnServer runs work as the owner of the files: through the control socket
// if a server is running on them, and otherwise on a server inside this process.
func withOwnServer(cmd *cobra.Command, work func(*apiclient.Client) error) error {
	cfg, err := loadStoreConfig(cmd)
	if err != nil {
		return err
	}
	if err := withRunningServer(cmd, cfg, work); !errors.Is(err, control.ErrNoServer) {
		return err
	}
	log := newLogger(cmd.ErrOrStderr(), cfg.Log)
	d, err := openDirectory(cfg.Data, directoryOptions(cfg, log))
	if err != nil {
		return err
	}
	server := newOwnerServer(d, ownerRoutes(d), log)
	client, listener := apiclient.InProcess()
	served := make(chan error, 1)
	go func() { served <- server.Serve(listener) }()
	ctx := context.WithoutCancel(cmd.Context())
	return errors.Join(work(client), client.Close(ctx), server.Shutdown(ctx), <-served, d.Close())
}

// withRunningServer runs work through the control socket. It returns control.ErrNoServer only if work has not begun.
func withRunningServer(cmd *cobra.Command, cfg config.Config, work func(*apiclient.Client) error) error {
	client, err := apiclient.ForOwner(cmd.Context(), cfg.Data)
	if errors.Is(err, fs.ErrPermission) {
		return withHint(err, "run as the user who owns %s", cfg.Data)
	} else if err != nil {
		return err
	}
	if err = work(client); errors.Is(err, control.ErrNoServer) {
		err = errors.New("the server stopped before the command was done")
	}
	return errors.Join(err, client.Close(cmd.Context()))
}

// ownerRoutes are what the owner of the files can ask beyond the API.
func ownerRoutes(d *directory.Directory) *http.ServeMux {
	routes := http.NewServeMux()
	routes.Handle("GET "+control.Prefix+"/backup", control.Stream(func(ctx context.Context, out io.Writer) error {
		return d.Backup(ctx, d.Owner(), out)
	}))
	routes.Handle("POST "+control.Prefix+"/verify", control.JSON(func(ctx context.Context, _ struct{}) (*verifyResult, error) {
		return verify(ctx, d)
	}))
	addExportRoutes(routes, d)
	addClusterRoutes(routes, d)
	return routes
}

func newOwnerServer(d *directory.Directory, routes *http.ServeMux, log *slog.Logger) *httpserver.Server {
	return httpserver.NewForOwner(d, httpserver.Config{Console: routes, Logger: log, Version: version()})
}

// controlService returns nothing on a file system that has no sockets, where clients can still be served.
func (s *server) controlService(d *directory.Directory) services {
	listener, err := control.Listen(s.cfg.Data)
	if err != nil {
		s.log.Warn("there is no control socket, so commands with --data work only while the server is stopped", "error", err)
		return nil
	}
	server := newOwnerServer(d, s.control, s.log)
	return services{{name: "control", listener: listener, serve: server.Serve, shutdown: server.Shutdown}}
}
