package explain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/maths/logistic"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// ErrNoPerson is wrapped by the error for someone whom a round does not know.
var ErrNoPerson = errors.New("there is no person")

// earlierRounds is how many rounds of a person's past are shown.
const earlierRounds = 5

// Person explains someone's standing call on a date, or in the latest round if
// date is nil. A date without calls gives replay.ErrNoRound. It runs a
// denoiser only as replay would, and does without one that is not here.
func Person(ctx context.Context, view eventlog.View, plugins host.Config, person string, date *input.Day) (*Explanation, error) {
	d, err := standing(view, date)
	if err != nil {
		return nil, err
	}
	r, pools, err := replay.Rebuild(view.At(d.GetProvenance().GetBasis().GetAsOf()), d.Date, d.GetProvenance().GetDenoiser())
	if err != nil {
		return nil, err
	}
	if !slices.Equal(r.People, d.People) {
		return nil, view.Damaged("decision %d is not about the people of its inputs; gtpipe replay says more", d.Seq)
	}
	e := &explainer{view: view, decision: d, round: r, pools: pools, Explanation: Explanation{
		Person: person, Date: d.Date, Decision: d.Head, Revision: int(d.GetRevision()), Settings: r.Settings,
		Reported: int(d.GetReported()), Converged: d.GetConverged(),
		Tests: []Test{}, Iterations: []Iteration{}, Earlier: []EarlierCall{}, Warnings: []string{}, Notes: []string{},
	}}
	for _, w := range d.GetWarnings() {
		e.Warnings = append(e.Warnings, w.GetText())
	}
	var decided bool
	if e.index, decided = d.Find(person); decided {
		err = e.explainDecided(ctx, plugins)
	} else {
		err = e.explainListed()
	}
	if err != nil {
		return nil, err
	}
	if e.Revisions, err = revisions(view, d.Date, person); err != nil {
		return nil, err
	}
	if later := cohort.DatesWith(view, input.Results, d.Date+1, input.LastDay); date == nil && len(later) > 0 {
		e.notef("this is not the latest round: %s has results, but no calls yet", later[len(later)-1])
	}
	why, err := replay.WhyUnsettled(view, d.Date)
	if why != "" {
		e.notef("the round is due to be looked at again: %s", why)
	}
	return &e.Explanation, cmp.Or(ctx.Err(), err)
}

// standing never passes over a round that has lost its calls: the call of the
// day before would be taken for today's.
func standing(view eventlog.View, date *input.Day) (*cohort.Decision, error) {
	var day input.Day
	if date != nil {
		day = *date
	} else if concluded := replay.Concluded(view); len(concluded) > 0 {
		day = concluded[len(concluded)-1]
	}
	if outcome := cohort.Outcome(view, day); outcome.Type == eventlog.TypeDecision {
		return cohort.ReadDecision(view, outcome.Seq)
	}
	err := replay.NoRound(view, day)
	if previous := cohort.Previous(view, day); date == nil && previous.Seq != 0 {
		err = fmt.Errorf("%w; for the last round that has calls, give --date %s", err, previous.Date)
	}
	return nil, err
}

type explainer struct {
	Explanation
	view     eventlog.View
	decision *cohort.Decision
	round    *round.Round
	pools    *cohort.Pools
	// index is the person's place in the decision.
	index int
}

func (e *explainer) notef(format string, args ...any) {
	e.Notes = append(e.Notes, fmt.Sprintf(format, args...))
}

// explainListed gives someone who is in no decision what the calls give them.
func (e *explainer) explainListed() error {
	for shown, err := range cohort.Calls(e.view, []input.Day{e.Date}) {
		if err != nil {
			return err
		}
		if at := slices.Index(shown.People, e.Person); at >= 0 {
			e.Call, e.Probability = shown.Calls[at], shown.Probability[at]
			e.notef("%s is on the list of people, but had been in no pool, contact or individual test; the probability is their given risk, or else the round's mean", e.Person)
			return nil
		}
	}
	return fmt.Errorf("%w %q in %s; ids are text, so case and leading zeros count", ErrNoPerson, e.Person, phrase.Round(e.Date))
}

func (e *explainer) explainDecided(ctx context.Context, plugins host.Config) error {
	own := e.other(uint32(e.index))
	e.Call, e.Probability = own.Call, own.Probability
	e.addFamily()
	if err := cmp.Or(e.addTests(), e.addEarlier()); err != nil {
		return err
	}
	if e.Reported == 0 {
		e.notef("decoder %s scores people from the pools alone: it uses no prior, has no iterations and gives tests no weights", e.Settings.Decoder)
		return nil
	}
	prior, err := e.decision.ReadPrior(e.view)
	if err != nil {
		return err
	}
	e.addPrior(ctx, plugins, prior.GetProbability())
	if e.round.HasLevels() {
		if err := e.addLoads(); err != nil {
			e.notef("the Cts are not explained, because %v", err)
		}
	}
	return e.addIterations(prior.GetProbability())
}

func (e *explainer) other(i uint32) Other {
	return Other{Person: e.decision.People[i], Call: calls.Call(e.decision.GetCalls()[i]), Probability: e.decision.GetProbability()[i]}
}

// flagged returns those of some people, the person aside, who were called
// positive or retest or, if untested, would have been. The likeliest come first.
func (e *explainer) flagged(people []uint32) []Other {
	others := []Other{}
	for _, i := range people {
		if other := e.other(i); int(i) != e.index && other.Probability >= float32(e.Settings.RetestThreshold) {
			others = append(others, other)
		}
	}
	slices.SortStableFunc(others, func(a, b Other) int { return cmp.Compare(b.Probability, a.Probability) })
	return others
}

func (e *explainer) addFamily() {
	family := e.round.Family
	if family == nil || family[e.index] < 0 {
		return
	}
	var members []uint32
	for i, f := range family {
		if f == family[e.index] {
			members = append(members, uint32(i))
		}
	}
	e.Family = &Family{Relatives: len(members) - 1, Flagged: e.flagged(members)}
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
		e.notef("the prior is not broken down, because %v", err)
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
		e.notef("THE LOG CONTRADICTS ITSELF: the probability is not that of the reported iteration; gtpipe replay says more")
	}
	// Near 1, float32 has too few digits left to tell the odds.
	if x := float64(e.Probability); x > 1e-20 && x < 1-1e-6 && e.Prior.Probability > 0 && e.Prior.Probability < 1 {
		e.Adjustment = new(logistic.Logit(x) - logistic.Logit(float64(e.Prior.Probability)) - reported.Evidence)
	}
	if err := e.addWeights(prior, before); err != nil {
		e.notef("the tests have no weights, because %v", err)
	}
	return nil
}
