package main

import (
	"context"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/callsfile"
	"github.com/gtpipe/gtpipe/internal/files/study"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/research/score"
)

func newScoreCommand() *cobra.Command {
	var override calls.Thresholds
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "score CALLS TRUTH",
		Short: "Compare calls with the truth",
		Long: `Compare calls with the truth. CALLS is what run prints, or - for standard input.
TRUTH lists who was positive on which date; it is a file, or a study folder with one.`,
		Example: `  gtpipe score calls.csv examples/school/truth.csv
  gtpipe run examples/school --log school.log | gtpipe score - examples/school --json`,
		Args: arguments("CALLS", "TRUTH"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if given := cmd.Flags().Changed; given("positive-threshold") && override.Positive == 0 || given("retest-threshold") && override.Retest == 0 {
				return usagef("a threshold must be above 0")
			}
			if err := score.CheckOverride(override); err != nil {
				return usagef("%v", err)
			}
			report, err := scoreFiles(cmd.Context(), cmd.InOrStdin(), args[0], args[1], override)
			if err != nil {
				return err
			}
			printWarnings(cmd, report.WarningDetails...)
			return printReport(cmd, report, asJSON)
		},
	}
	cmd.Flags().Float64Var(&override.Positive, "positive-threshold", 0, "call positive from this probability, instead of as the call column says")
	cmd.Flags().Float64Var(&override.Retest, "retest-threshold", 0, "call retest from this probability, instead of as the call column says")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the report as JSON")
	return cmd
}

func scoreFiles(ctx context.Context, stdin io.Reader, callsPath, truthPath string, override calls.Thresholds) (*score.Report, error) {
	source, name := stdin, "standard input"
	if callsPath != "-" {
		f, err := os.Open(callsPath)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		source, name = f, callsPath
	}
	rounds, err := callsfile.Read(ctx, source, name)
	if err != nil {
		return nil, err
	}
	truth, err := readTruth(ctx, truthPath)
	if err != nil {
		return nil, err
	}
	return score.Calls(rounds, truth, override)
}

func readTruth(ctx context.Context, path string) (*input.Table, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return study.ReadTruth(ctx, path)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	truth, _, err := table.Read(ctx, f, path, input.Truth, table.Options{})
	return truth, err
}
