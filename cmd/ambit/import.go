package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	"example.com/ambit/internal/api"
	"example.com/ambit/internal/apiclient"
)

func newImportCommand() *cobra.Command {
	var req directory.ImportRequest
	var schemaPaths, mappings []string
	cmd := &cobra.Command{
		Use:   "import (--data DIR | --as NAME) [--into DN] FILE...",
		Short: "Load LDIF files or lists of users",
		Long: `Load LDIF files, or lists of users as CSV or .xlsx: all of them, or nothing.
gzip may have packed them, and "-" is standard input.
With --data the server must be stopped. With --as, each record is a write to a
running server, under that account's rights.`,
		Example: `  ambit import --data ./data --into dc=corp,dc=example,dc=com slapcat.ldif
  ambit import --data ./data --into sales@corp --dry-run users.csv
  ambit import --as dana@corp --into sales@corp --update --map 'Badge=employeeNumber' users.xlsx
  ambit import --data ./data --schema sudo.schema`,
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			if req.Map, err = parseMappings(mappings); err != nil {
				return err
			}
			return runImport(cmd, req, paths, schemaPaths)
		},
	}
	addStoreFlags(cmd)
	addServerFlags(cmd)
	addJSONFlag(cmd)
	flags := cmd.Flags()
	flags.StringVar(&req.Into, "into", "", "put the entries into this domain or OU, made if absent: a `DN`, a domain's name, or OU@DOMAIN of an OU that exists")
	flags.StringVar(&req.From, "from", "", "the `DN` that --into replaces (default: the dc= or o= ending that all entries share)")
	flags.StringArrayVar(&schemaPaths, "schema", nil, "first add the schema in this .schema or LDIF `FILE`; may be repeated")
	flags.StringVar(&req.Encoding, "encoding", "", "`NAME` of the files' code page, such as windows-1252 (default: UTF-8 or UTF-16)")
	flags.BoolVar(&req.DropUnknown, "drop-unknown", false, "leave out attributes and classes that the schema lacks")
	flags.BoolVar(&req.SkipInvalid, "skip-invalid", false, "leave out, and list, each value, entry or schema definition that cannot be taken")
	flags.BoolVar(&req.Update, "update", false, "change the accounts that exist, in place of refusing them")
	flags.StringArrayVar(&mappings, "map", nil, "read a list's column as an attribute, or with none leave it out: `HEADER=ATTRIBUTE`; may be repeated")
	flags.StringVar(&req.DateOrder, "date-order", "", "`dmy` or mdy, for a list's dates such as 01/02/2027")
	flags.BoolVar(&req.DryRun, "dry-run", false, "check everything, show how each column is understood, and store nothing")
	return cmd
}

func parseMappings(mappings []string) (map[string]string, error) {
	byHeader := map[string]string{}
	for _, mapping := range mappings {
		at := strings.LastIndex(mapping, "=")
		if at <= 0 {
			return nil, usagef("--map is HEADER=ATTRIBUTE, not %q", mapping)
		}
		byHeader[mapping[:at]] = strings.TrimSpace(mapping[at+1:])
	}
	return byHeader, nil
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
	case req.DateOrder != "" && req.DateOrder != "dmy" && req.DateOrder != "mdy":
		return usagef("--date-order is dmy or mdy, not %q", req.DateOrder)
	case online && schemaPaths != nil:
		return usagef("--schema works only on the files, with --data")
	case online:
		return importOnline(cmd, req, paths)
	}
	return importOffline(cmd, req, paths, schemaPaths)
}

// maxUploadBytes is the server's limit. Asking first saves reading a larger file into memory.
const maxUploadBytes = 64 << 20

func importOnline(cmd *cobra.Command, req directory.ImportRequest, paths []string) error {
	in := &inputs{ctx: cmd.Context(), stdin: cmd.InOrStdin(), limit: maxUploadBytes}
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
		if receipt, waits := errors.AsType[*api.WaitingError](err); waits && receipt.Import != nil {
			// It still fails, or a script would go on as if the import were made.
			err = withHint(err, "choose who decides with: ambit pending checkers %s", receipt.ID)
			return errors.Join(err, printResult(cmd, importResult{ImportResult: *receipt.Import, ID: receipt.ID, Status: receipt.Status}))
		} else if refusal, refused := errors.AsType[*api.Error](err); refused && (req.DryRun || isDefinite(refusal)) {
			return explainImport(err, req, info.Suffix)
		} else if err != nil && !req.DryRun {
			return withHint(fmt.Errorf("it is unknown whether the import was made: %w", err),
				"it is made wholly or not at all, so look for one of its entries before you repeat it")
		} else if err != nil {
			return err
		}
		return printResult(cmd, importResult{ImportResult: result, DryRun: req.DryRun})
	})
}

// isDefinite reports whether an error from the server means that the write was not made.
func isDefinite(refusal *api.Error) bool {
	return refusal.Code != "internal" && !strings.Contains(refusal.Message, directory.ErrUnknownOutcome.Error())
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
	in := &inputs{ctx: cmd.Context(), stdin: cmd.InOrStdin(), spoolFolder: cfg.Data}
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
		return errors.Join(explainImport(err, req, d.Suffix()), d.Close())
	}
	if err := d.Close(); err != nil {
		return err
	}
	return printResult(cmd, importResult{ImportResult: result, DryRun: req.DryRun})
}

var errImportStopped = errors.New("a signal has stopped the import, and nothing was imported")

// explainImport adds a hint for each kind of fault that has a remedy among the flags.
func explainImport(err error, req directory.ImportRequest, suffix string) error {
	if errors.Is(err, context.Canceled) {
		return errImportStopped
	}
	faults := err.Error()
	if directory.FaultOf(err) == directory.Unavailable && strings.Contains(faults, directory.ErrUnknownOutcome.Error()) {
		return fmt.Errorf("it is unknown whether the import was made: %w", err)
	}
	base := "--from DN names the ending of the files' names that --into replaces"
	if req.Into == "" {
		base = "--into dc=NAME," + suffix + " puts the entries into a domain"
	}
	err = fmt.Errorf("nothing was imported:\n%w", err)
	for _, remedy := range []struct{ fault, hint string }{
		{"the schema lacks these", "add their definitions with --schema FILE, leave them out with --drop-unknown, or name a column's attribute with --map 'HEADER=ATTRIBUTE'"},
		{"found no header row", "--map 'HEADER=uid' names the column that holds the logon name"},
		{"lies outside this directory's suffix|to go into|share no dc=|the suffix holds domains only", base},
		{"legacy code page", "or name its code page, as in --encoding windows-1252"},
		{"the date is ambiguous", "--date-order dmy or --date-order mdy says which comes first"},
		{"write yes or no", "--map 'HEADER=' leaves out a column that means something else"},
		{"the entry exists already|the name is taken", "--update changes the entries that exist"},
	} {
		if regexp.MustCompile(remedy.fault).MatchString(faults) {
			err = withHint(err, "%s", remedy.hint)
		}
	}
	if !req.SkipInvalid && faultAtLine.MatchString(faults) && !faultOfFile.MatchString(faults) {
		err = withHint(err, "--skip-invalid imports the rest, and lists what it leaves out")
	}
	return err
}

var (
	faultAtLine = regexp.MustCompile(`:\d+: `)
	faultOfFile = regexp.MustCompile(`found no header row|legacy code page|not a text file`)
)

type importResult struct {
	directory.ImportResult
	DryRun bool `json:"dryRun"`

	// Of an import that waits for approval.
	ID     string `json:"id,omitempty"`
	Status string `json:"status,omitempty"`
}

func (r importResult) String() string {
	var b strings.Builder
	for _, list := range r.Lists {
		if r.DryRun {
			b.WriteString(describeColumns(list))
		}
	}
	for _, note := range r.Notes {
		fmt.Fprintf(&b, "%s (%d)\n  %s\n", note.Text, note.Count, strings.Join(note.Cases, "\n  "))
		if more := note.Count - len(note.Cases); more > 0 {
			fmt.Fprintf(&b, "  and %d more\n", more)
		}
	}
	verb := "imported"
	if r.DryRun {
		verb = "dry run, nothing stored: would import"
	} else if r.ID != "" {
		verb = "pending operation " + r.ID + ", nothing stored yet: would import"
	}
	fmt.Fprintf(&b, "%s %d entries, %d changes, %d schema definitions", verb, r.Entries, r.Changes, r.Definitions)
	if r.Skipped > 0 {
		fmt.Fprintf(&b, "; %d invalid ones left out", r.Skipped)
	}
	return b.String()
}

func describeColumns(list directory.ImportList) string {
	text, width := "columns of "+harmless(list.File)+"\n", 0
	for _, c := range list.Columns {
		width = max(width, min(utf8.RuneCountInString(c.Header), 50))
	}
	for _, c := range list.Columns {
		use := cmp.Or(c.Attribute, "left out")
		if c.Unknown {
			use = "left out: not in the schema"
		} else if c.Remark != "" {
			use += ": " + c.Remark
		}
		text += fmt.Sprintf("  %-*s -> %s\n", width, harmless(c.Header), harmless(use))
	}
	return text
}
