package main

import (
	"cmp"
	"errors"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/ambit/internal/config"
)

// addStoreFlags adds the flags of every command that works on a data directory.
func addStoreFlags(cmd *cobra.Command) {
	cmd.Flags().String("data", "", "use the data directory `DIR`")
	cmd.Flags().String("config", "", "read settings from this YAML `FILE`")
}

// flagOrVariable returns the value of a flag that is not a key of the configuration.
func flagOrVariable(cmd *cobra.Command, name string) string {
	flag := cmd.Flags().Lookup(name)
	if flag.Changed {
		return flag.Value.String()
	}
	return cmp.Or(os.Getenv(config.Variable(name)), flag.DefValue)
}

// loadConfig builds the configuration from cmd's flags, the environment and the file.
func loadConfig(cmd *cobra.Command) (config.Config, error) {
	flags := map[string]string{}
	var empty error
	cmd.Flags().Visit(func(f *pflag.Flag) {
		// Most likely an unset shell variable, which must not quietly mean the default.
		flags[f.Name] = f.Value.String()
		if flags[f.Name] == "" {
			empty = usagef("--%s is empty", f.Name)
		}
	})
	if empty != nil {
		return config.Config{}, empty
	}
	warnOfMisspeltVariables(cmd)
	cfg, err := config.Load(config.Sources{File: flagOrVariable(cmd, "config"), Getenv: os.Getenv, Flags: flags})
	if e, ok := errors.AsType[*config.Error](err); ok && e.Usage {
		return cfg, usageError{err}
	}
	return cfg, err
}

// loadStoreConfig is loadConfig for a command that needs a data directory.
func loadStoreConfig(cmd *cobra.Command) (config.Config, error) {
	cfg, err := loadConfig(cmd)
	if err == nil && cfg.Data == "" {
		return cfg, usagef("no data directory: give --data DIR, or set AMBIT_DATA or the key data")
	}
	return cfg, err
}

func warnOfMisspeltVariables(cmd *cobra.Command) {
	for _, pair := range os.Environ() {
		name, _, _ := strings.Cut(pair, "=")
		if meant := config.Misspelt(name); meant != "" {
			cmd.PrintErrf("ambit: warning: %s has no effect; did you mean %s?\n", name, meant)
		}
	}
}

func newLogger(w io.Writer, cfg config.Log) *slog.Logger {
	return newLoggerAt(w, cfg.Format, cfg.Level)
}

func newLoggerAt(w io.Writer, format string, level slog.Leveler) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if format == "json" {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}
