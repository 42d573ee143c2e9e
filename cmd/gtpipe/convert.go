package main

import (
	"cmp"
	"context"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/service/fileoptions"
)

func newConvertCommand() *cobra.Command {
	var opts table.Options
	var strictFiles strictFilesFlag
	var asJSON bool
	var logPath string
	cmd := &cobra.Command{
		Use:   "convert KIND FILE",
		Short: "Print a lab's file as canonical CSV, and say how it was read",
		Long: `Print a lab's file as canonical CSV, and say on standard error how it was read.

KIND is people, contacts, pools, results, status or samples. FILE is delimited text, a
workbook, JSON, RDML or an instrument's export, gzipped or not; - is standard input.`,
		Example: `  gtpipe convert results plate7.xlsx --target N1,N2 --internal-control RP --date 2026-03-02
  gtpipe convert contacts diary.csv --date-order dmy --column person_b=Met
  gtpipe convert contacts badges.dat.gz --start-date 2026-03-02
  gtpipe convert pools matrix.csv --layout by-pool`,
		Args: arguments("KIND", "FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			kind, err := input.ParseKind(args[0])
			if err != nil {
				return usagef("%v", err)
			}
			file, name := io.NopCloser(cmd.InOrStdin()), "standard input"
			if args[1] != "-" {
				name = args[1]
				if file, err = os.Open(name); err != nil {
					return err
				}
			}
			defer file.Close()
			t, report, err := readAsCohort(cmd.Context(), file, name, kind, opts, logPath, strictFiles)
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), report)
			}
			cmd.PrintErrln(report)
			// A lone group that was read as the family is printed once, as that.
			if names := input.GroupNames(t); len(names) == 1 && slices.ContainsFunc(report.Columns, func(c column.Used) bool {
				return c.Name == column.Family.String() && strings.EqualFold(c.Heading, names[0])
			}) {
				for i := range t.Detail {
					t.Detail[i].Groups = ""
				}
			}
			return table.Write(cmd.OutOrStdout(), t)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print only the report of the reading, as JSON")
	cmd.Flags().StringVar(&logPath, "log", "", "read by the conventions and pools in this cohort's log `file`")
	strictFiles.add(cmd, "with --log, the default is the cohort's setting")
	addReadFlags(cmd, &opts)
	return cmd
}

// readAsCohort reads a file and checks what a cohort would, with a log if there is one.
func readAsCohort(ctx context.Context, file io.Reader, name string, kind input.Kind, opts table.Options, logPath string, strictFiles strictFilesFlag) (*input.Table, table.Report, error) {
	if logPath != "" {
		log, err := eventlog.OpenReadOnly(logPath)
		if err != nil {
			return nil, table.Report{}, err
		}
		defer log.Close()
		settings, _, err := cohort.Settings(log.View(), cmp.Or(opts.Date, input.LastDay))
		if err = cmp.Or(err, fileoptions.Inform(&opts, log.View())); err != nil {
			return nil, table.Report{}, err
		}
		opts.CtCutoff = cmp.Or(opts.CtCutoff, settings.CtCutoff)
	}
	opts.Strict = strictFiles.or(opts.Strict)
	t, report, err := table.Read(ctx, file, name, kind, opts)
	if err != nil || kind == input.Contacts { // whose rows cannot contradict each other
		return t, report, err
	}
	parts, err := canonical.Split(t)
	for _, part := range parts {
		if kind == input.Pools && err == nil {
			err = canonical.CheckFillers(part.Table, name, func(id string) (bool, error) { return slices.Contains(fileoptions.RealPeople(opts), id), nil })
		}
	}
	return t, report, err
}
