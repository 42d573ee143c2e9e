package intake

import (
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// reusedWithin is the most days between two rounds for which a reused file is
// recognised. Five weeks cover the last round of a monthly programme.
const reusedWithin = 35

// checkReusedFiles warns of a file of results that has served for another round. Every
// plan names its pools alike, so no other check would notice. A file without a positive is
// not reported, because two quiet days can give the same file.
func (c *Change) checkReusedFiles() error {
	b := c.batchOf(input.Results)
	if len(b.parts) != 1 || len(b.pieces) == 0 || !slices.Contains(b.parts[0].Result, input.Positive) {
		return nil
	}
	date := b.parts[0].Date
	for _, other := range slices.Backward(c.view.Dates(eventlog.TypeResults, date-reusedWithin, date+reusedWithin)) {
		if other == date {
			continue
		}
		for _, e := range c.view.Said(input.Results, other) {
			if c.cameFrom(e.Batch, b.given.Source) {
				about := b.about(other, date)
				about.Batch = e.Batch
				c.warn(warning.FileReused, about,
					"%s is the very file that gave the results of %s; check that it is the lab's file for %s", b.Source, phrase.Round(other), date)
				return nil
			}
		}
	}
	return nil
}

// checkDatedAhead warns of results that are dated later than today. A log that lies wholly in the future is a simulation.
func (c *Change) checkDatedAhead() error {
	all := c.allDates()
	today, err := cohort.Today(c.drafted)
	if err != nil || len(all) == 0 || all[0] > today {
		return err
	}
	for _, kind := range []input.Kind{input.Results, input.Status} {
		b := c.batchOf(kind)
		var ahead []input.Day
		for _, p := range b.pieces {
			date := p.Date
			for _, detail := range p.Detail {
				date = max(date, detail.Ran)
			}
			if date > today {
				ahead = append(ahead, date)
			}
		}
		if len(ahead) > 0 {
			c.warn(warning.DatedAhead, b.about(ahead...), "%s has results of %s, but today is %s; check the date", b.Source, phrase.Dates(ahead), today)
		}
	}
	return nil
}

// checkUnaskedPositives warns of a new positive PCR of a sample that its round has
// cleared. Nobody asked for that test, so the id may be mistyped.
func (c *Change) checkUnaskedPositives() error {
	b := c.batchOf(input.Status)
	for _, p := range b.newTests {
		if !slices.Contains(p.Result, input.Positive) || cohort.Outcome(c.view, p.Date).Type != eventlog.TypeDecision {
			continue
		}
		people, err := c.unaskedPositives(p)
		if err != nil {
			return err
		}
		if len(people) > 0 {
			c.warn(warning.UnaskedPositive, b.aboutPeople(people, p.Date),
				"%s has a positive test of %s, whom %s called negative and did not ask to retest; check the id",
				b.Source, phrase.IDs(people), phrase.Round(p.Date))
		}
	}
	return nil
}

// unaskedPositives returns the people who have a positive PCR among one date's tests, and whom
// every decision of that date's round has called negative.
func (c *Change) unaskedPositives(p canonical.Dated) ([]string, error) {
	decisions, err := cohort.ReadDigests(c.view, c.view.Entries(eventlog.TypeDecision, p.Date))
	if err != nil {
		return nil, err
	}
	var people []string
	for row := range p.Rows() {
		if row.Result != input.Positive || row.Test != input.PCR {
			continue
		}
		everInDoubt := slices.ContainsFunc(decisions, func(d *cohort.Digest) bool { return d.Call(row.Person) != calls.Negative })
		if !everInDoubt {
			people = append(people, row.Person)
		}
	}
	return people, nil
}
