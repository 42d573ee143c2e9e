package score

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/warning"
)

// match looks up the truth about every row, and fills in the report's counts
// and warnings. Rounds without rows are dropped.
func match(rounds []calls.Round, truth *input.Table, report *Report) ([]round, error) {
	if truth == nil || truth.Kind != input.Truth {
		return nil, errors.New("scoring needs a truth table")
	}
	listed := make(map[input.Day][]string)
	for row := range truth.Rows() {
		listed[row.Date] = append(listed[row.Date], row.Person)
	}
	var matched []round
	for _, c := range rounds {
		r, err := matchRound(c, slices.Concat(listed[c.Date], listed[input.Undated]), report)
		if err != nil {
			return nil, fmt.Errorf("round %s: %w", c.Date, err)
		}
		if len(r.People) > 0 {
			matched = append(matched, r)
		}
	}
	if report.Rounds = len(matched); report.Rounds == 0 {
		return nil, errors.New("there are no calls to score")
	}
	if err := checkDates(matched, truth, report); err != nil {
		return nil, err
	}
	if report.Infected == 0 && truth.Len() > 0 && !shareAnID(matched, truth) {
		return nil, fmt.Errorf("nobody in the truth (such as %q) is in the calls (such as %q); check that both are from one study", truth.PersonIDs[0], matched[0].People[0])
	}
	if report.Unlisted > 0 {
		report.warnf(warning.UnscoredInfections, "%d infected person-days have no row in the calls, and are in no score", report.Unlisted)
	}
	if report.Infected == 0 {
		report.warnf(warning.NobodyInfected, "nobody in these rounds is infected, so there is no false-negative rate and the total error says little")
	}
	return matched, nil
}

func matchRound(c calls.Round, positives []string, report *Report) (round, error) {
	if len(c.Probability) != len(c.People) || c.Calls != nil && len(c.Calls) != len(c.People) {
		return round{}, fmt.Errorf("%d people have %d probabilities and %d calls", len(c.People), len(c.Probability), len(c.Calls))
	}
	positive := setOf(positives)
	r := round{Round: c, infected: make([]bool, len(c.People))}
	for i, id := range c.People {
		if p := c.Probability[i]; !(p >= 0 && p <= 1) {
			return round{}, fmt.Errorf("the probability %g of person %q is not from 0 to 1", p, id)
		}
		untested := c.Calls != nil && c.Calls[i] == calls.Untested
		if untested {
			report.Untested++
		}
		if r.infected[i] = positive[id]; r.infected[i] {
			r.sick++
			if untested {
				report.UntestedInfected++
			}
		}
	}
	r.healthy = len(c.People) - r.sick
	report.PersonDays += len(c.People)
	report.Infected += r.sick
	report.Unlisted += len(positive) - r.sick
	return r, nil
}

// checkDates looks for rounds that the truth may not cover. It lists positives
// alone, so a date without rows is suspect only beyond its first or last.
func checkDates(rounds []round, truth *input.Table, report *Report) error {
	if truth.Len() == 0 || slices.Contains(truth.Date, input.Undated) {
		return nil
	}
	first, last := slices.Min(truth.Date), slices.Max(truth.Date)
	outside := 0
	for _, r := range rounds {
		if r.Date < first || r.Date > last {
			outside++
		}
	}
	if outside == len(rounds) {
		return fmt.Errorf("the truth runs from %s to %s, and no round does (the first is %s); check that both are from one study", first, last, rounds[0].Date)
	}
	if outside > 0 {
		report.warnf(warning.RoundsOutsideTruth, "%d of %d rounds lie outside the truth's dates, %s to %s; everyone in them counts as healthy", outside, len(rounds), first, last)
	}
	return nil
}

func shareAnID(rounds []round, truth *input.Table) bool {
	known := setOf(truth.PersonIDs)
	return slices.ContainsFunc(rounds, func(r round) bool {
		return slices.ContainsFunc(r.People, func(id string) bool { return known[id] })
	})
}

func setOf(ids []string) map[string]bool {
	set := make(map[string]bool, len(ids))
	for _, id := range ids {
		set[id] = true
	}
	return set
}

func (r *Report) warnf(code warning.Code, format string, args ...any) {
	r.Warn(warning.New(code, warning.Subjects{}, format, args...))
}
