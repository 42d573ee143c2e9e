package main

import (
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/files/column"
	"github.com/gtpipe/gtpipe/internal/files/table"
)

func newConvertCommand() *cobra.Command {
	var opts table.Options
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "convert KIND FILE",
		Short: "Print a lab's file as canonical CSV, and say how it was read",
		Long: `Print a lab's file as canonical CSV, and say on standard error how it was read.

KIND is people, contacts, pools, results, status or samples. FILE is delimited text, a
workbook, JSON or a qPCR export, gzipped or not; - is standard input.`,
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
			t, report, err := table.Read(file, name, kind, opts)
			if err != nil {
				return err
			}
			// Splitting finds the rows that contradict each other, which contacts and pools cannot.
			if kind != input.Contacts && kind != input.Pools {
				if _, err := canonical.Split(t); err != nil {
					return err
				}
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
	addReadFlags(cmd, &opts)
	return cmd
}
