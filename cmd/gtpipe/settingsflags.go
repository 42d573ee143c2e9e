package main

import (
	"maps"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/stages"
)

// settingsFlags change a cohort's settings. Those not given change nothing.
type settingsFlags struct {
	set    *pflag.FlagSet
	given  input.Settings
	params []string
	// prevalence stands for the parameter of that name.
	prevalence shareFlag
}

func (f *settingsFlags) add(cmd *cobra.Command) {
	d, set := input.DefaultSettings(), pflag.NewFlagSet("settings", pflag.ContinueOnError)
	set.StringVar(&f.given.Denoiser, "denoiser", d.Denoiser, "`name` of the denoiser: auto, kinetics2, kinetics, seir, ct, family, bernoulli or a drop-in")
	set.StringVar(&f.given.Decoder, "decoder", d.Decoder, "`name` of the decoder: auto (levels with Cts, else gamp), "+strings.Join(decoder.Names(), ", "))
	set.StringVar(&f.given.DecoderVersion, "decoder-version", "", "`version` of the decoder; without one, a log keeps the version that it has, and a new log gets the latest")
	set.StringArrayVar(&f.params, "param", nil, "a parameter of the denoiser, as `name=value`; may be repeated")
	set.Var(&f.prevalence, "prevalence", "the `share` of people expected to be infected, such as 1%, for which the first pools are sized; short for --param prevalence=0.01")
	for _, n := range numberSettings(&f.given) {
		set.Float64Var(n.field, n.flag, 0, n.help)
	}
	for _, n := range numberSettings(&d) {
		set.Lookup(n.flag).DefValue = strconv.FormatFloat(*n.field, 'g', -1, 64)
	}
	set.IntVar(&f.given.MaxPoolSize, "max-pool-size", 0, "most `samples` that the lab puts in one pool, for planning")
	set.IntVar(&f.given.MaxPoolsPerPerson, "max-pools-per-person", 0, "most `pools` that one sample goes into in a stage, for planning")
	set.IntVar(&f.given.TestsPerWeek, "tests-per-week", 0, "the budget's `number` of pools and PCRs in a week, or 0 for no limit")
	set.IntVar(&f.given.SamplesPerWeek, "samples-per-week", 0, "the budget's `number` of samples in a week, or 0 for no limit")
	set.Var(&f.given.TestDays, "test-days", "the `days` on which samples are taken, such as mon,wed,fri; \"\" allows every day")
	set.IntVar(&f.given.IsolationDays, "isolation-days", d.IsolationDays, "`days` from a case's first positive sample to their first day back")
	set.IntVar(&f.given.ExemptDays, "exempt-days", 0, "`days` from that sample for which planned pools leave them out")
	set.BoolVar(&f.given.ConfirmCases, "confirm-cases", false, "count nobody as a case without a positive individual test")
	set.BoolVar(&f.given.ClearByTest, "clear-by-test", false, "call nobody negative unless one of their pools, or their own test, was negative")
	f.set = set
	cmd.Flags().AddFlagSet(set)
}

type numberSetting struct {
	flag  string
	field *float64
	help  string
}

func numberSettings(s *input.Settings) []numberSetting {
	return []numberSetting{
		{"false-positive", &s.FalsePositive, "`chance` that a test with nobody infected reads positive"},
		{"false-negative", &s.FalseNegative, "`chance` that a test with somebody infected reads negative"},
		{"antigen-false-positive", &s.AntigenFalsePositive, "`chance` that an antigen test of someone healthy reads positive"},
		{"antigen-false-negative", &s.AntigenFalseNegative, "`chance` that an antigen test of someone infected reads negative"},
		{"ct-cutoff", &s.CtCutoff, "`Ct` from which a pool is negative"},
		{"positive-threshold", &s.PositiveThreshold, "`probability` from which the call is positive"},
		{"retest-threshold", &s.RetestThreshold, "`probability` from which the call is retest"},
		{"catch-ct", &s.CatchCt, "`Ct`, tested alone, up to which a sample must still be caught; a later one takes more tests"},
		{"detection-limit", &s.DetectionLimit, "`Ct` at which a single copy reads"},
		{"ct-scatter", &s.CtScatter, "standard deviation of a pool's Ct, in `cycles`"},
		{"dilution", &s.Dilution, "how many `times` every pool dilutes a sample, if not by the pool's size"},
		{"transfers-per-test", &s.TransfersPerTest, "the `number` of pipetting steps that cost as much as one test, for planning; without it they are free"},
	}
}

// changed reports whether any of the flags was given.
func (f *settingsFlags) changed() bool {
	changed := false
	f.set.VisitAll(func(flag *pflag.Flag) { changed = changed || flag.Changed })
	return changed
}

// apply returns s with the flags that were given. Another denoiser starts from its own
// default parameters, and another decoder does not inherit the chosen version.
func (f *settingsFlags) apply(s input.Settings) (input.Settings, error) {
	params := map[string]float64{}
	if f.set.Changed("denoiser") && f.given.Denoiser != s.Denoiser {
		s.Denoiser = f.given.Denoiser
	} else {
		maps.Copy(params, s.Params)
	}
	if f.set.Changed("decoder") && f.given.Decoder != s.Decoder {
		s.Decoder, s.DecoderVersion = f.given.Decoder, ""
	}
	if f.set.Changed("decoder-version") {
		s.DecoderVersion = f.given.DecoderVersion
	}
	if f.set.Changed("clear-by-test") {
		s.ClearByTest = f.given.ClearByTest
	}
	if f.set.Changed("max-pool-size") {
		s.MaxPoolSize = f.given.MaxPoolSize
	}
	if f.set.Changed("max-pools-per-person") {
		s.MaxPoolsPerPerson = f.given.MaxPoolsPerPerson
	}
	if f.set.Changed("tests-per-week") {
		s.TestsPerWeek = f.given.TestsPerWeek
	}
	if f.set.Changed("samples-per-week") {
		s.SamplesPerWeek = f.given.SamplesPerWeek
	}
	if f.set.Changed("test-days") {
		s.TestDays = f.given.TestDays
	}
	if f.set.Changed("isolation-days") {
		if s.IsolationDays = f.given.IsolationDays; s.IsolationDays < 1 {
			return s, usagef("--isolation-days must be at least 1")
		}
	}
	if f.set.Changed("exempt-days") {
		s.ExemptDays = f.given.ExemptDays
	}
	if f.set.Changed("confirm-cases") {
		s.ConfirmCases = f.given.ConfirmCases
	}
	given := numberSettings(&f.given)
	for i, n := range numberSettings(&s) {
		if f.set.Changed(n.flag) {
			*n.field = *given[i].field
		}
	}
	set, err := parseParams(f.params)
	if err != nil {
		return s, err
	}
	if f.set.Changed("prevalence") {
		_, isParam := set["prevalence"]
		if isParam {
			return s, usagef("give the prevalence once, with --prevalence or with --param")
		}
		set["prevalence"] = float64(f.prevalence)
	}
	maps.Copy(params, set)
	s.Params = params
	return s, nil
}

// parseParams reads the values of --param.
func parseParams(given []string) (map[string]float64, error) {
	params := map[string]float64{}
	for _, param := range given {
		name, text, _ := strings.Cut(param, "=")
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || name == "" {
			return nil, usagef("--param %q must be a name and a number, as in si_period=8", param)
		}
		params[name] = value
	}
	return params, nil
}

// cohortFlags are the settings of a cohort that is being written to. They add the settings that have no date.
type cohortFlags struct {
	settingsFlags
	strictFiles strictFilesFlag
	timeZone    *pflag.Flag
}

func (f *cohortFlags) add(cmd *cobra.Command) {
	f.settingsFlags.add(cmd)
	f.strictFiles.add(cmd, "the log keeps this setting until --strict-files=false")
	cmd.Flags().String("time-zone", "", "the `zone` whose clock says what day it is, such as Europe/Helsinki; without one, the machine's")
	f.timeZone = cmd.Flags().Lookup("time-zone")
}

// submit puts the change that the flags ask for, if any, into a submission. It returns today's settings with that change.
func (f *cohortFlags) submit(view eventlog.View, sub *stages.Submission) (input.Settings, error) {
	today, err := cohort.SettingsToday(view)
	if err != nil {
		return today, err
	}
	today, err = f.apply(today)
	if err != nil {
		return today, err
	}
	today.StrictFiles = f.strictFiles.or(today.StrictFiles)
	if f.timeZone.Changed {
		today.TimeZone = f.timeZone.Value.String()
	}
	switch {
	case f.changed():
		sub.Settings = &today
	case f.strictFiles.given() || f.timeZone.Changed:
		// These two affect no round, so every date must keep the settings that it has.
		last, _, err := cohort.Settings(view, input.LastDay)
		if err != nil {
			return today, err
		}
		last.StrictFiles, last.TimeZone = today.StrictFiles, today.TimeZone
		sub.Settings, sub.SettingsFrom = &last, input.LastDay
	}
	return today, today.Check()
}
