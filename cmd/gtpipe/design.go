package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/cohort/roster"
	"github.com/gtpipe/gtpipe/internal/files/table"
	"github.com/gtpipe/gtpipe/internal/maths/fixedpools"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/internal/service/fileoptions"
	"github.com/gtpipe/gtpipe/internal/service/planning"
	"github.com/gtpipe/gtpipe/plugins/host"
)

type designFlags struct {
	log, people, present, out string
	date                      dayFlag
	at                        uint64
	json                      bool
	invite                    inviteFlags
	options                   *planning.Options
	bench                     benchFiles
	plugins                   pluginFlags
	read                      table.Options
}

func newDesignCommand() *cobra.Command {
	f := designFlags{options: planning.NewOptions()}
	cmd := &cobra.Command{
		Use:   "design (--log LOG --date DATE | --people N|FILE --pools M)",
		Short: "Say who goes into which pool",
		Long: `With --log, design plans a round from what the cohort's log knows of each
person's risk on that date. Planned pools need far fewer tests than fixed ones.
--then says what can follow the round, and the plan is for the least cost in all.
It says how many tests and transfers it expects, beside Dorfman's method.
Once the round is decoded, --follow-up gives more pools of the samples in doubt:
add them to the date's pools, and their results revise its calls.

If the cohort has a budget (gtpipe run --tests-per-week), design first chooses whom
to sample, so as to prevent the most infections, and pools only those people. It
logs the choice as the date's invitation, which gtpipe invitations lists.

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
	flags.StringVar(&f.present, "present", "", "with --log, a `file` that lists who can give a sample (default everyone)")
	flags.Uint64Var(&f.at, "at", 0, "with --log, plan from the log as it stood after this `event`")
	flags.StringVar(&f.out, "out", "", "write the pools to this `file`, not to standard output")
	flags.BoolVar(&f.json, "json", false, "with --log, print the plan and who is left out as JSON")
	f.invite.add(cmd)
	f.bench.add(cmd)
	f.plugins.add(cmd)
	addReadFlags(cmd, &f.read, "start-date", "group", "sample-date", "layout", "ct-cutoff", "target", "pool-from", "internal-control", "negative-control", "positive-control", "failed-control")
	cmd.MarkFlagsOneRequired("log", "people")
	for _, needsLog := range []string{"log", "present", "at", "json", "dry-run"} {
		cmd.MarkFlagsMutuallyExclusive("people", needsLog)
	}
	addPlanFlags(cmd, f.options)
	cmd.MarkFlagsMutuallyExclusive(planning.FollowUp, "present")
	return cmd
}

// addPlanFlags gives the command a flag for each option of a plan. The command must have the flag --people already.
func addPlanFlags(cmd *cobra.Command, options *planning.Options) {
	flags := cmd.Flags()
	table := slices.DeleteFunc(options.Table(), func(o planning.Option) bool { return o.RouteOnly })
	for _, o := range table {
		help := o.Help
		if o.NeedsLog {
			help = "with --log, " + help
		}
		switch {
		case o.Count != nil:
			flags.IntVar(o.Count, o.Name, *o.Count, help)
		case o.Seed != nil:
			flags.Uint64Var(o.Seed, o.Name, *o.Seed, help)
		case o.Switch != nil:
			flags.BoolVar(o.Switch, o.Name, *o.Switch, help)
		case o.Choice != nil:
			flags.Var(o.Choice, o.Name, help)
		default:
			flags.Func(o.Name, help, o.Amount)
		}
	}
	for _, o := range table {
		if o.NeedsLog {
			cmd.MarkFlagsMutuallyExclusive("people", o.Name)
		}
		if o.FirstStageOnly {
			cmd.MarkFlagsMutuallyExclusive(planning.FollowUp, o.Name)
		}
	}
}

func (f *designFlags) run(cmd *cobra.Command) error {
	switch {
	case f.options.Pools < 1 && (f.people != "" || cmd.Flags().Changed("pools")):
		return usagef("--pools must be at least 1")
	case f.options.MaxPoolSize < 0 || f.options.MaxPoolsPerPerson < 0:
		return usagef("a limit must not be negative")
	case f.people == "" && f.date == 0 && !f.options.FollowUp:
		return usagef("missing --date DATE")
	}
	var pools *input.Table
	var plan *planner.Plan
	var err error
	if f.people != "" {
		pools, err = f.fixed(cmd)
	} else {
		plan, err = f.planned(cmd)
	}
	if err != nil {
		return err
	}
	if plan != nil {
		pools = plan.Table
	}
	// A path that cannot be written must be refused before the invitation is logged.
	err = checkOutput(f.out)
	if err != nil {
		return err
	}
	err = f.bench.write(cmd, pools, f.options.Bench)
	if err != nil {
		return err
	}
	if plan != nil && f.at == 0 {
		err = f.invite.log(cmd, f.log, plan)
		if err != nil {
			return err
		}
	}
	return writeOutput(cmd, f.out, func(w io.Writer) error {
		if f.json {
			return printJSON(w, plan)
		}
		return table.Write(w, pools)
	})
}

// namedPeople returns the ids that --people stands for: p1 to pN for a number N, or else the ids in a file.
func (f *designFlags) namedPeople(cmd *cobra.Command) ([]string, error) {
	n, err := strconv.Atoi(f.people)
	if err != nil {
		return f.readIDs(cmd, f.people)
	}
	if n < 1 || n > input.MaxPeople {
		return nil, usagef("--people must be from 1 to %d", input.MaxPeople)
	}
	ids := make([]string, n)
	for i := range ids {
		ids[i] = fmt.Sprint("p", i+1)
	}
	return ids, nil
}

func (f *designFlags) fixed(cmd *cobra.Command) (*input.Table, error) {
	ids, err := f.namedPeople(cmd)
	if err != nil {
		return nil, err
	}
	limits := fixedpools.Limits{PoolSize: f.options.MaxPoolSize, PerPerson: f.options.MaxPoolsPerPerson}
	d, err := fixedpools.FixedWithin(len(ids), f.options.Pools, f.options.Seed, limits)
	if err != nil {
		return nil, err
	}
	cmd.PrintErrf("%s design: %s in %s, each in up to %d; two people share at most %s\n",
		d.Construction, phrase.Count(len(ids), "person"), phrase.Count(len(d.Members), "pool"), d.PerPerson, phrase.Count(d.Overlap, "pool"))
	printWarnings(cmd, d.Warnings(limits)...)
	return d.Table(ids, input.Day(f.date))
}

func (f *designFlags) planned(cmd *cobra.Command) (*planner.Plan, error) {
	req := f.options.Request
	req.Date = input.Day(f.date)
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
	err = fileoptions.Inform(&f.read, view)
	if err == nil && f.present != "" {
		f.read.PresentOn = req.Date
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
	printWarnings(cmd, plan.WarningDetails...)
	printChoice(cmd, plan.Choice)
	printExpected(cmd, plan.Expected)
	if f.options.FollowUp {
		cmd.PrintErrf("%s in doubt in %s, in %s; --at %d --seed %d gives this plan again\n",
			phrase.Count(len(plan.Table.PersonIDs), "sample"), phrase.Round(plan.Date), phrase.Count(len(plan.Pools), "follow-up pool"), plan.Head.Seq, plan.Seed)
		return plan, nil
	}
	cmd.PrintErrf("%s in %s for %s, %d left out; %s advised; --at %d --seed %d gives this plan again\n",
		phrase.Count(len(plan.Table.PersonIDs), "person"), phrase.Count(len(plan.Pools), "pool"), plan.Date, len(plan.LeftOut), phrase.Count(plan.Advised, "pool"), plan.Head.Seq, plan.Seed)
	return plan, nil
}

// commonReasons are the reasons for being left out that get one line for all their people.
var commonReasons = []string{
	riskpools.NotPresent, planner.NoSample, roster.NoConsent, budget.NotChosen.Text(), budget.Resting.Text(), budget.NothingToSpend.Text(),
}

func printLeftOut(cmd *cobra.Command, leftOut []planner.LeftOut) {
	away := map[string][]string{}
	for _, out := range leftOut {
		if slices.Contains(commonReasons, out.Reason) {
			away[out.Reason] = append(away[out.Reason], out.Person)
		} else {
			cmd.PrintErrf("left out: %s: %s\n", out.Person, out.Reason)
		}
	}
	for _, reason := range commonReasons {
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
	people, report, err := table.Read(cmd.Context(), file, path, input.People, f.read)
	if err != nil {
		return nil, err
	}
	cmd.PrintErrln(report)
	if people.Len() == 0 {
		return nil, input.Errorf(path, 0, "it lists nobody")
	}
	return people.PersonIDs, nil
}
