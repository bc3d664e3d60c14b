package main

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/httpserver"
	"example.com/ambit/httpserver/console"
	"example.com/ambit/internal/config"
	"example.com/ambit/ldapserver"
	"example.com/ambit/metrics"
)

func newServeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve (--data DIR | --demo)",
		Short: "Serve the directory",
		Long: `Serve the directory until SIGINT or SIGTERM. SIGHUP reloads the certificate and
the configuration.

An ADDR is HOST:PORT, or off. Port 0 takes a free port, which is logged.
Flags beat AMBIT_* variables, which beat the file.`,
		Args: noArguments,
		RunE: runServe,
	}
	addStoreFlags(cmd)
	defaults, flags := config.Default(), cmd.Flags()
	flags.Bool("demo", false, "serve a small, temporary organisation and print commands to try")
	flags.String("ldap", defaults.Listen.LDAP, "serve LDAP with StartTLS on `ADDR`")
	flags.String("ldaps", defaults.Listen.LDAPS, "serve LDAP over TLS on `ADDR`")
	flags.String("http", defaults.Listen.HTTP, "serve the console and the API, with TLS and without, on `ADDR`")
	flags.String("metrics", defaults.Listen.Metrics, "serve /metrics, /healthz and /readyz on `ADDR`")
	flags.String("log-level", "info", "log at `LEVEL` and above: debug, info, warn or error")
	flags.String("log-format", defaults.Log.Format, "log in `FORMAT`: text or json")
	return cmd
}

func runServe(cmd *cobra.Command, _ []string) error {
	load, run := loadStoreConfig, serveStore
	if isDemo, _ := cmd.Flags().GetBool("demo"); isDemo {
		load, run = loadDemoConfig, serveDemo
	}
	cfg, err := load(cmd)
	if err != nil {
		return err
	}
	s := &server{cfg: cfg, metrics: metrics.New(version())}
	s.level.Set(cfg.Log.Level)
	s.log = newLoggerAt(cmd.ErrOrStderr(), cfg.Log.Format, &s.level)
	err = run(cmd, s)
	if errors.Is(err, context.Canceled) {
		return nil // told to stop while starting
	}
	return err
}

func serveStore(cmd *cobra.Command, s *server) error {
	s.reloads.asked = make(chan os.Signal, 1)
	s.reloads.load = func() (config.Config, error) { return loadStoreConfig(cmd) }
	signal.Notify(s.reloads.asked, syscall.SIGHUP) // one that comes early waits for the start to end
	return s.run(cmd.Context(), nil)
}

// server is one run of `ambit serve`.
type server struct {
	cfg     config.Config
	log     *slog.Logger
	metrics *metrics.Metrics
	control *http.ServeMux // the routes of the control socket

	level       slog.LevelVar
	certificate serverCertificate
	reloads     reloads
}

func (s *server) directoryOptions() directory.Options {
	options := directoryOptions(s.cfg, s.log)
	options.Observer = s.metrics
	// Never nil, which would keep indexes that the configuration no longer lists.
	options.Indexes = append([]string{}, s.cfg.Store.Indexes...)
	return options
}

// run serves until ctx ends. It calls prepare, unless nil, once it holds its
// addresses and before it answers on them.
func (s *server) run(ctx context.Context, prepare func(*directory.Directory, services) error) (err error) {
	d, err := openDirectory(s.cfg.Data, s.directoryOptions())
	if err != nil {
		return err
	}
	defer func() {
		if err = errors.Join(err, d.Close()); err == nil {
			s.log.Info("stopped")
		}
	}()

	if err := d.Damage(); err != nil {
		return err
	}
	if err := d.CheckSecretKey(ctx); err != nil {
		return withHint(err, "put the store's key file there, or name it with authenticators.key_file")
	}
	if err := d.Upgrade(ctx, s.cfg.Policy.UpgradeAdministrator); err != nil {
		return err
	}
	s.control = ownerRoutes(d)
	s.metrics.WatchSessions(d.SessionCounts)
	stopBackground, err := s.startBackground(d)
	if err != nil {
		return err
	}
	defer stopBackground()

	all, err := s.services(d)
	if err != nil {
		return err
	}
	defer all.close()
	if err := all.listen(s.log); err != nil {
		return err
	}
	owner := s.controlService(d)
	defer owner.close()
	if prepare != nil {
		if err := prepare(d, all); err != nil {
			return err
		}
	}
	s.metrics.WatchServer(func() metrics.ServerState { return s.state(d) })
	defer s.startReloading(ctx, d)()
	s.announceReady(d)
	return append(all, owner...).serve(ctx, s.log)
}

func (s *server) services(d *directory.Directory) (services, error) {
	if err := s.certificate.load(s.cfg.TLS, s.cfg.Data, s.log); err != nil {
		return nil, err
	}
	tlsConfig := s.certificate.tlsConfig()
	ldap, err := ldapserver.New(d, ldapserver.Config{
		TLS:                 tlsConfig,
		Limits:              s.cfg.Limits,
		AllowPlainPasswords: s.cfg.TLS.AllowPlainPasswords,
		Logger:              s.log,
		Observer:            s.metrics,
		Version:             version(),
	})
	if err != nil {
		return nil, err
	}
	web := httpserver.New(d, httpserver.Config{
		TLS:                 tlsConfig,
		AllowPlainPasswords: s.cfg.TLS.AllowPlainPasswords,
		Console:             console.Handler(),
		Logger:              s.log,
		Observer:            s.metrics.NewHTTP(),
		Version:             version(),
	})
	return services{
		{name: "ldap", address: s.cfg.Listen.LDAP, serve: ldap.Serve, shutdown: ldap.Shutdown},
		{name: "ldaps", address: s.cfg.Listen.LDAPS, serve: ldap.ServeTLS, shutdown: ldap.Shutdown},
		{name: "http", address: s.cfg.Listen.HTTP, serve: web.Serve, shutdown: web.Shutdown},
		httpService("metrics", s.cfg.Listen.Metrics, s.metrics.Handler(d.Ready), s.log),
	}.enabled(), nil
}
