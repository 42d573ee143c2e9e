package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/research/prevention"
)

// budgetFlags are the flags of experiment budget. The fields beside config are the flags that config has in another form.
type budgetFlags struct {
	experimentFlags
	config                            prevention.Config
	tests, samples                    []int
	testDays                          input.Weekdays
	noContacts, noFamilies, noDorfman bool
}

func newBudgetExperiment() *cobra.Command {
	f := budgetFlags{config: prevention.DefaultConfig(), testDays: input.MondayToFriday}
	cmd := &cobra.Command{
		Use:   "budget",
		Short: "Count the infections that screening on a budget prevents, beside Dorfman's",
		Long: `Simulate outbreaks day by day, in which whoever is found stays at home. gtpipe, and
Dorfman's pools with and without contact tracing, each choose whom to sample within
the same weekly budget. It prints the share of infections that each prevents and what
each spends, and writes CSV files and a plot. The same flags give the same numbers.`,
		Example: `  gtpipe experiment budget --people 400 --tests-per-week 30,60,120
  gtpipe experiment budget --tests-per-week 150 --samples-per-week 600 --test-days mon,wed,fri --no-contacts
  gtpipe experiment budget --tests-per-week 150 --denoiser kinetics2,mine --plugins mine --seeds 20`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	c, community, flags := &f.config, &f.config.Community, cmd.Flags()
	flags.SortFlags = false
	flags.IntVar(&community.People, "people", community.People, "number of people")
	flags.IntSliceVar(&f.tests, "tests-per-week", nil, "`numbers` of tests a week for all the people, one for each budget (default 8, 15 and 30 per 100 people)")
	flags.IntSliceVar(&f.samples, "samples-per-week", nil,
		fmt.Sprintf("`numbers` of samples a week: one for all budgets or one for each, with 0 for no limit (default %d times the tests)", prevention.SamplesPerTest))
	flags.Var(&f.testDays, "test-days", "the `days` on which samples are taken")
	flags.IntVar(&c.Weeks, "weeks", c.Weeks, "length of the programme")
	flags.StringSliceVar(&c.Denoisers, "denoiser", nil, denoisersHelp)
	flags.BoolVar(&f.noDorfman, "no-dorfman", false, "run only gtpipe")

	flags.IntVar(&community.ClassSize, "class-size", community.ClassSize, "most `people` in a class, or 0 for no classes")
	flags.BoolVar(&f.noFamilies, "no-families", false, "have nobody share a home with another of the people")
	flags.Float64Var(&community.Meetings, "meetings", community.Meetings, "mean `number` of people whom a person meets on a weekday")
	flags.Var((*shareFlag)(&community.Recorded), "recorded", "share of meetings that are recorded as contacts")
	flags.BoolVar(&f.noContacts, "no-contacts", false, "record no meetings, like --recorded 0")
	flags.Var((*shareFlag)(&community.Absent), "absent", "share of people who are away on a day")
	flags.Float64Var(&community.Hazards.Scale, "spread", community.Hazards.Scale, "`factor` on all four hazards")
	flags.Float64Var(&community.Hazards.Home, "home-hazard", community.Hazards.Home, "daily `hazard` from a fully infectious person to each relative")
	flags.Float64Var(&community.Hazards.Meeting, "meeting-hazard", community.Hazards.Meeting, "the same `hazard` to each person met")
	flags.Float64Var(&community.Hazards.Class, "class-hazard", community.Hazards.Class, "the same `hazard` shared among the class")
	flags.Float64Var(&community.Hazards.Anywhere, "anywhere-hazard", community.Hazards.Anywhere, "the same `hazard` shared among everybody")
	flags.Var((*shareFlag)(&community.Imports), "imports", "a person's daily chance of infection from outside")
	flags.Var((*shareFlag)(&community.Symptoms), "symptoms", "share of the infected who fall ill and test at home")
	flags.Var((*shareFlag)(&community.Colds), "colds", "a person's daily chance of testing at home for another illness")
	flags.IntVar(&community.IsolationDays, "isolation-days", community.IsolationDays, "`days` from a positive sample to the first day back")
	addCoursesFlag(cmd, &c.CoursesFrom)

	addLabFlags(cmd, &c.Lab, &c.Scatter, &c.Mishaps)
	flags.Uint64Var(&c.Seed, "seed", c.Seed, "the first seed")
	flags.IntVar(&c.Seeds, "seeds", c.Seeds, "number of outbreaks")
	f.addOutput(cmd)
	return cmd
}

func (f *budgetFlags) run(cmd *cobra.Command) (err error) {
	c := f.config
	if f.noContacts && cmd.Flags().Changed("recorded") {
		return usagef("--no-contacts cannot go with --recorded")
	}
	if f.noContacts {
		c.Community.Recorded = 0
	}
	c.Community.Families, c.Dorfman = !f.noFamilies, !f.noDorfman
	c.Budgets, err = f.budgets()
	if err != nil {
		return err
	}
	err = c.Validate()
	if err != nil {
		return usagef("%v", err)
	}
	c.Community.Courses, err = readCourses(c.CoursesFrom)
	if err != nil {
		return err
	}
	c.Offline.Plugins, err = f.pluginsFor(cmd, c.Denoisers)
	if err != nil {
		return err
	}
	return f.report(cmd, func(progress func(done, total int)) (experimentResult, error) {
		c.Progress = progress
		return prevention.Run(cmd.Context(), c)
	})
}

// budgets pairs each number of tests with its number of samples.
func (f *budgetFlags) budgets() ([]input.Budget, error) {
	tests := f.tests
	if len(tests) == 0 {
		tests = prevention.UsualTests(f.config.Community.People)
	}
	if len(f.samples) > 1 && len(f.samples) != len(tests) {
		return nil, usagef("--samples-per-week has %d numbers and --tests-per-week has %d; give one number of samples, or one for each budget", len(f.samples), len(tests))
	}
	budgets := make([]input.Budget, len(tests))
	for k := range budgets {
		budgets[k] = input.Budget{TestsPerWeek: tests[k], SamplesPerWeek: prevention.SamplesPerTest * tests[k], TestDays: f.testDays}
		if len(f.samples) > 0 {
			budgets[k].SamplesPerWeek = f.samples[k%len(f.samples)]
		}
	}
	return budgets, nil
}
