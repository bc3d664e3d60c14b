package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"example.com/ambit/internal/config"
)

// stopGrace is how long requests in flight get to finish. It is well below the
// ten seconds after which container runtimes kill a process.
const stopGrace = 5 * time.Second

// service is a server with its address. Its name is also the name of its flag.
type service struct {
	name     string
	address  string
	serve    func(net.Listener) error // returns nil after shutdown
	shutdown func(context.Context) error
	listener net.Listener
}

// services start and stop as one: none answers unless all can listen, and when one fails all stop.
type services []*service

func (all services) enabled() services {
	return slices.DeleteFunc(all, func(s *service) bool { return s.address == config.Off })
}

func (all services) listen(log *slog.Logger) (err error) {
	for _, s := range all {
		if s.listener, err = net.Listen("tcp", s.address); err != nil {
			return listenError(s.name, err)
		}
	}
	for _, s := range all {
		log.Info("listening", "service", s.name, "address", s.listener.Addr().String())
	}
	return nil
}

func listenError(name string, err error) error {
	err = fmt.Errorf("%s: %w", name, err)
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		return withHint(err, "is a server running already? Stop it, or give --%s another address, or off", name)
	case errors.Is(err, fs.ErrPermission):
		return withHint(err, "a port below 1024 needs the capability CAP_NET_BIND_SERVICE")
	case errors.Is(err, syscall.EADDRNOTAVAIL):
		return withHint(err, "give --%s an address of this machine, or :PORT for every interface", name)
	}
	return err
}

func (all services) close() {
	for _, s := range all {
		if s.listener != nil {
			s.listener.Close()
		}
	}
}

// serve returns when ctx has ended or a service has failed, and all have stopped.
func (all services) serve(ctx context.Context, log *slog.Logger) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, s := range all {
		group.Go(func() error {
			if err := s.serve(s.listener); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
			return nil
		})
	}
	<-ctx.Done()
	log.Info("stopping")

	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopGrace)
	defer cancel()
	for _, s := range all {
		group.Go(func() error {
			// A client that is too slow to see off is no failure of the server.
			if err := s.shutdown(grace); err != nil {
				log.Warn("closed connections that were still busy", "service", s.name, "error", err)
			}
			return nil
		})
	}
	return group.Wait()
}

func httpService(name, address string, handler http.Handler, log *slog.Logger) *service {
	server := &http.Server{
		Handler:        handler,
		ReadTimeout:    10 * time.Second,
		WriteTimeout:   30 * time.Second,
		IdleTimeout:    2 * time.Minute,
		MaxHeaderBytes: 16 << 10,
		ErrorLog:       slog.NewLogLogger(log.With("service", name).Handler(), slog.LevelWarn),
	}
	return &service{
		name:    name,
		address: address,
		serve: func(l net.Listener) error {
			if err := server.Serve(l); !errors.Is(err, http.ErrServerClosed) {
				return err
			}
			return nil
		},
		shutdown: func(ctx context.Context) error {
			defer server.Close()
			return server.Shutdown(ctx)
		},
	}
}
