package explain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/audit/replay"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/warning"
)

// ErrNoPerson is wrapped by the error for someone whom a round does not know.
var ErrNoPerson = errors.New("there is no person")

// earlierRounds is how many rounds of a person's past are shown.
const earlierRounds = 5

// Person explains someone's present call on a date, or in the latest round if
// date is nil. A date without calls gives replay.ErrNoRound. It runs a
// denoiser only as replay would, and does without one that is not here.
func Person(ctx context.Context, view eventlog.View, plugins host.Config, person string, date *input.Day) (*Explanation, error) {
	e, err := begin(view, person, date)
	if err != nil {
		return nil, withInvitation(err, view, person, date)
	}
	e.Invitation, err = invitationOf(view, person, e.Date)
	if err != nil {
		return nil, err
	}
	if e.index >= 0 {
		if err := e.addWorkings(ctx, plugins); err != nil {
			return nil, err
		}
	}
	// If the subjects cannot be worked out, the warnings stay as logged, and addWorkings has noted the cause.
	withSubjects, err := e.round.WarningsOf(ctx, view, e.decision)
	if err == nil {
		e.List = warning.NewList(withSubjects...)
	}
	e.Revisions, err = revisions(view, e.Date, person)
	if err != nil {
		return nil, err
	}
	return &e.Explanation, cmp.Or(ctx.Err(), e.noteNewer(date == nil))
}

// Brief is Person with only the call, the tests and the family. It decodes nothing.
func Brief(view eventlog.View, person string, date input.Day) (*Explanation, error) {
	e, err := begin(view, person, &date)
	if err != nil {
		return nil, err
	}
	return &e.Explanation, e.noteNewer(false)
}

func begin(view eventlog.View, person string, date *input.Day) (*explainer, error) {
	d, err := decisionToExplain(view, date)
	if err != nil {
		return nil, err
	}
	r, pools, err := round.RebuildDecision(view.At(d.GetProvenance().GetBasis().GetAsOf()), d)
	if err != nil {
		return nil, err
	}
	e := &explainer{view: view, decision: d, round: r, pools: pools, Explanation: Explanation{
		Person: person, Date: d.Date, Decision: d.Head, Revision: int(d.GetRevision()), Settings: r.Settings,
		Reported: int(d.GetReported()), Converged: d.GetConverged(),
		Tests: []Test{}, Iterations: []Iteration{}, Earlier: []EarlierCall{},
		List: warning.NewList(round.LoggedWarnings(d.Date, d.Decision)...), Notes: []string{}, NoteDetails: []warning.Warning{},
	}}
	var decided bool
	e.index, decided = d.Find(person)
	if !decided {
		e.index = -1
		return e, e.explainListed()
	}
	return e, e.explainDecided()
}

// noteNewer notes what the log has that the decision does not take into account.
func (e *explainer) noteNewer(asLatest bool) error {
	if later := cohort.DatesWith(e.view, input.Results, e.Date+1, input.LastDay); asLatest && len(later) > 0 {
		e.Notef(warning.NotLatestRound, "this is not the latest round: %s has results, but no calls yet", later[len(later)-1])
	}
	why, err := replay.WhyUnsettled(e.view, e.Date)
	if why != "" {
		e.Notef(warning.RoundNotDecoded, "the round is due to be looked at again: %s", why)
	}
	return err
}

// decisionToExplain returns the present decision of a date's round, or of the latest round if date is nil.
// A latest round that has lost its calls is an error, because the call of the day before would be taken for today's.
func decisionToExplain(view eventlog.View, date *input.Day) (*cohort.Decision, error) {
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
	// index is the person's place in the decision, or −1, and used are their tests in its problem.
	index int
	used  []uint32
}

// explainListed gives someone who is in no decision what the calls give them.
func (e *explainer) explainListed() error {
	for shown, err := range cohort.Calls(e.view, []input.Day{e.Date}) {
		if err != nil {
			return err
		}
		if at := slices.Index(shown.People, e.Person); at >= 0 {
			e.Call, e.Probability = shown.Calls[at], shown.Probability[at]
			e.Notef(warning.OnlyListed, "%s is on the list of people, but had been in no pool, contact or individual test; the probability is their given risk, or else the round's mean", e.Person)
			return nil
		}
	}
	return fmt.Errorf("%w %q in %s; ids are text, so case and leading zeros count", ErrNoPerson, e.Person, phrase.Round(e.Date))
}

func (e *explainer) explainDecided() error {
	own := e.other(uint32(e.index))
	e.Call, e.Probability = own.Call, own.Probability
	e.DecidedBy = e.round.RuleOf(uint32(e.index), e.decision.Decision)
	e.addFamily()
	err := e.addTests()
	if e.round.HasLevels() {
		e.addLoads()
		e.addMishaps()
	}
	return err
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
