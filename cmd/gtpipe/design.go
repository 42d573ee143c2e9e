package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/maths/fixedpools"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/plugins/host"
)

type designFlags struct {
	log, people, present, out string
	date                      dayFlag
	pools                     int
	limits                    fixedpools.Limits
	seed, at                  uint64
	json, followUp            bool
	then                      riskpools.Then
	bench                     benchFlags
	plugins                   pluginFlags
	read                      table.Options
}

func newDesignCommand() *cobra.Command {
	var f designFlags
	cmd := &cobra.Command{
		Use:   "design (--log LOG --date DATE | --people N|FILE --pools M)",
		Short: "Say who goes into which pool",
		Long: `With --log, design plans a round from what the cohort's log knows of each
person's risk on that date. Planned pools need far fewer tests than fixed ones.
--then says what can follow the round, and the plan is for the fewest tests in all.
Once the round is decoded, --follow-up gives more pools of the samples in doubt:
add them to the date's pools, and their results revise its calls.

With --people, it makes a fixed design that needs no history: a Kirkman design
where there is one, and otherwise an even one with little overlap.`,
		Example: `  gtpipe design --log school.log --date 2026-01-18 --max-pool-size 16 --then follow-up
  gtpipe design --log school.log --date 2026-01-17 --follow-up
  gtpipe design --people 1000 --pools 300 > pools.csv
  gtpipe design --people people.csv --pools 48 --worklist worklist.csv --plate-map plates.html`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.log, "log", "", "plan from the cohort's log `file`")
	flags.Var(&f.date, "date", "date of the round")
	flags.StringVar(&f.people, "people", "", "a number of people, or a `file` that lists them")
	flags.IntVar(&f.pools, "pools", 0, "`number` of pools; with --log, the advised number if left out")
	flags.IntVar(&f.limits.PoolSize, "max-pool-size", 0, "most `samples` in one pool (default the log's setting)")
	flags.IntVar(&f.limits.PerPerson, "max-pools-per-person", 0, "most `pools` that one sample goes into (default the log's setting, or as suits)")
	flags.Var(&f.then, "then", "with --log, what can follow the round")
	flags.BoolVar(&f.followUp, "follow-up", false, "with --log, plan more pools for a round that is decoded")
	flags.StringVar(&f.present, "present", "", "with --log, a `file` that lists who can give a sample (default everyone)")
	flags.Uint64Var(&f.seed, "seed", 1, "seed of the random choices")
	flags.Uint64Var(&f.at, "at", 0, "with --log, plan from the log as it stood after this `event`")
	flags.StringVar(&f.out, "out", "", "write the pools to this `file`, not to standard output")
	flags.BoolVar(&f.json, "json", false, "with --log, print the plan and who is left out as JSON")
	f.bench.add(cmd)
	f.plugins.add(cmd)
	addReadFlags(cmd, &f.read, "start-date", "group", "sample-date", "layout", "ct-cutoff", "target", "pool-from", "internal-control", "negative-control", "positive-control", "failed-control")
	cmd.MarkFlagsOneRequired("log", "people")
	for _, planned := range []string{"log", "present", "at", "json", "then", "follow-up"} {
		cmd.MarkFlagsMutuallyExclusive("people", planned)
	}
	for _, first := range []string{"pools", "present", "then"} {
		cmd.MarkFlagsMutuallyExclusive("follow-up", first)
	}
	return cmd
}

func (f *designFlags) run(cmd *cobra.Command) error {
	switch {
	case f.pools < 1 && (f.people != "" || cmd.Flags().Changed("pools")):
		return usagef("--pools must be at least 1")
	case f.limits.PoolSize < 0 || f.limits.PerPerson < 0:
		return usagef("a limit must not be negative")
	case f.people == "" && f.date == 0 && !f.followUp:
		return usagef("missing --date DATE")
	}
	var pools *input.Table
	var plan *planner.Plan
	var err error
	if f.people != "" {
		pools, err = f.fixed(cmd)
	} else if plan, err = f.planned(cmd); err == nil {
		pools = plan.Table
	}
	if err != nil {
		return err
	}
	if err := f.bench.write(cmd, pools); err != nil {
		return err
	}
	return writeOutput(cmd, f.out, func(w io.Writer) error {
		if f.json {
			return printJSON(w, plan)
		}
		return table.Write(w, pools)
	})
}

func (f *designFlags) fixed(cmd *cobra.Command) (*input.Table, error) {
	var ids []string
	if n, err := strconv.Atoi(f.people); err != nil {
		if ids, err = f.readIDs(cmd, f.people); err != nil {
			return nil, err
		}
	} else if n < 1 || n > input.MaxPeople {
		return nil, usagef("--people must be from 1 to %d", input.MaxPeople)
	} else {
		for i := range n {
			ids = append(ids, fmt.Sprint("p", i+1))
		}
	}
	d, err := fixedpools.FixedWithin(len(ids), f.pools, f.seed, f.limits)
	if err != nil {
		return nil, err
	}
	cmd.PrintErrf("%s design: %s in %s, each in up to %d; two people share at most %s\n",
		d.Construction, phrase.Count(len(ids), "person"), phrase.Count(len(d.Members), "pool"), d.PerPerson, phrase.Count(d.Overlap, "pool"))
	printWarnings(cmd, d.Warnings(f.limits))
	return d.Table(ids, input.Day(f.date))
}

func (f *designFlags) planned(cmd *cobra.Command) (*planner.Plan, error) {
	req := planner.Request{Date: input.Day(f.date), Pools: f.pools, MaxPoolSize: f.limits.PoolSize, MaxPoolsPerPerson: f.limits.PerPerson, Seed: f.seed, Then: f.then, FollowUp: f.followUp}
	config, err := f.plugins.config(cmd)
	if err != nil {
		return nil, err
	}
	log, err := eventlog.OpenReadOnly(f.log)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	view, plugins := log.View(), host.New(config)
	defer plugins.Close()
	if f.at > view.Seq() {
		return nil, fmt.Errorf("%s has only %d events", f.log, view.Seq())
	}
	err = offline.Inform(&f.read, view)
	if err == nil && f.present != "" {
		req.Present, err = f.readIDs(cmd, f.present)
	}
	if err != nil {
		return nil, err
	}
	plan, err := planner.Make(cmd.Context(), view.At(cmp.Or(f.at, view.Seq())), plugins, req)
	if err != nil {
		return nil, err
	}
	printLeftOut(cmd, plan.LeftOut)
	printWarnings(cmd, plan.Warnings)
	if f.followUp {
		cmd.PrintErrf("%s in doubt in %s, in %s; --at %d --seed %d gives this plan again\n",
			phrase.Count(len(plan.Table.PersonIDs), "sample"), phrase.Round(plan.Date), phrase.Count(len(plan.Pools), "follow-up pool"), plan.Head.Seq, plan.Seed)
		return plan, nil
	}
	cmd.PrintErrf("%s in %s for %s, %d left out; %s advised; --at %d --seed %d gives this plan again\n",
		phrase.Count(len(plan.Table.PersonIDs), "person"), phrase.Count(len(plan.Pools), "pool"), plan.Date, len(plan.LeftOut), phrase.Count(plan.Advised, "pool"), plan.Head.Seq, plan.Seed)
	return plan, nil
}

func printLeftOut(cmd *cobra.Command, leftOut []planner.LeftOut) {
	away := map[string][]string{}
	for _, out := range leftOut {
		if out.Reason == riskpools.NotPresent || out.Reason == planner.NoSample {
			away[out.Reason] = append(away[out.Reason], out.Person)
		} else {
			cmd.PrintErrf("left out: %s: %s\n", out.Person, out.Reason)
		}
	}
	for _, reason := range []string{riskpools.NotPresent, planner.NoSample} {
		if len(away[reason]) > 0 {
			cmd.PrintErrf("left out: %s: %s\n", phrase.IDs(away[reason]), reason)
		}
	}
}

// readIDs returns the distinct people of a list, in its order.
func (f *designFlags) readIDs(cmd *cobra.Command, path string) ([]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	f.read.OnlyPresent = true
	people, report, err := table.Read(file, path, input.People, f.read)
	if err != nil {
		return nil, err
	}
	cmd.PrintErrln(report)
	if people.Len() == 0 {
		return nil, input.Errorf(path, 0, "it lists nobody")
	}
	return people.PersonIDs, nil
}
