package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/gtpipe/gtpipe/internal/files/study"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/research/experiment"
)

func newExperimentCommand() *cobra.Command {
	cmd := newGroup("experiment", "Measure denoisers and decoders where the truth is known")
	cmd.Example = `  gtpipe experiment budget --people 400 --tests-per-week 30,60,120
  gtpipe experiment programme --people 400 --prevalence 2% --every 7
  gtpipe experiment compare --denoiser mine,seir --plugins mine
  gtpipe experiment roc --seeds 3 --out results
  gtpipe experiment planning study --pools 75,150 --max-pool-size 0,32`
	cmd.AddCommand(newBudgetExperiment(), newProgrammeExperiment())
	for _, e := range experiment.All() {
		cmd.AddCommand(newExperiment(e))
	}
	return cmd
}

type experimentFlags struct {
	config  experiment.Config
	params  []string
	plugins pluginFlags
	out     string
	asJSON  bool
}

func newExperiment(e experiment.Experiment) *cobra.Command {
	f := experimentFlags{config: e.Defaults}
	cmd := &cobra.Command{
		Use:   e.Name,
		Short: e.Summary,
		Long: e.Summary + `.
It prints a table, and writes CSV files and plots. The same flags give the same numbers.`,
		Example: fmt.Sprintf("  gtpipe experiment %[1]s\n  gtpipe experiment %[1]s --denoiser mine,seir --plugins mine --seeds 10", e.Name),
		Args:    arguments(),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, e, args) },
	}
	if e.TakesStudies {
		cmd.Use, cmd.Args = e.Name+" [STUDY...]", cobra.ArbitraryArgs
		cmd.Long += "\nStudy folders, each with a truth file, take the place of simulated outbreaks.\nFor a study with Cts, the default decoder is levels, and kinetics2 takes the place of seir."
		cmd.Example += "\n  gtpipe experiment " + e.Name + " study --decoder gamp,bp"
	}
	c, flags := &f.config, cmd.Flags()
	flags.SortFlags = false
	flags.StringSliceVar(&c.Denoisers, "denoiser", c.Denoisers, "`names` of the denoisers, built in or dropped in")
	flags.StringSliceVar(&c.Decoders, "decoder", c.Decoders, "`names` of the decoders to run each denoiser under")
	flags.StringSliceVar(&c.Baselines, "baselines", c.Baselines, "`names` of methods to compare with: bp+bernoulli, nbp, bpcg, coma, dd, lipo, or none")
	flags.StringArrayVar(&f.params, "param", nil, "a parameter as `name=value`, for each denoiser that declares it; may be repeated")
	flags.Uint64Var(&c.Seed, "seed", c.Seed, "the first seed")
	flags.IntVar(&c.Seeds, "seeds", c.Seeds, "number of seeds to average over")
	flags.IntSliceVar(&c.Pools, "pools", c.Pools, "`numbers` of pools in a round")
	if e.ClosedLoop {
		flags.IntSliceVar(&c.MaxPoolSizes, "max-pool-size", c.MaxPoolSizes, "largest pool `sizes` to try, with 0 for no limit")
	}
	flags.Var(&sharesFlag{shares: &c.Prevalences}, "prevalence", "mean shares positive of the simulated outbreaks")
	flags.IntVar(&c.People, "people", c.People, "number of simulated people")
	flags.IntVar(&c.Days, "days", c.Days, "number of simulated test days")
	flags.Var(rangeFlag{&c.Shortest, &c.Longest}, "infection-days", "how long an infection is detectable, such as 8-19 (default 14, or as in the study)")
	flags.Var((*shareFlag)(&c.FalsePositive), "false-positive", "chance that a clean pool reads positive")
	flags.Var((*shareFlag)(&c.FalseNegative), "false-negative", "chance that an infected pool reads negative")
	flags.IntVar(&c.LipoRounds, "lipo-rounds", c.LipoRounds, "most rounds that lipo, which is slow, decodes in a run")
	f.addOutput(cmd)
	return cmd
}

func (f *experimentFlags) addOutput(cmd *cobra.Command) {
	f.plugins.add(cmd)
	cmd.Flags().StringVar(&f.out, "out", "results", "`folder` for the CSV files and plots; they replace those of the same experiment")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print the result as JSON")
}

func (f *experimentFlags) run(cmd *cobra.Command, e experiment.Experiment, dirs []string) (err error) {
	if err := f.check(cmd, e, len(dirs) > 0); err != nil {
		return err
	}
	c := f.config
	if c.Params, err = parseParams(f.params); err != nil {
		return err
	}
	if c.Plugins, err = f.plugins.config(cmd); err != nil {
		return err
	}
	if c.Studies, err = readStudies(cmd, dirs); err != nil {
		return err
	}
	given := cmd.Flags().Changed
	if !given("decoder") && slices.ContainsFunc(c.Studies, (*experiment.Study).HasCts) {
		c.PreferCts(!given("denoiser") && !given("param"))
	}
	return f.report(cmd, func(progress func(done, total int)) (experimentResult, error) {
		c.Progress = progress
		result, err := e.Run(cmd.Context(), c)
		if err == nil {
			printWarnings(cmd, result.WarningDetails...)
		}
		return result, err
	})
}

type experimentResult interface {
	WriteTable(io.Writer) error
	Save(dir string) (paths []string, err error)
}

// report runs an experiment, prints its result and saves its files.
func (f *experimentFlags) report(cmd *cobra.Command, run func(progress func(done, total int)) (experimentResult, error)) error {
	if err := os.MkdirAll(f.out, 0o755); err != nil {
		return fmt.Errorf("cannot write to %s: %w", f.out, errors.Unwrap(err))
	}
	status := startProgress()
	defer status.stop()
	result, err := run(runCounter(cmd, status, cmd.Name()))
	if status.clear(); errors.Is(err, context.Canceled) {
		return errors.New("interrupted; nothing was written")
	} else if err != nil {
		return err
	}
	if f.asJSON {
		err = printJSON(cmd.OutOrStdout(), result)
	} else {
		err = result.WriteTable(cmd.OutOrStdout())
	}
	paths, saveErr := result.Save(f.out)
	if saveErr == nil {
		cmd.PrintErrf("Wrote %s.\n", strings.Join(paths, ", "))
	}
	return errors.Join(err, saveErr)
}

// check refuses the flags that would have no effect, and impossible values.
func (f *experimentFlags) check(cmd *cobra.Command, e experiment.Experiment, hasStudies bool) error {
	simulated := []string{"prevalence", "people", "days"}
	if !e.ClosedLoop {
		simulated = append(simulated, "pools", "infection-days")
	}
	for _, name := range simulated {
		if hasStudies && cmd.Flags().Changed(name) {
			return usagef("--%s is for simulated outbreaks, and cannot go with a study folder", name)
		}
	}
	if cmd.Flags().Changed("infection-days") && f.config.Longest < 1 {
		return usagef("--infection-days must be at least 1")
	}
	if err := f.config.Validate(); err != nil {
		return usagef("%v", err)
	}
	return nil
}

func readStudies(cmd *cobra.Command, dirs []string) ([]*experiment.Study, error) {
	var studies []*experiment.Study
	for _, dir := range dirs {
		tables, reports, err := study.Read(cmd.Context(), dir, table.Options{})
		if err != nil {
			return nil, err
		}
		for _, report := range reports {
			for _, w := range report.WarningDetails {
				w.Text = filepath.Join(dir, report.File) + ": " + w.Text
				printWarnings(cmd, w)
			}
		}
		truth, err := study.ReadTruth(cmd.Context(), dir)
		if err != nil {
			return nil, err
		}
		path, err := filepath.Abs(dir)
		if err != nil {
			return nil, err
		}
		s := &experiment.Study{Name: filepath.Base(path), Tables: tables, Truth: truth}
		err = s.ReadLoads(cmd.Context(), dir)
		if err != nil {
			return nil, err
		}
		studies = append(studies, s)
	}
	return studies, nil
}

// runCounter shows progress on the status line, or without a terminal in a
// line for each quarter of the runs.
func runCounter(cmd *cobra.Command, status *progress, name string) func(done, total int) {
	return func(done, total int) {
		if term.IsTerminal(int(os.Stderr.Fd())) {
			if status.setf("%s: %d of %d runs", name, done, total); done == total {
				status.clear()
			}
		} else if done == 0 || 4*done/total > 4*(done-1)/total {
			cmd.PrintErrf("%s: %d of %d runs\n", name, done, total)
		}
	}
}

// sharesFlag is a flag that holds a list of shares, which replaces its default.
type sharesFlag struct {
	shares *[]float64
	given  bool
}

func (s *sharesFlag) Set(text string) error {
	if !s.given {
		*s.shares, s.given = nil, true
	}
	for part := range strings.SplitSeq(text, ",") {
		var share shareFlag
		if err := share.Set(part); err != nil {
			return err
		}
		*s.shares = append(*s.shares, float64(share))
	}
	return nil
}

func (s *sharesFlag) String() string { return strings.ReplaceAll(fmt.Sprint(*s.shares), " ", ",") }
func (s *sharesFlag) Type() string   { return "shares" }
