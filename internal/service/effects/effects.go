// Package effects says whose call, case or place in the plan a write would change.
//
// The write is applied to a fork of the log, and the pipeline's own stages decode the rounds there.
// So a preview has no rules of its own, and cannot differ from what saving would do.
package effects

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/stages"
)

// Effects is what a write would change.
type Effects struct {
	// Rounds lists the rounds that have calls, and whose calls would change or be withdrawn.
	Rounds []Round `json:"rounds"`
	// Waiting lists the rounds that wait for follow-up pools, and whose calls from the results so far would change.
	// No case changes on that account until the round has calls again.
	Waiting []Round `json:"waiting"`
	// Cases lists the people whose case would begin, end or get other dates, in reading order.
	Cases []CaseChange `json:"cases"`
	// Plan lists the other people who would go into the plan of PlanDate, or out of it.
	Plan     []PlanChange `json:"plan"`
	PlanDate input.Day    `json:"plan_date"`
	// PlanAdopted says that PlanDate has pools already. Those pools gain nobody, and lose only the people without a sample.
	PlanAdopted bool `json:"plan_adopted"`
	// Unexamined counts the later rounds that were too many to work out. Their calls may change too.
	Unexamined int `json:"unexamined"`
}

// Round is what would become of a round's calls.
type Round struct {
	Date input.Day `json:"date"`
	// Withdrawn says that the round would have no calls: it would lack results or pools, or its denoiser would fail.
	Withdrawn bool            `json:"withdrawn"`
	Changes   []cohort.Change `json:"changes"`
}

// CaseChange is a person's latest case before and after a write. Either may be nil.
type CaseChange struct {
	Person string      `json:"person"`
	Before *cases.Case `json:"before"`
	After  *cases.Case `json:"after"`
}

// Of works out what the write of a dry run would change. Cases are compared as they stand today,
// or on the date of an action that is dated ahead.
func Of(ctx context.Context, dryRun stages.Receipt, plugins host.Config) (*Effects, error) {
	before := dryRun.After.At(dryRun.Head.Seq)
	after, unexamined, err := settle(ctx, dryRun.After, plugins)
	if err != nil {
		return nil, err
	}
	date, err := dateOfEffects(before, after)
	if err != nil {
		return nil, err
	}
	e := &Effects{Unexamined: unexamined}
	e.Rounds, err = changedRounds(before, after)
	if err != nil {
		return nil, err
	}
	e.Waiting, err = changedWaitingRounds(ctx, before, after, dryRun.Batches, plugins)
	if err != nil {
		return nil, err
	}
	e.Cases, err = changedCases(before, after, date)
	if err != nil {
		return nil, err
	}
	e.PlanDate = planDate(before, after, dryRun.Batches, date)
	e.PlanAdopted = cohort.HasRows(before, input.Pools, e.PlanDate)
	e.Plan, err = changedPlan(before, after, e.PlanDate, e.Cases)
	return e, err
}

func dateOfEffects(before, after eventlog.View) (input.Day, error) {
	today, errToday := cohort.Today(after)
	// The default date is later than today only in a simulation of the future.
	date, err := cohort.DefaultDate(after)
	date = max(date, today)
	for _, e := range after.Since(before.Seq()) {
		if e.Type == eventlog.TypeAction {
			date = max(date, e.Date)
		}
	}
	return date, cmp.Or(errToday, err)
}

func changedRounds(before, after eventlog.View) ([]Round, error) {
	rounds := []Round{}
	for _, date := range cohort.Decided(before) {
		was, is := cohort.Outcome(before, date), cohort.Outcome(after, date)
		if is.Seq == was.Seq {
			continue
		}
		if is.Type != eventlog.TypeDecision {
			rounds = append(rounds, Round{Date: date, Withdrawn: true, Changes: []cohort.Change{}})
			continue
		}
		changes, err := changedCalls(before, after, date)
		if err != nil {
			return nil, err
		}
		if len(changes) > 0 {
			rounds = append(rounds, Round{Date: date, Changes: changes})
		}
	}
	return rounds, nil
}

// changedCalls compares the calls of a round that has calls in both views.
func changedCalls(before, after eventlog.View, date input.Day) ([]cohort.Change, error) {
	old, errOld := cohort.ReadDecision(before, cohort.Outcome(before, date).Seq)
	revised, err := cohort.ReadDecision(after, cohort.Outcome(after, date).Seq)
	err = cmp.Or(errOld, err)
	if err != nil {
		return nil, err
	}
	return cohort.Changes(old, revised), nil
}

func changedCases(before, after eventlog.View, date input.Day) ([]CaseChange, error) {
	was, errBefore := cases.Read(before, date)
	is, err := cases.Read(after, date)
	if err = cmp.Or(errBefore, err); err != nil {
		return nil, err
	}
	changed := map[string]bool{}
	for _, c := range slices.Concat(was.Cases, is.Cases) {
		if !cases.Alike(was.Of(c.Person), is.Of(c.Person)) {
			changed[c.Person] = true
		}
	}
	changes := []CaseChange{}
	for _, person := range slices.SortedFunc(maps.Keys(changed), input.CompareIDs) {
		changes = append(changes, CaseChange{person, was.Of(person), is.Of(person)})
	}
	return changes, nil
}
