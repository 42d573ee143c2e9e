package planner

import (
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/plugins/sdk"
	"github.com/gtpipe/gtpipe/warning"
)

// checkEarlierRounds warns of earlier rounds whose inputs the plan's priors do not take into account.
func checkEarlierRounds(view eventlog.View, date input.Day) ([]warning.Warning, error) {
	var warnings []warning.Warning
	lastDecided := cohort.Previous(view, date).Date
	for _, earlier := range cohort.DatesWith(view, input.Results, input.FirstDay, date-1) {
		_, hasNews := round.Touched(view, earlier)
		if !hasNews && cohort.Outcome(view, earlier).Type == eventlog.TypeDecision {
			continue
		}
		status, err := round.ReadStatus(view, earlier)
		if err != nil {
			return nil, err
		}
		// An incomplete round before the last decided round was given up long ago, and gets no warning.
		if earlier >= lastDecided || status.State == cohort.Pending {
			warnings = append(warnings, warning.New(warning.RoundNotDecoded, warning.Subjects{Dates: []input.Day{earlier}},
				"%s is %s, so this plan does not take all its inputs into account", phrase.Round(earlier), status.State))
		}
	}
	return warnings, nil
}

// checkRequest warns of what looks like a slip in the request. strangers are the
// people who are given as present, and whom the log does not know.
func checkRequest(view eventlog.View, r *round.Round, strangers []string) []warning.Warning {
	var warnings []warning.Warning
	aboutDate := warning.Subjects{Dates: []input.Day{r.Date}}
	if len(view.InForce(input.Pools, r.Date)) > 0 {
		warnings = append(warnings, warning.New(warning.HasPoolsAlready, aboutDate,
			"%s has pools already; these would have to replace them", phrase.Round(r.Date)))
	}
	if len(strangers) > 0 {
		w := warning.New(warning.PresentButUnknown, warning.Subjects{People: strangers}, "present, but not known to the log: %s", phrase.IDs(strangers))
		warnings = append(warnings, w.Plainly("present, but not on the list of people: %s", phrase.IDs(strangers)))
	}
	if r.Previous != nil && r.Date-r.Previous.Date > sdk.MaxDays {
		warnings = append(warnings, warning.New(warning.LongAfterLastRound, aboutDate,
			"%s is %d days after the last round; check the date", r.Date, r.Date-r.Previous.Date))
	}
	return append(warnings, checkPrevalence(r)...)
}

// checkPrevalence warns if a cohort's first plan rests on a prevalence that nobody has stated.
func checkPrevalence(r *round.Round) []warning.Warning {
	const name = "prevalence"
	_, isStated := r.Settings.Params[name]
	everybodyHasRisk := r.Side.Risk != nil && slices.Min(r.Side.Risk) >= 0
	if r.Previous != nil || isStated || everybodyHasRisk {
		return nil
	}
	for _, param := range r.Denoiser.GetParams() {
		if param.GetName() == name {
			const assumes = "this first plan assumes that %.3g%% of people are infected, and takes more tests than it needs to if that is far off; "
			percent := 100 * param.GetValue()
			w := warning.New(warning.AssumedPrevalence, warning.Subjects{}, assumes+"say what you expect, as in gtpipe run --prevalence 1%%", percent)
			return []warning.Warning{w.Plainly(assumes+"say what you expect under Settings", percent)}
		}
	}
	return nil
}

// warnOfSimplePools warns if a cohort's first plan has samples whose only pool is shared, and so counts on Cts that nobody has seen yet.
func (p *Plan) warnOfSimplePools(r *round.Round) {
	if r.Previous != nil || !r.HasLevels() {
		return
	}
	poolsOf := map[string]int{}
	for _, pool := range p.Pools {
		for _, person := range pool.People {
			poolsOf[person]++
		}
	}
	isSimple := func(pool Pool) bool {
		return len(pool.People) > 1 && slices.ContainsFunc(pool.People, func(person string) bool { return poolsOf[person] == 1 })
	}
	if slices.ContainsFunc(p.Pools, isSimple) {
		const text = "these pools count on results with Cts, and would miss cases without them; if the lab reports only positive or negative, "
		w := warning.New(warning.CountsOnCts, warning.Subjects{}, text+"run gtpipe run --decoder gamp and plan again")
		p.Warn(w.Plainly(text + "choose the decoder gamp under Settings and plan again"))
	}
}

// warnOfLimits warns if the pools go beyond the lab's limits, as a request with limits of its own can make them.
func (p *Plan) warnOfLimits(lab input.Lab) {
	largest, mostPools, poolsOf := 0, 0, map[string]int{}
	for _, pool := range p.Pools {
		largest = max(largest, len(pool.People))
		for _, person := range pool.People {
			poolsOf[person]++
			mostPools = max(mostPools, poolsOf[person])
		}
	}
	aboutDate := warning.Subjects{Dates: []input.Day{p.Date}}
	if lab.MaxPoolSize > 0 && largest > lab.MaxPoolSize {
		p.Warn(warning.New(warning.BeyondLabLimit, aboutDate,
			"the largest pool holds %d samples, but the lab's limit is %d; such a pool may miss a weak positive", largest, lab.MaxPoolSize))
	}
	if lab.MaxPoolsPerPerson > 0 && mostPools > lab.MaxPoolsPerPerson {
		p.Warn(warning.New(warning.BeyondLabLimit, aboutDate,
			"a sample goes into %d pools, but the lab's limit is %d; a tube may not hold enough", mostPools, lab.MaxPoolsPerPerson))
	}
}

// warnOfRemainingRetests warns of the people whom a decision calls for a retest that they still await.
func (p *Plan) warnOfRemainingRetests(d *cohort.Decision, list *cases.List) {
	var waiting []string
	for i, call := range d.UnpackCalls() {
		if call == calls.Retest && list.WhyNoRetest(d.People[i], d.Date) == "" {
			waiting = append(waiting, d.People[i])
		}
	}
	switch {
	case len(waiting) > 0 && p.Choice != nil:
		p.Warn(warning.New(warning.RetestsRemain, warning.Subjects{People: waiting, Dates: []input.Day{d.Date}},
			"the budget has no further pool to spare, but the call is still retest for %s: %s. The next test day favours them for a new sample",
			phrase.Count(len(waiting), "person"), phrase.IDs(waiting)))
	case len(waiting) > 0:
		p.Warn(warning.New(warning.RetestsRemain, warning.Subjects{People: waiting, Dates: []input.Day{d.Date}},
			"no further pool is worth its test, but the call is still retest for %s: %s. Test them one by one, or decide against a retest",
			phrase.Count(len(waiting), "person"), phrase.IDs(waiting)))
	}
}
