// Package demo shows on simulated outbreaks what gtpipe gains, and at what price.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"text/tabwriter"

	"golang.org/x/sync/errgroup"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/cohort/planner"
	"github.com/gtpipe/gtpipe/internal/research/closedloop"
	"github.com/gtpipe/gtpipe/internal/research/score"
	"github.com/gtpipe/gtpipe/internal/research/simulate"
	"github.com/gtpipe/gtpipe/internal/service/offline"
	"github.com/gtpipe/gtpipe/plugins/host"
)

const (
	people     = 1000
	days       = 14
	prevalence = 0.06
)

// trial is one way of testing the outbreak, and how it did.
type trial struct {
	denoiser, knows string
	pools           int
	planned         bool

	scores   *score.Report
	replayed *replay.Report
}

// Run writes how many infections gtpipe prevents on a budget, and how many tests it saves when
// everybody is screened, both beside Dorfman's pools. It then compares the paper's methods.
// outbreaks is the number of outbreaks on a budget.
func Run(ctx context.Context, w io.Writer, outbreaks int, config offline.Config) error {
	err := onABudget(ctx, w, outbreaks, config)
	if err != nil {
		return err
	}
	err = againstDorfman(ctx, w, config)
	if err != nil {
		return err
	}
	settings := simulate.DefaultConfig()
	settings.People, settings.Days, settings.Prevalence = people, days, prevalence
	outbreak, err := simulate.NewOutbreak(settings)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "The paper's idealised world, where a case is plainly positive for 14 days and pools do not dilute.\nA simulated outbreak: %d people, %.1f%% of them infected. After %d days of individual\ntests they are tested in pools for %d days.\n\n",
		people, 100*outbreak.Prevalence(), simulate.DefaultTesting().StartUp, days)
	trials := []trial{
		{denoiser: "bernoulli", knows: "nothing", pools: 150},
		{denoiser: "family", knows: "families", pools: 150},
		{denoiser: "ct", knows: "contacts", pools: 150},
		{denoiser: "seir", knows: "both, and history", pools: 150},
		{denoiser: "ct", knows: "contacts", pools: 375},
		{denoiser: "seir", knows: "both, and history", pools: 75, planned: true},
		{denoiser: "seir", knows: "both, and history", pools: 150, planned: true},
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range trials {
		group.Go(func() error { return trials[i].run(groupCtx, outbreak, config, i == len(trials)-1) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return report(w, trials)
}

func (t *trial) run(ctx context.Context, outbreak *simulate.Outbreak, config offline.Config, thenReplay bool) (err error) {
	testing, settings := simulate.DefaultTesting(), input.DefaultSettings()
	testing.Pools, settings.Denoiser = t.pools, t.denoiser
	study, err := outbreak.Study(testing)
	if err != nil {
		return err
	}
	c, err := offline.Scratch(config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	if t.planned {
		err = t.planAndTest(ctx, c, study, config.Plugins)
	} else {
		err = c.Feed(ctx, &settings, study.Inputs()...)
	}
	if err != nil {
		return err
	}
	rounds, err := c.Calls()
	if err != nil {
		return err
	}
	if t.scores, err = score.Calls(rounds, study.Truth, calls.Thresholds{}); err == nil && thenReplay {
		t.replayed, err = replay.Run(ctx, c.Log.View(), config.Plugins, replay.Options{})
	}
	return err
}

func (t *trial) planAndTest(ctx context.Context, c *offline.Cohort, study *simulate.Study, plugins host.Config) error {
	if err := c.Feed(ctx, nil, study.People, study.Contacts, study.Status); err != nil {
		return err
	}
	loop := closedloop.Loop{Cohort: c, Plugins: host.New(plugins), Lab: study.Lab.Results}
	defer loop.Plugins.Close()
	for _, date := range study.Rounds {
		if err := loop.Round(ctx, planner.Request{Date: date, Pools: t.pools, Seed: uint64(date), NobodyIsolates: true}); err != nil {
			return err
		}
	}
	return nil
}

func report(w io.Writer, trials []trial) error {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "denoiser\tknows\ttests a day\ttotal error\tcases missed\tfalse alarms")
	for _, t := range trials {
		pools := "fixed"
		if t.planned {
			pools = "planned"
		}
		fmt.Fprintf(table, "%s\t%s\t%3d %s\t%.3f\t%4.1f%%\t%4.1f%%\n", t.denoiser, t.knows, t.pools, pools,
			t.scores.TotalError, 100*t.scores.Retest.FNR, 100*t.scores.Retest.FPR)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	replayed := trials[len(trials)-1].replayed
	fmt.Fprintf(w, `
Total error is FPR + FNR at the best threshold, which takes the truth to find. The
last two columns are FNR and FPR at the default one, from which people are retested.

Replaying the last row's log: %s

Try next:
  gtpipe demo --serve                            the daemon's page, on a simulated cohort
  gtpipe experiment budget                       the first table for three budgets, in some minutes
  gtpipe experiment programme --people 400       tests saved in your own programme
  gtpipe simulate study                          write a study folder, to see the files
  gtpipe run study --log study.log --out calls.csv
  gtpipe explain study.log p1                    why that call?
  gtpipe design --log study.log --date 2026-03-04 --pools 150
  gtpipe plugin new mine                         write a denoiser of your own
`, replayed.Summary())
	if replayed.Verdict != replay.Identical {
		return errors.New("the replay did not agree with the log")
	}
	return nil
}
