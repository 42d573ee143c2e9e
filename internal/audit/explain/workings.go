package explain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/warning"
)

// addWorkings adds how the probability came about.
func (e *explainer) addWorkings(ctx context.Context, plugins host.Config) error {
	if err := e.addEarlier(); err != nil {
		return err
	}
	if e.Reported == 0 {
		e.Notef(warning.NoWorkings, "decoder %s scores people from the pools alone: it uses no prior, has no iterations and gives tests no weights", e.Settings.Decoder)
		return nil
	}
	prior, err := e.decision.ReadPrior(e.view)
	if err != nil {
		return err
	}
	e.round.UseShape(prior)
	e.addPrior(ctx, plugins, prior.GetProbability())
	return e.addIterations(prior.GetProbability())
}

func (e *explainer) addEarlier() error {
	for date := e.Date; len(e.Earlier) < earlierRounds; {
		previous := cohort.Previous(e.view, date)
		if previous.Seq == 0 {
			break
		}
		d, err := cohort.ReadDecision(e.view, previous.Seq)
		if err != nil {
			return err
		}
		at, known := d.Find(e.Person)
		if !known {
			break
		}
		date = previous.Date
		e.Earlier = slices.Insert(e.Earlier, 0, EarlierCall{Date: date, Call: calls.Call(d.GetCalls()[at]), Probability: d.GetProbability()[at]})
	}
	return nil
}

func (e *explainer) addPrior(ctx context.Context, plugins host.Config, prior []float32) {
	e.Prior = &Prior{Probability: prior[e.index], Reasons: []Reason{}}
	for _, p := range prior {
		e.Prior.CohortMean += float64(p) / float64(len(prior))
	}
	if err := e.addReasons(ctx, plugins); err != nil {
		e.Notef(warning.NoWorkings, "the prior is not broken down, because %v", err)
	}
}

func (e *explainer) addReasons(ctx context.Context, plugins host.Config) error {
	denoisers := replay.NewDenoisers(plugins)
	defer denoisers.Close()
	process, _, err := denoisers.Acquire(ctx, e.round.Denoiser, e.Settings.Params)
	if err != nil {
		return err
	}
	prior, err := process.Open(ctx, e.round.Side)
	if err != nil {
		return err
	}
	if math.Abs(float64(prior[e.index]-e.Prior.Probability)) > replay.Tolerance {
		return fmt.Errorf("the denoiser now gives %g, not the logged prior; gtpipe replay says more", prior[e.index])
	}
	reasons, err := process.Explain(ctx, e.index)
	if err != nil {
		return err
	}
	if len(reasons) == 0 {
		return fmt.Errorf("denoiser %q gives no reasons", e.Settings.Denoiser)
	}
	for _, r := range reasons {
		reason := Reason{Kind: r.Kind, Text: r.Text, Probability: r.Probability, DaysAgo: r.Ago, People: []string{}}
		for _, i := range r.Others {
			reason.People = append(reason.People, e.round.People[i])
		}
		e.Prior.Reasons = append(e.Prior.Reasons, reason)
	}
	slices.SortStableFunc(e.Prior.Reasons, func(a, b Reason) int { return cmp.Compare(b.Probability, a.Probability) })
	return nil
}

func (e *explainer) addIterations(prior []float32) error {
	var before [][]float32 // x̂ of the iterations before the reported one
	for number := 1; number <= len(e.decision.GetIterations()); number++ {
		it, err := e.decision.ReadIteration(e.view, number)
		if err != nil {
			return err
		}
		v, delta := it.GetV()[e.index], it.UnpackDelta()[e.index]
		e.Iterations = append(e.Iterations, Iteration{Number: number, V: v, Delta: delta, Evidence: replay.Evidence(v, delta), XHat: it.GetXhat()[e.index]})
		if number < e.Reported {
			before = append(before, it.GetXhat())
		}
	}
	reported := e.Iterations[e.Reported-1]
	if e.Evidence = &reported.Evidence; reported.XHat != e.Probability {
		e.Notef(warning.LogContradiction, "THE LOG CONTRADICTS ITSELF: the probability is not that of the reported iteration; gtpipe replay says more")
	}
	// Near 1, float32 has too few digits left to tell the odds.
	if x := float64(e.Probability); x > 1e-20 && x < 1-1e-6 && e.Prior.Probability > 0 && e.Prior.Probability < 1 {
		e.Adjustment = new(logistic.Logit(x) - logistic.Logit(float64(e.Prior.Probability)) - reported.Evidence)
	}
	if err := e.addWeights(prior, before); err != nil {
		e.Notef(warning.NoWorkings, "the tests have no weights, because %v", err)
	}
	return nil
}

// addWeights has the decoder split the evidence among the tests.
func (e *explainer) addWeights(prior []float32, xhats [][]float32) error {
	if len(e.used) == 0 {
		return nil
	}
	method, err := e.round.Decoder()
	if err != nil {
		return err
	}
	weights, err := method.Weights(&e.round.Problem, prior, xhats, e.index)
	if err != nil {
		return err
	}
	sum := 0.0
	for _, w := range weights {
		sum += w
	}
	if !(math.Abs(sum-*e.Evidence) <= replay.Tolerance*max(1, math.Abs(sum))) {
		return errors.New("they do not add up to the logged evidence; gtpipe replay says more")
	}
	for k := range weights {
		e.Tests[k].Weight = &weights[k]
	}
	return nil
}
