package main

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"example.com/ambit/directory"
	reportfile "example.com/ambit/directory/report"
	"example.com/ambit/internal/apiclient"
)

func newReportCommand() *cobra.Command {
	names := directory.ReportNames()
	cmd := &cobra.Command{
		Use: "report NAME", Short: "Write a report on what you can see",
		Long:    "Write a report on what you can see. The reports are:\n\n  " + strings.Join(names, ", "),
		Example: "  ambit report dormant --days 180 --base sales@emea > dormant.csv",
		Args:    argumentsOfUse, ValidArgsFunction: completing(0, 0, names), RunE: runReport,
	}
	cmd.Flags().String("format", "csv", "write `FORMAT`: csv, json or html")
	cmd.Flags().String("base", "", "report only on the domain or OU `NAME`")
	cmd.Flags().String("days", "", "the period of dormant (90) and logons (30), as `N` days")
	addServerFlags(cmd)
	addStoreFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

func runReport(cmd *cobra.Command, args []string) (err error) {
	req, format := directory.ReportRequest{Name: args[0]}, flagOrVariable(cmd, "format")
	if names := directory.ReportNames(); !slices.Contains(names, req.Name) {
		return usagef("there is no report %q; the reports are %s", req.Name, strings.Join(names, ", "))
	}
	if asJSON, _ := cmd.Flags().GetBool("json"); asJSON {
		format = "json"
	}
	if _, _, err := reportfile.NewWriter(format, io.Discard); err != nil {
		return usageError{err}
	}
	if days := flagOrVariable(cmd, "days"); days != "" {
		if req.Days, err = strconv.Atoi(days); err != nil || req.Days < 1 {
			return usagef("--days %q: want a number above 0", days)
		}
	}
	return withClient(cmd, func(client *apiclient.Client) error {
		req.Base = flagOrVariable(cmd, "base")
		if req.Base != "" {
			if req.Base, err = client.Find(cmd.Context(), req.Base, apiclient.Domain, apiclient.OU); err != nil {
				return err
			}
		}
		return client.Report(cmd.Context(), req, format, cmd.OutOrStdout())
	})
}
