package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/files/study"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
)

func newSimulateCommand() *cobra.Command {
	outbreak, testing := simulate.DefaultConfig(), simulate.DefaultTesting()
	cmd := &cobra.Command{
		Use:   "simulate OUT",
		Short: "Write a simulated study, with its truth",
		Long: `Simulate an outbreak among families, test it in fixed pools, and write the study
to the folder OUT. The flags from --pools down change only how the outbreak is
observed, so studies that differ in them can be compared.`,
		Example: `  gtpipe simulate study
  gtpipe simulate real --viral-loads --interval 3 --startup-days 0
  gtpipe simulate study --prevalence 8.86% --pools 375 --seed 2
  gtpipe simulate messy --interval 3 --startup-days 0 --contacts-lost 30% --infection-days 8-19
  gtpipe simulate year --days 365 --outside-pairs 50 --immunity-days 90`,
		Args: arguments("OUT"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := errors.Join(outbreak.Validate(), testing.Validate()); err != nil {
				return usagef("%v", err)
			}
			switch given := cmd.Flags().Changed; {
			case given("pools") && testing.Pools == 0:
				return usagef("--pools must be 1 or more; leave it out for the default")
			case given("prevalence") && (outbreak.Prevalence == 0 || given("outside-pairs")):
				return usagef("--prevalence must be above 0, and cannot go with --outside-pairs, which it sets")
			case given("ct-scatter") && !outbreak.Loads:
				return usagef("--ct-scatter needs --viral-loads")
			case given("mishaps") && !outbreak.Loads:
				return usagef("--mishaps needs --viral-loads")
			case given("import-day") && outbreak.ImportCases == 0:
				return usagef("--import-day needs --import-cases")
			}
			return writeSimulation(cmd, args[0], outbreak, testing)
		},
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.IntVar(&outbreak.People, "people", outbreak.People, "number of people")
	f.IntVar(&outbreak.Days, "days", outbreak.Days, "number of test days, which lie around the peak")
	f.Uint64Var(&outbreak.Seed, "seed", outbreak.Seed, "the same seed and flags give the same study")
	f.Float64Var(&outbreak.OutsidePairs, "outside-pairs", outbreak.OutsidePairs, "meetings a day between families, per 1,000 people")
	f.Var((*shareFlag)(&outbreak.Prevalence), "prevalence", "look for an outbreak with this mean share positive, such as 2.12%")
	f.Var(rangeFlag{&outbreak.Shortest, &outbreak.Longest}, "infection-days", "how long an infection is detectable, such as 7 or 8-19")
	f.Float64Var(&outbreak.Immunity, "immunity-days", 0, "mean length of immunity (default for ever)")
	f.IntVar(&outbreak.ImportCases, "import-cases", 0, "people infected from outside on --import-day")
	f.IntVar(&outbreak.ImportDay, "import-day", outbreak.ImportDay, "test day on which the imported cases are first positive")
	f.BoolVar(&outbreak.Loads, "viral-loads", false, "give infections a viral load that rises and falls, and the results and the truth Cts")
	f.IntVar(&testing.Pools, "pools", 0, "pools in a round (default 0.3 a person, more for few people)")
	f.IntVar(&testing.Interval, "interval", testing.Interval, "days from one round to the next")
	f.IntVar(&testing.StartUp, "startup-days", testing.StartUp, "days of individual results before the first round")
	f.Var((*shareFlag)(&testing.Unknown), "startup-unknown", "share of people without start-up results")
	f.Var((*shareFlag)(&testing.Lost), "contacts-lost", "share of contacts that go unrecorded")
	f.Var((*shareFlag)(&testing.FalsePositive), "false-positive", "chance that a clean pool reads positive")
	f.Var((*shareFlag)(&testing.FalseNegative), "false-negative", "chance that an infected pool reads negative")
	f.Float64Var(&testing.Scatter, "ct-scatter", testing.Scatter, "with --viral-loads, the standard deviation of a Ct")
	f.Float64Var(&testing.Mishaps, "mishaps", 0, "with --viral-loads, the "+mishapsHelp)
	return cmd
}

const mishapsHelp = "`rate` of slips, splashes, contaminated wells and swapped wells; at 1, one transfer in 100 goes astray"

func writeSimulation(cmd *cobra.Command, dir string, config simulate.Config, testing simulate.Testing) error {
	outbreak, err := simulate.NewOutbreak(config)
	if err != nil {
		return err
	}
	s, err := outbreak.Study(testing)
	if err != nil {
		return err
	}
	if err := cmd.Context().Err(); err != nil {
		return fmt.Errorf("stopped before writing anything: %w", err)
	}
	if err := study.Write(dir, append(s.Inputs(), s.Truth)...); err != nil {
		return err
	}
	cmd.PrintErrf("Wrote %s: %s, %s, %s from %s to %s; %.2f%% positive on a mean test day.\n",
		dir, phrase.Count(config.People, "person"), phrase.Count(len(s.Pools.GroupIDs), "pool"), phrase.Count(len(s.Rounds), "round"),
		s.Rounds[0], s.Rounds[len(s.Rounds)-1], 100*outbreak.Prevalence())
	if want := config.Prevalence; want > 0 && math.Abs(outbreak.Prevalence()-want) > want/10 {
		cmd.PrintErrf("warning: that is not close to the %.2f%% asked for; try other --people, --days or --immunity-days\n", 100*want)
	}
	return nil
}

// shareFlag is a flag that holds a share, written as 0.3 or 30%.
type shareFlag float64

func (s *shareFlag) Set(text string) error {
	number, percent := strings.CutSuffix(text, "%")
	if percent {
		number += "e-2" // dividing by 100 could miss the number that 0.0886 parses to
	}
	v, err := strconv.ParseFloat(number, 64)
	if err != nil || !(v >= 0 && v <= 1) {
		return errors.New("give a share from 0 to 1, or a percentage such as 2.5%")
	}
	*s = shareFlag(v)
	return nil
}
func (s *shareFlag) String() string { return fmt.Sprint(float64(*s)) }
func (s *shareFlag) Type() string   { return "share" }

// rangeFlag is a flag that holds one whole number or a range of them.
type rangeFlag struct{ least, most *int }

func (r rangeFlag) Set(text string) error {
	from, to, isRange := strings.Cut(text, "-")
	if !isRange {
		to = from
	}
	least, errFrom := strconv.Atoi(from)
	most, errTo := strconv.Atoi(to)
	if errFrom != nil || errTo != nil {
		return errors.New("give a whole number, or a range such as 8-19")
	}
	*r.least, *r.most = least, most
	return nil
}

func (r rangeFlag) String() string {
	if *r.least == *r.most {
		return strconv.Itoa(*r.least)
	}
	return fmt.Sprintf("%d-%d", *r.least, *r.most)
}
func (r rangeFlag) Type() string { return "N[-N]" }
