// Package preview says whose calls a correction would change, and logs nothing.
package preview

import (
	"context"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// Round is what would become of a round that has calls.
type Round struct {
	Date input.Day `json:"date"`
	// Corrected says that the draft changes the round's own rows, and not only earlier rows.
	Corrected bool `json:"corrected"`
	// Waits says that the round would lack results, and so have no calls.
	Waits   bool            `json:"waits"`
	Changes []cohort.Change `json:"changes"`
	// Later counts the rounds with calls that come after this round.
	Later int `json:"later"`
}

// A preview ends after so many rounds, or once they have so many people between them.
const mostRounds, mostPeople = 60, 300_000

// Calls decodes the rounds that have calls as they would be under a draft of pools,
// results, samples or tests. It starts at the first round that the draft bears on.
// If the last round returned has Later rounds, those were too many to work out.
// Changes of people and contacts are not previewed.
func Calls(ctx context.Context, draft *cohort.Draft, plugins *host.Host) ([]Round, error) {
	rounds := []Round{}
	c := chain{draft: draft, plugins: plugins}
	decided := cohort.Decided(draft.View())
	for k, date := range decided {
		if len(rounds) == mostRounds || c.people >= mostPeople {
			break
		}
		r := Round{Date: date, Corrected: changesOwnRows(draft, date), Changes: []cohort.Change{}, Later: len(decided) - 1 - k}
		if !r.Corrected && !c.begun && !changesEarlierTests(draft, date) {
			continue
		}
		if err := c.decode(ctx, &r); err != nil {
			return nil, err
		}
		rounds = append(rounds, r)
	}
	return rounds, nil
}

// changesOwnRows reports whether a draft changes a round's pools, results, samples or tests.
func changesOwnRows(draft *cohort.Draft, date input.Day) bool {
	return draft.ChangesPools(date) || slices.Contains(draft.Changed(input.Status), date)
}

// changesEarlierTests reports whether a draft changes tests from before a round,
// on which the round's prior may rest.
func changesEarlierTests(draft *cohort.Draft, date input.Day) bool {
	changed := draft.Changed(input.Status)
	return len(changed) > 0 && changed[0] < date
}

// chain decodes rounds in order, each from what the round before would hand on.
type chain struct {
	draft   *cohort.Draft
	plugins *host.Host
	// begun says that carry comes from the chain, and not from the log.
	begun bool
	carry *round.Carry
	// people is the sum of the people in the rounds decoded so far.
	people int
}

// decode fills in what would become of a round.
func (c *chain) decode(ctx context.Context, r *Round) error {
	view := c.draft.View()
	pools, err := c.draft.Pools(r.Date)
	if err != nil {
		return err
	}
	if !c.begun {
		c.carry, err = round.ReadCarry(view, r.Date)
		if err != nil {
			return err
		}
	}
	// The undated round hands nothing on.
	c.begun = r.Date != input.Undated
	r.Waits = !pools.Ready()
	if r.Waits {
		return nil
	}
	logged, err := cohort.ReadDecision(view, cohort.Outcome(view, r.Date).Seq)
	if err != nil {
		return err
	}
	spec, err := round.NewSpec(c.draft, r.Date, c.carry)
	if err != nil {
		return err
	}
	process, err := spec.Start(ctx, c.plugins)
	if err != nil {
		return err
	}
	assembled, err := round.Assemble(c.draft, spec, pools)
	if err != nil {
		return err
	}
	c.carry, err = assembled.Try(ctx, process)
	if err != nil {
		return err
	}
	r.Changes = append(r.Changes, cohort.Changes(logged, c.carry.Decision)...)
	c.people += len(logged.People)
	return nil
}
