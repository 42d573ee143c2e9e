package main

import (
	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/internal/research/programme"
)

func newProgrammeExperiment() *cobra.Command {
	c, noContacts := programme.DefaultConfig(), false
	var f experimentFlags
	var then riskpools.Then
	var denoisers []string
	cmd := &cobra.Command{
		Use:   "programme",
		Short: "Count a screening programme's tests, pipetting and misses, beside Dorfman's",
		Long: `Run whole programmes on simulated outbreaks with viral loads and a qPCR lab: everyone
alone, Dorfman's pools and arrays at their best size, and gtpipe with each kind of
second stage. Whoever is found gives no more samples. It prints a table, and writes
a CSV file and a plot. The same flags give the same numbers.`,
		Example: `  gtpipe experiment programme
  gtpipe experiment programme --people 400 --prevalence 2% --every 7 --max-pool-size 10 --no-contacts
  gtpipe experiment programme --then follow-up --mishaps 1 --calibration
  gtpipe experiment programme --then follow-up --denoiser kinetics2,mine --plugins mine --seeds 10`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if cmd.Flags().Changed("then") {
				c.Thens = []riskpools.Then{then}
			}
			if len(denoisers) > 0 {
				c.Denoiser, c.OtherDenoisers = denoisers[0], denoisers[1:]
			}
			err = c.Validate()
			if err != nil {
				return usagef("%v", err)
			}
			c.Courses, err = readCourses(c.CoursesFrom)
			if err != nil {
				return err
			}
			c.Offline.Plugins, err = f.pluginsFor(cmd, denoisers)
			if err != nil {
				return err
			}
			return f.report(cmd, func(progress func(done, total int)) (experimentResult, error) {
				c.Contacts, c.Progress = !noContacts, progress
				return programme.Run(cmd.Context(), c)
			})
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.IntVar(&c.People, "people", c.People, "number of people")
	flags.Var((*shareFlag)(&c.Prevalence), "prevalence", "share of people with virus on a mean day, such as 2%")
	addCoursesFlag(cmd, &c.CoursesFrom)
	flags.IntVar(&c.Days, "days", c.Days, "length of the programme")
	flags.IntSliceVar(&c.Every, "every", c.Every, "`days` from one round to the next, repeated")
	flags.Var((*shareFlag)(&c.Absent), "absent", "share of people who are away in a round")
	flags.BoolVar(&noContacts, "no-contacts", false, "know the families, but not who met whom")
	addLabFlags(cmd, &c.Lab, &c.Scatter, &c.Mishaps)
	flags.BoolVar(&c.NoCts, "no-cts", false, "have the lab report only positive or negative")
	flags.Var(&then, "then", "run gtpipe with this second stage only")
	flags.Lookup("then").DefValue = "" // the default is all three
	flags.IntVar(&c.Pools, "pools", 0, "gtpipe's pools in a first stage (default the advised number)")
	flags.StringSliceVar(&denoisers, "denoiser", nil, denoisersHelp)
	flags.BoolVar(&c.ClearByTest, "clear-by-test", false, "have gtpipe call nobody negative unless one of their pools, or their own test, was negative")
	flags.BoolVar(&c.Calibration, "calibration", false, "also compare gtpipe's probabilities after the first stage with the truth")
	flags.Uint64Var(&c.Seed, "seed", c.Seed, "the first seed")
	flags.IntVar(&c.Seeds, "seeds", c.Seeds, "number of outbreaks to add up")
	f.addOutput(cmd)
	return cmd
}
