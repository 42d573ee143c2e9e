package main

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/quality"
	"github.com/gtpipe/gtpipe/internal/research/qualityplot"
)

type qualityFlags struct {
	logFlags
	from, to, baselineFrom dayFlag
	table, out, plots      string
	last                   uint16
	json                   bool
}

func newQualityCommand() *cobra.Command {
	var f qualityFlags
	cmd := &cobra.Command{
		Use:   "quality LOG",
		Short: "Show the lab's quality over time: controls, scatter and mishaps",
		Long: `Quality gives, for each round, the share of positive pools, the Ct scatter and
detection limit learned so far, and the rates of mishaps at the bench. It lists
each run's controls, and flags a run whose positive or internal control is more
than 2 or 3 standard deviations from the earlier runs.`,
		Example: `  gtpipe quality school.log
  gtpipe quality school.log --from 2026-03-01 --plots plots
  gtpipe quality school.log --table controls --out controls.xlsx`,
		Args: arguments("LOG"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.addAt(cmd)
	flags := cmd.Flags()
	flags.Var(&f.from, "from", "the first date")
	flags.Var(&f.to, "to", "the last date")
	flags.Uint16Var(&f.last, "last", 0, "only this `number` of the latest rounds")
	flags.Var(&f.baselineFrom, "baseline-from", "set the controls' limits from the runs since this date, as after a new lot (default the log's first runs)")
	flags.BoolVar(&f.json, "json", false, "print JSON")
	flags.StringVar(&f.table, "table", "", "print the table of this `name` as CSV: "+strings.Join(quality.Tables(), ", "))
	flags.StringVar(&f.out, "out", "", "write to this `file`, not to standard output; a .csv or .xlsx gets a table")
	flags.StringVar(&f.plots, "plots", "", "also write plots, as PNG, into this `folder`")
	cmd.MarkFlagsMutuallyExclusive("json", "table")
	return cmd
}

func (f *qualityFlags) run(cmd *cobra.Command, path string) error {
	period := quality.Period{
		First: input.Day(f.from), Last: cmp.Or(input.Day(f.to), input.LastDay), Rounds: int(f.last), BaselineFrom: input.Day(f.baselineFrom),
	}
	switch {
	case period.Last < period.First:
		return usagef("--from, %s, is later than --to, %s", period.First, period.Last)
	case f.table != "" && !slices.Contains(quality.Tables(), f.table):
		return usagef("--table %q is not one of %s", f.table, strings.Join(quality.Tables(), ", "))
	}
	return f.read(cmd, path, func(view eventlog.View) error {
		report, err := quality.Read(cmd.Context(), view, period)
		if err != nil {
			return err
		}
		err = f.write(cmd, report)
		if err != nil || f.plots == "" {
			return err
		}
		return f.writePlots(cmd, report)
	})
}

func (f *qualityFlags) write(cmd *cobra.Command, report *quality.Report) error {
	output := listFlags{out: f.out}
	switch {
	case f.json:
		return writeOutput(cmd, f.out, func(w io.Writer) error { return printJSON(w, report) })
	case f.table == "" && output.extension() != ".csv" && output.extension() != ".xlsx":
		return writeOutput(cmd, f.out, func(w io.Writer) error {
			_, err := io.WriteString(w, report.String())
			return err
		})
	}
	sheet, err := report.Sheet(cmp.Or(f.table, quality.Tables()[0]))
	if err != nil {
		return err
	}
	for _, note := range report.Notes {
		cmd.PrintErrln("note:", note)
	}
	return output.write(cmd, sheet)
}

func (f *qualityFlags) writePlots(cmd *cobra.Command, report *quality.Report) error {
	plots := qualityplot.Plots(report)
	if len(plots) == 0 {
		cmd.PrintErrln("no plots are written, because the period has no dated round or run")
		return nil
	}
	err := os.MkdirAll(f.plots, 0o700)
	if err != nil {
		return err
	}
	for _, plot := range plots {
		path := filepath.Join(f.plots, plot.File)
		err = writeOutput(cmd, path, plot.WritePNG)
		if err != nil {
			return err
		}
		cmd.PrintErrf("%s: %s\n", path, plot.Title)
	}
	return nil
}
