package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/internal/certificate"
	"example.com/ambit/internal/config"
	"example.com/ambit/internal/demo"
)

func loadDemoConfig(cmd *cobra.Command) (config.Config, error) {
	if cmd.Flags().Changed("data") {
		return config.Config{}, usagef("--demo makes its own temporary directory: leave out --data")
	}
	cfg, err := loadConfig(cmd)
	if err != nil {
		return cfg, err
	}
	for _, address := range []string{cfg.Listen.LDAP, cfg.Listen.LDAPS, cfg.Listen.HTTP, cfg.Listen.Metrics} {
		if address != config.Off && !isLoopback(address) {
			return cfg, usagef("the demo's passwords are public, so it listens on loopback only, not on %s", address)
		}
	}
	return cfg, nil
}

func isLoopback(address string) bool {
	host, _, _ := net.SplitHostPort(address)
	return host == "localhost" || net.ParseIP(host).IsLoopback()
}

// serveDemo never touches a data directory that the environment or the file names.
func serveDemo(cmd *cobra.Command, s *server) (err error) {
	ctx := cmd.Context()
	if !signal.Ignored(syscall.SIGHUP) { // closing the terminal also removes the data
		var stop context.CancelFunc
		ctx, stop = signal.NotifyContext(ctx, syscall.SIGHUP)
		defer stop()
	}
	staySmall(ctx)
	if s.cfg.Data, err = os.MkdirTemp("", "ambit-demo-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(s.cfg.Data)) }()

	if err := directory.Init(s.cfg.Data, demo.Suffix, demo.Password, s.directoryOptions()); err != nil {
		return err
	}
	return s.run(ctx, func(d *directory.Directory, all services) error {
		organisation, err := demo.Populate(ctx, d)
		if err != nil {
			return err
		}
		guide, err := organisation.Guide(ctx, demoServer(s.cfg, all))
		if err != nil {
			return err
		}
		_, err = fmt.Fprint(cmd.OutOrStdout(), guide)
		return err
	})
}

// demoServer says how to reach the console, and LDAP by the first service that offers it.
func demoServer(cfg config.Config, all services) (server demo.Server) {
	for _, s := range all {
		url := s.name + "://" + s.listener.Addr().String()
		switch {
		case s.name == "http":
			server.Console = url
		case server.URL == "" && (s.name == "ldap" || s.name == "ldaps"):
			server.URL = url
			if s.name == "ldaps" && cfg.TLS.CertificateFile == "" {
				server.CAFile = certificate.SelfSignedFile(selfSignedDir(cfg.Data))
			}
		}
	}
	return server
}
