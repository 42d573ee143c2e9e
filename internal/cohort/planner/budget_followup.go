package planner

import (
	"context"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/budget"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/maths/followup"
	"github.com/gtpipe/gtpipe/internal/maths/sampling"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/warning"
)

// keepToBudget limits a decoded round's follow-up to the tests that the week has left. A case is then worth
// as many tests as would prevent the same spread elsewhere, so a case near the end of an infection is not chased.
func (p *Plan) keepToBudget(ctx context.Context, view eventlog.View, plugins *host.Host, r *round.Round, req Request, ask *followup.Request) error {
	ledger, err := budget.ReadLedger(view, r.Date, sampling.Days)
	if err != nil {
		return err
	}
	week, err := ledger.Week()
	if err != nil {
		return err
	}
	// With nothing left this sets no limit. cutToBudget then says how many pools would have been needed.
	ask.MostTests = leftOf(week.Tests)
	p.Choice = &Choice{Week: week, AllowedTests: new(ask.MostTests), AllowedSamples: new(0), Invited: []Invited{}}
	p.Warn(warnOfOverspending(week)...)
	history, err := ledger.History(r.People)
	if err != nil {
		return err
	}
	_, process, err := round.Prepare(ctx, view, r.Date, plugins)
	if err != nil {
		return err
	}
	prior, err := process.Open(ctx, r.Side)
	if err != nil {
		return err
	}
	lab, shape := newLab(r, req), round.ShapeOf(process.Shape())
	outlook, err := outlookOf(ctx, process, prior, history, &lab)
	if err != nil {
		return err
	}
	days, today := testWeek(r.Settings.Budget, r.Date)
	total := 0.0
	for i, value := range sampling.Values(forSampling(outlook), &lab, days, today) {
		if ask.Sampled[i] {
			total += float64(value)
		}
	}
	ask.WorthOf = sampling.NewSecondStageWorth(forSampling(outlook), prior, &shape, days, today, total, len(r.PoolIDs)).Of
	for level := range ask.Worth {
		ask.Worth[level] = sampling.MostWorth
	}
	return nil
}

// cutToBudget returns as many of a follow-up's pools as the budget allows, and warns if that is not all of them.
func (p *Plan) cutToBudget(pools [][]uint32) [][]uint32 {
	if p.Choice == nil || len(pools) <= *p.Choice.AllowedTests {
		return pools
	}
	allowed := *p.Choice.AllowedTests
	p.Warn(warning.New(warning.FollowUpCutShort, warning.Subjects{Dates: []input.Day{p.Date}},
		"%s needs %s, but the week's budget has only %s left", phrase.Round(p.Date), phrase.Count(len(pools), "follow-up pool"), phrase.Count(allowed, "test")))
	return pools[:allowed]
}
