package daemon

import (
	"fmt"
	"iter"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
)

// Calls yields the standing calls of a span, as run prints them. If only is not
// empty, people with other calls are left out.
func (r *Reading) Calls(span Span, only []calls.Call) iter.Seq2[calls.Round, error] {
	return func(yield func(calls.Round, error) bool) {
		for round, err := range cohort.Calls(r.View, r.decided(span)) {
			if len(only) > 0 {
				round = keep(round, only)
			}
			if !yield(round, err) {
				return
			}
		}
	}
}

func keep(all calls.Round, only []calls.Call) calls.Round {
	kept := calls.Round{Date: all.Date, Revision: all.Revision, Estimates: all.Estimates}
	for i, call := range all.Calls {
		if slices.Contains(only, call) {
			kept.People, kept.Probability, kept.Calls = append(kept.People, all.People[i]), append(kept.Probability, all.Probability[i]), append(kept.Calls, call)
		}
	}
	return kept
}

// PersonCall is one row of a round's calls, as JSON has it.
type PersonCall struct {
	Person      string     `json:"person"`
	Probability float32    `json:"probability"`
	Call        calls.Call `json:"call"`
	calls.Estimate
}

// PersonCalls returns a round's calls by row. The result is never nil.
func PersonCalls(round calls.Round) []PersonCall {
	rows := make([]PersonCall, len(round.People))
	for i, person := range round.People {
		rows[i] = PersonCall{person, round.Probability[i], round.Calls[i], round.Estimate(i)}
	}
	return rows
}

// Outcome returns the standing outcome of a round that has one.
func (r *Reading) Outcome(date input.Day) (Outcome, error) {
	return r.cohort.outcome(r.View, cohort.Outcome(r.View, date).Seq)
}

// PersonRound is a person's call in one round.
type PersonRound struct {
	Round
	Probability float32    `json:"probability"`
	Call        calls.Call `json:"call"`
	calls.Estimate
}

// History returns a person's standing calls within a span.
func (r *Reading) History(person string, span Span) ([]PersonRound, error) {
	var history []PersonRound
	for decided, err := range r.Calls(span, nil) {
		if err != nil {
			return nil, err
		}
		if at := slices.Index(decided.People, person); at >= 0 {
			round, err := r.round(decided.Date)
			if err != nil {
				return nil, err
			}
			history = append(history, PersonRound{round, decided.Probability[at], decided.Calls[at], decided.Estimate(at)})
		}
	}
	if history == nil {
		return nil, fmt.Errorf("person %q was %w in any decoded round of these dates; ids are text, so 007 is not 7", person, ErrNotFound)
	}
	return history, nil
}
