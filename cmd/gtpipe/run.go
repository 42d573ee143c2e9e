package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/audit/signing"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/files/study"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/internal/service/fileoptions"
	"github.com/gtpipe/gtpipe/internal/service/names"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/stages"
	"github.com/gtpipe/gtpipe/warning"
)

type runFlags struct {
	log, out, key           string
	replace, redo, remember bool
	preview                 bool
	settings                cohortFlags
	plugins                 pluginFlags
	read                    table.Options
	// reports say how the study's files were read, and hold the names and phone numbers.
	reports []table.Report
}

func newRunCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run STUDY --log LOG",
		Short: "Decode a study folder and print the calls",
		Long: `Run takes a study folder into the log, decodes every round that has results,
and prints the calls of all rounds.

On an existing log it adds only what is new or changed, revises the rounds that
this touches, and keeps the log's settings except those given here.`,
		Example: `  gtpipe run examples/school --log school.log
  gtpipe run study --log study.log --decoder bp --out calls.xlsx
  gtpipe run plate --log site.log --date 2026-03-02 --target N1,N2 --sheet results:Summary --remember`,
		Args: arguments("STUDY"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().StringVar(&f.log, "log", "", "the cohort's log `file`; made if it is not there (required)")
	cmd.Flags().StringVar(&f.out, "out", "", "write the calls to this `file`, .csv or .xlsx, not to standard output")
	cmd.Flags().StringVar(&f.key, "sign-key", "", "sign the log with the private key in this `file`")
	cmd.Flags().BoolVar(&f.replace, "replace", false, "drop the log's rows that the files no longer have, on the dates that they cover")
	cmd.Flags().BoolVar(&f.redo, "redo", false, "decode every round again, as after rebuilding a denoiser")
	cmd.Flags().BoolVar(&f.remember, "remember", false, "keep the targets, controls, columns and other options of reading given here as the cohort's conventions")
	addPreviewFlag(cmd, &f.preview)
	f.settings.add(cmd)
	f.plugins.add(cmd)
	addReadFlags(cmd, &f.read)
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, dir string) (err error) {
	switch {
	case f.log == "":
		return usagef("missing --log LOG")
	case filepath.Clean(f.out) == filepath.Clean(f.log):
		return usagef("--out and --log name the same file")
	}
	status := startProgress()
	defer status.stop()
	config, err := f.config(cmd, status)
	if err != nil {
		return err
	}
	_, notThere := os.Lstat(f.log)
	c, err := offline.Open(f.log, config)
	if err != nil {
		return err
	}
	before := c.Log.View()
	defer func() {
		if errors.Is(err, context.Canceled) {
			err = errors.New("interrupted; the same command goes on from where the log stands")
		}
		// A refused study leaves no empty log behind.
		unused := notThere != nil && c.Log.View().Seq() == 1
		if err = errors.Join(err, c.Close()); unused {
			err = errors.Join(err, os.Remove(f.log))
		}
	}()

	warnIfUnsigned(cmd, before, f.key)
	_, err = c.Names.File() // this also rewrites a file that has names which the log has erased
	if errors.Is(err, names.ErrUnavailable) {
		printWarnings(cmd, warning.New(warning.NamesUnavailable, warning.Subjects{}, "%v", err))
	}
	sub, err := f.submission(cmd, before, dir, status)
	if err != nil {
		return err
	}
	status.setf("checking and logging the inputs")
	receipt, renamed, err := c.Names.Submit(cmd.Context(), c.Submit, sub, f.reports...)
	if status.clear(); err != nil {
		return err
	}
	printReceipt(cmd, receipt, before.Seq() > 1)
	if renamed.Count() > 0 && before.Seq() > 1 {
		cmd.PrintErrf("names and phone numbers: %d new, %d changed, %d cleared\n", renamed.Added, renamed.Changed, renamed.Cleared)
	}
	if f.preview {
		return printPreview(cmd, receipt, config.Plugins)
	}
	err = c.Wait(cmd.Context())
	if status.clear(); err != nil {
		return err
	}
	if err := c.Log.Sign(); err != nil {
		return err
	}
	if err := writeCalls(cmd, f.out, c.Pipeline.Calls()); err != nil {
		return err
	}
	if err := warnOfUnexpected(cmd, c.Log.View(), sub.Tables, receipt); err != nil {
		return err
	}
	if err := warnOfUndone(cmd, before, c.Log.View()); err != nil {
		return err
	}
	return offline.Summarise(cmd.ErrOrStderr(), c.Log.View(), before.Seq(), config.Plugins.Source)
}

func (f *runFlags) config(cmd *cobra.Command, status *progress) (config offline.Config, err error) {
	config.Log.Software = software()
	config.Progress = func(p stages.Progress) { status.setf("decoding %s, iteration %d", phrase.Round(p.Date), p.Iteration) }
	if config.Plugins, err = f.plugins.config(cmd); err != nil {
		return config, err
	}
	if config.Log.Signer, err = signing.ReadPrivate(f.key); err != nil {
		return config, err
	}
	return config, checkOutput(f.out)
}

func (f *runFlags) submission(cmd *cobra.Command, view eventlog.View, dir string, status *progress) (stages.Submission, error) {
	sub := stages.Submission{Actor: "run", Mode: stages.Update, Strict: true, CloseAll: true, DryRun: f.preview}
	if f.replace {
		sub.Mode = stages.Replace
	}
	settings, err := f.settings.submit(view, &sub)
	if err != nil {
		return sub, err
	}
	for _, date := range cohort.Rounds(view) {
		if outcome := cohort.Outcome(view, date).Type; outcome == eventlog.TypeFailure || f.redo && outcome == eventlog.TypeDecision {
			sub.Retry = append(sub.Retry, date)
		}
	}

	status.setf("reading %s", dir)
	f.read.CtCutoff = settings.CtCutoff
	if err := fileoptions.Inform(&f.read, view); err != nil {
		return sub, err
	}
	f.read.Strict = settings.StrictFiles // the log does not have this command's settings yet
	if sub.RealPeople = fileoptions.RealPeople(f.read); f.remember {
		sub.Conventions = f.read.Remember(0)
	}
	sub.Tables, f.reports, err = study.Read(cmd.Context(), dir, f.read)
	status.clear()
	for _, report := range f.reports {
		cmd.PrintErrln(report)
		if report.Kind != "" && sameFile(f.out, filepath.Join(dir, report.File)) {
			return sub, fmt.Errorf("--out %s is one of the study's files and will not be overwritten", f.out)
		}
	}
	return sub, err
}

// printReceipt says what a study changed. For a new log that is all of it.
func printReceipt(cmd *cobra.Command, receipt stages.Receipt, logWasThere bool) {
	for _, b := range receipt.Batches {
		if logWasThere && b.Seq != 0 {
			cmd.PrintErrf("%s: %s new, %d changed, %d dropped\n", b.Source, phrase.Count(b.Added, "row"), b.Changed, b.Dropped)
		}
	}
	printWarnings(cmd, receipt.WarningDetails...)
}
