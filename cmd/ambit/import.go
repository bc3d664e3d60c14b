package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/apiclient"
)

func newImportCommand() *cobra.Command {
	var req directory.ImportRequest
	var schemaPaths []string
	cmd := &cobra.Command{
		Use:   "import (--data DIR | --as NAME) [--into DN] FILE...",
		Short: "Load LDIF files or CSV lists of users",
		Long: `Load LDIF files or CSV lists of users: all of them, or nothing. "-" is standard input.
With --data the server must be stopped. With --as, each record is a write to a
running server, under that account's rights.`,
		Example: `  ambit import --data ./data --into dc=corp,dc=example,dc=com slapcat.ldif
  ambit import --data ./data --into ou=sales,dc=corp,dc=example,dc=com --dry-run users.csv
  ambit import --data ./data --schema sudo.schema`,
		RunE: func(cmd *cobra.Command, paths []string) error { return runImport(cmd, req, paths, schemaPaths) },
	}
	addStoreFlags(cmd)
	addServerFlags(cmd)
	addJSONFlag(cmd)
	flags := cmd.Flags()
	flags.StringVar(&req.Into, "into", "", "put the entries into this domain or OU, made if absent: a `DN`, or a domain's name")
	flags.StringVar(&req.From, "from", "", "the `DN` that --into replaces (default: the dc= or o= ending that all entries share)")
	flags.StringArrayVar(&schemaPaths, "schema", nil, "first add the schema in this .schema or LDIF `FILE`; may be repeated")
	flags.StringVar(&req.Encoding, "encoding", "", "`NAME` of the files' code page, such as windows-1252 (default: UTF-8 or UTF-16)")
	flags.BoolVar(&req.DropUnknown, "drop-unknown", false, "leave out attributes and classes that the schema lacks")
	flags.BoolVar(&req.DryRun, "dry-run", false, "check everything and store nothing")
	return cmd
}

func runImport(cmd *cobra.Command, req directory.ImportRequest, paths, schemaPaths []string) error {
	online, err := isOnline(cmd)
	switch {
	case err != nil:
		return err
	case len(paths)+len(schemaPaths) == 0:
		return usagef("no file given")
	case req.From != "" && req.Into == "":
		return usagef("--from needs --into")
	case online && schemaPaths != nil:
		return usagef("--schema works only on the files, with --data")
	case online:
		return importOnline(cmd, req, paths)
	}
	return importOffline(cmd, req, paths, schemaPaths)
}

func importOnline(cmd *cobra.Command, req directory.ImportRequest, paths []string) error {
	in := &inputs{stdin: cmd.InOrStdin()}
	defer in.close()
	req.Files = in.files(paths)
	if in.err != nil {
		return in.err
	}
	return withServer(cmd, func(client *apiclient.Client) error {
		info, err := client.Info(cmd.Context())
		if err != nil {
			return err
		}
		result, err := client.Import(cmd.Context(), req)
		if refusal, refused := errors.AsType[*api.Error](err); refused {
			return explainImport(err, onlineImportFaults[refusal.Code], req, info.Suffix)
		} else if err != nil {
			return err // the server may have stored it all the same
		}
		return printResult(cmd, importResult{result, req.DryRun})
	})
}

// onlineImportFaults are the API's codes that have a hint.
var onlineImportFaults = map[string]directory.Fault{
	"undefined-attribute": directory.UndefinedAttribute, "naming-violation": directory.NamingViolation,
}

func importOffline(cmd *cobra.Command, req directory.ImportRequest, paths, schemaPaths []string) error {
	cfg, err := loadStoreConfig(cmd)
	if err != nil {
		return err
	}
	d, err := openOffline(cmd, cfg)
	if err != nil {
		return err
	}
	in := &inputs{stdin: cmd.InOrStdin(), spoolFolder: cfg.Data}
	defer in.close()
	req.Files, req.SchemaFiles = in.files(paths), in.files(schemaPaths)
	if in.err != nil {
		return errors.Join(in.err, d.Close())
	}
	bar := newProgress(cmd)
	req.Progress = bar.show
	result, err := d.Import(cmd.Context(), d.Owner(), req)
	bar.clear()
	if err != nil {
		return errors.Join(explainImport(err, directory.FaultOf(err), req, d.Suffix()), d.Close())
	}
	if err := d.Close(); err != nil {
		return err
	}
	return printResult(cmd, importResult{result, req.DryRun})
}

func explainImport(err error, fault directory.Fault, req directory.ImportRequest, suffix string) error {
	err = fmt.Errorf("nothing was imported:\n%w", err)
	switch {
	case fault == directory.UndefinedAttribute:
		return withHint(err, "add their definitions with --schema FILE, or leave them out with --drop-unknown")
	case fault == directory.NamingViolation && req.Into == "":
		return withHint(err, "--into dc=NAME,%s puts the entries into a domain", suffix)
	case fault == directory.NamingViolation:
		return withHint(err, "--from DN names the ending of the files' names that --into replaces")
	case strings.Contains(err.Error(), "legacy code page"):
		return withHint(err, "or name its code page, as in --encoding windows-1252")
	}
	return err
}

type importResult struct {
	directory.ImportResult
	DryRun bool `json:"dryRun"`
}

func (r importResult) String() string {
	var b strings.Builder
	for _, note := range r.Notes {
		fmt.Fprintf(&b, "%s (%d)\n  %s\n", note.Text, note.Count, strings.Join(note.Cases, "\n  "))
		if more := note.Count - len(note.Cases); more > 0 {
			fmt.Fprintf(&b, "  and %d more\n", more)
		}
	}
	verb := "imported"
	if r.DryRun {
		verb = "dry run, nothing stored: would import"
	}
	fmt.Fprintf(&b, "%s %d entries, %d changes, %d schema definitions", verb, r.Entries, r.Changes, r.Definitions)
	return b.String()
}

// inputs opens files so that each can be read several times. It keeps the first failure.
type inputs struct {
	stdin       io.Reader
	spoolFolder string // private, and with room for a dump; "" is the temporary folder
	opened      []*os.File
	err         error
}

func (in *inputs) files(paths []string) (files []directory.ImportFile) {
	for _, path := range paths {
		f, size, err := in.open(path)
		if err != nil {
			in.err = errors.Join(in.err, err)
			continue
		}
		file := directory.ImportFile{Name: path, Folder: filepath.Dir(path), Open: func() (io.ReadCloser, error) {
			return io.NopCloser(io.NewSectionReader(f, 0, size)), nil
		}}
		if path == "-" {
			file.Name = "standard input"
		}
		files = append(files, file)
	}
	return files
}

func (in *inputs) open(path string) (*os.File, int64, error) {
	if path == "-" {
		return in.spool(in.stdin)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, 0, err
	}
	in.opened = append(in.opened, f)
	switch info, err := f.Stat(); {
	case err != nil:
		return nil, 0, err
	case info.IsDir():
		return nil, 0, fmt.Errorf("%s is a folder: name the files in it", path)
	case info.Mode().IsRegular():
		return f, info.Size(), nil
	}
	return in.spool(f)
}

// spool copies a pipe to a file that has no name, so that not even a crash leaves its passwords behind.
func (in *inputs) spool(r io.Reader) (*os.File, int64, error) {
	f, err := os.CreateTemp(in.spoolFolder, ".import-")
	if err != nil {
		return nil, 0, err
	}
	in.opened = append(in.opened, f)
	if err := os.Remove(f.Name()); err != nil {
		return nil, 0, err
	}
	size, err := io.Copy(f, r)
	return f, size, err
}

func (in *inputs) close() {
	for _, f := range in.opened {
		f.Close()
	}
}
