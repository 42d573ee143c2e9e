package round

import (
	"context"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// LoggedWarnings returns a decision's warnings as the log has them. The log keeps
// only a warning's code and text, so the round's date is the only subject.
func LoggedWarnings(date input.Day, d *eventlog.Decision) []warning.Warning {
	warnings := []warning.Warning{}
	for _, w := range d.GetWarnings() {
		warnings = append(warnings, warning.New(warning.Code(w.GetCode()), warning.Subjects{Dates: []input.Day{date}}, "%s", w.GetText()))
	}
	return warnings
}

// WarningsOf returns a decision's warnings with the pools and people that they are about.
// r must be the round that RebuildDecision gives for the decision.
//
// WarningsOf finds the subjects by running the decoder again on the logged outputs of the
// denoiser. That needs no plugin, and takes about as long as the decoder's part of a round.
func (r *Round) WarningsOf(ctx context.Context, view eventlog.View, d *cohort.Decision) ([]warning.Warning, error) {
	warnings := LoggedWarnings(d.Date, d.Decision)
	if !slices.ContainsFunc(warnings, func(w warning.Warning) bool { return w.Code != warning.FromDenoiser }) {
		return warnings, nil
	}
	prior, err := d.ReadPrior(view)
	if err != nil {
		return nil, err
	}
	r.UseShape(prior)
	method, err := r.Decoder()
	if err != nil {
		return nil, fmt.Errorf("decision %d: %w", d.Seq, err)
	}
	number := 0
	outcome, err := method.Run(ctx, &r.Problem, prior.GetProbability(), func(_, _ []float32) ([]float32, error) {
		number++
		iteration, err := d.ReadIteration(view, number)
		return iteration.GetXhat(), err
	})
	if err != nil {
		return nil, err
	}
	_, again := r.decide(prior.GetProbability(), outcome)
	return withSubjects(warnings, again), nil
}

// withSubjects gives each logged warning the subjects of the warning in the same place of
// again, if the codes agree. The logged text stays, because the logged text is what people saw.
func withSubjects(logged, again []warning.Warning) []warning.Warning {
	for i := range min(len(logged), len(again)) {
		if logged[i].Code == again[i].Code {
			logged[i].Subjects = again[i].Subjects
			logged[i].Plain = again[i].Plain
		}
	}
	return logged
}

// toLog returns warnings in the form that a decision logs.
func toLog(warnings []warning.Warning) []*eventlog.Warning {
	var logged []*eventlog.Warning
	for _, w := range warnings {
		logged = append(logged, &eventlog.Warning{Code: string(w.Code), Text: w.Text})
	}
	return logged
}

// warn adds a warning that follows from the round's inputs alone.
func (r *Round) warn(code warning.Code, about warning.Subjects, format string, args ...any) {
	r.Warnings = append(r.Warnings, warning.New(code, about, format, args...))
}

// about returns the subjects of a warning about the round as a whole.
func (r *Round) about() warning.Subjects { return warning.Subjects{Dates: []input.Day{r.Date}} }

func (r *Round) aboutPools(pools []string) warning.Subjects {
	return warning.Subjects{Dates: []input.Day{r.Date}, Pools: pools}
}

func (r *Round) aboutPeople(people []string) warning.Subjects {
	return warning.Subjects{Dates: []input.Day{r.Date}, People: people}
}

// Pools tell most when about half are positive. Above these shares of positive pools, too few
// pools are negative to clear the healthy, and the decoder cannot tell that it errs.
// The share is higher with Cts, because Cts still tell cases apart when most pools are positive.
// Both shares are rules of thumb. They decide only a warning, and no call.
const overloaded, overloadedWithCts = 0.8, 0.9

// checkResults warns when the results can tell little or nothing.
func (r *Round) checkResults() []warning.Warning {
	// Pools of one are left out: they are read exactly, however many are positive.
	pools, positive := 0, 0
	for j := range r.PoolIDs {
		if len(r.Members(j)) <= 1 {
			continue
		}
		pools++
		if r.Problem.Positive[j] {
			positive++
		}
	}
	one := func(code warning.Code, format string, args ...any) []warning.Warning {
		return []warning.Warning{warning.New(code, r.about(), format, args...)}
	}
	if len(r.Problem.Positive) == 0 {
		return one(warning.NoValidTests, "no result is valid, so everyone is untested")
	}
	usesCts := r.HasLevels() && slices.Max(r.Problem.Ct) > 0
	saturated := pools > 0 && positive == pools
	switch {
	case saturated && usesCts:
		return one(warning.Saturated,
			"the round is saturated: every shared pool is positive, so they clear nobody and the calls rest on their Cts; retest, or use more and smaller pools")
	case saturated:
		return one(warning.Saturated,
			"the round is saturated: every shared pool is positive, so they clear nobody and the calls rest on the prior; test again with more and smaller pools")
	case usesCts && float64(positive) > overloadedWithCts*float64(pools):
		return one(warning.Overloaded,
			"%d of %d pools are positive, so the calls rest on their Cts alone and weaker cases may be hidden; retest, or use more pools", positive, pools)
	case !usesCts && float64(positive) > overloaded*float64(pools):
		return one(warning.Overloaded,
			"%d of %d pools are positive, which leaves too few to clear the healthy: even confident calls may be wrong; plan the pools, or use more", positive, pools)
	}
	return nil
}

// checkExplained warns of positive tests whose members are all called negative.
func (r *Round) checkExplained(called []calls.Call, probability []float32) []warning.Warning {
	// likely are the pools among pools whose members' probabilities add up to half a case or more.
	var pools, likely, people []string
	for j, positive := range r.Problem.Positive {
		if !positive || slices.ContainsFunc(r.Members(j), func(i uint32) bool { return called[i] != calls.Negative }) {
			continue
		}
		if j >= len(r.PoolIDs) {
			people = append(people, r.People[r.Members(j)[0]])
			continue
		}
		if r.tooWeakToChase(j) {
			continue
		}
		pools = append(pools, r.PoolIDs[j])
		expected := 0.0
		for _, i := range r.Members(j) {
			expected += float64(probability[i])
		}
		if expected >= 0.5 {
			likely = append(likely, r.PoolIDs[j])
		}
	}
	var warnings []warning.Warning
	if len(pools) > 0 {
		text := "pools " + phrase.IDs(pools) + " are positive, but no flagged person explains them: false positives, or missed cases"
		if len(pools) == 1 {
			text = "pool " + pools[0] + " is positive, but no flagged person explains it: a false positive, or a missed case"
		}
		if len(likely) > 0 {
			text += "; there is probably a case in " + phrase.IDs(likely) + " that the pools cannot single out, so test the members one by one"
		}
		warnings = append(warnings, warning.New(warning.UnexplainedPool, r.aboutPools(pools), "%s", text))
	}
	if len(people) > 0 {
		warnings = append(warnings, warning.New(warning.OverruledResult, r.aboutPeople(people),
			"called negative on the strength of their pools, despite a positive individual result: %s; test again", phrase.IDs(people)))
	}
	return warnings
}

// tooWeakToChase reports whether pool j's Ct implies a sample whose own Ct is above the setting
// catch_ct, or is within two cycles of a single copy, where a Ct says little about the sample.
func (r *Round) tooWeakToChase(j int) bool {
	if !r.HasLevels() {
		return false
	}
	assay := r.Problem.Assay
	poolCt := float64(r.Problem.Ct[j]) - assay.Offset()
	sampleCt := poolCt - assay.Shift(len(r.Members(j)))
	return sampleCt > r.Catch(r.Channel()) || poolCt > levels.OneCopy-2
}

// checkFit warns when the decoder or the prior should not be trusted.
func (r *Round) checkFit(prior []float32, outcome decoder.Outcome) []warning.Warning {
	if outcome.Iterations == 0 {
		return nil
	}
	var warnings []warning.Warning
	if !outcome.Converged {
		warnings = append(warnings, warning.New(warning.NotConverged, r.about(),
			"the decoder did not converge in %d iterations; the calls are those of the steadiest, number %d", outcome.Iterations, outcome.Best))
	}
	if len(outcome.Unsettled) > 0 {
		people := canonical.Gather(r.People, outcome.Unsettled)
		warnings = append(warnings, warning.New(warning.Unsettled, r.aboutPeople(people),
			"the probability was still moving for %s: %s", phrase.Count(len(people), "person"), phrase.IDs(people)))
	}
	_, fitsBadly := decoder.Misfit(&r.Problem, prior)
	if fitsBadly {
		warnings = append(warnings, warning.New(warning.PriorMisfit, r.about(),
			"the results fit the prior badly; check that these are this round's pools, and expect more wrong calls than usual"))
	}
	return warnings
}
