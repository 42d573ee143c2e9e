package intake

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

const (
	// retestWithin is the most days after a round on which a test that names only
	// its person is taken for a retest. Three days reach from a Friday to a Monday.
	retestWithin = 3
	// barcodeWithin is the most days after a sample on which its barcode still names the sample.
	barcodeWithin = 14
)

// sample is the sample that one person gave on one date.
type sample struct {
	person string
	date   input.Day
}

// moveRetests moves each PCR of an earlier day's sample to the date of that sample, so
// the test counts for the sample's round. A file that gives the samples' dates is left alone.
func (c *Change) moveRetests(b *batch) error {
	if givesSampleDates(b) {
		return nil
	}
	sampleDates := make([]map[string]input.Day, len(b.parts))
	retested := map[sample]bool{}
	anyMoves := false
	for k, part := range b.parts {
		dates, err := c.sampleDates(part, retested)
		if err != nil {
			return err
		}
		sampleDates[k] = dates
		anyMoves = anyMoves || len(dates) > 0
	}
	if !anyMoves {
		return nil
	}

	builder := input.NewBuilder(input.Status, b.given.Source.Name)
	moved := map[input.Day][]string{}
	for k, part := range b.parts {
		for row := range part.Rows() {
			row.Date = part.Date
			sampled, isRetest := sampleDates[k][row.Person]
			if isRetest && row.Test == input.PCR && row.Ran == input.Undated {
				row.Date = sampled
				row.Ran = part.Date
				moved[sampled] = append(moved[sampled], row.Person)
			}
			err := builder.Add(row)
			if err != nil {
				return err
			}
		}
	}
	for _, date := range slices.Sorted(maps.Keys(moved)) {
		c.warn(warning.FiledAsRetests, b.aboutPeople(moved[date], date),
			"%s: the tests of %s count as retests of the samples of %s; if they are of new samples, give their date as --sample-date",
			b.Source, phrase.IDs(moved[date]), date)
	}
	parts, err := canonical.Split(builder.Table())
	b.parts = parts
	return err
}

func givesSampleDates(b *batch) bool { return slices.Contains(b.given.Details, "sample_date") }

// sampleDates maps each id in one day's tests to the date of the earlier sample that was tested.
// A test of a new sample has no entry.
//
// retested holds the samples that have had their retest. sampleDates adds to retested,
// so the days of one table must be passed in order.
func (c *Change) sampleDates(part canonical.Dated, retested map[sample]bool) (map[string]input.Day, error) {
	dates, err := c.awaitedRetests(part.Date, retested)
	if err != nil {
		return nil, err
	}
	// A barcode names its sample, whatever the round made of the person.
	for sampled := part.Date - barcodeWithin; sampled <= part.Date; sampled++ {
		samples, err := c.table(input.Samples, sampled)
		if err != nil {
			return nil, err
		}
		for barcode, person := range cohort.Barcodes(samples) {
			if barcode != person && hasPerson(part.Table, barcode) {
				dates[barcode] = sampled
			}
		}
	}
	maps.DeleteFunc(dates, func(id string, sampled input.Day) bool {
		return sampled == part.Date || !hasPerson(part.Table, id)
	})
	// A PCR that the log has under the day itself is corrected there, and does not move.
	logged, err := c.table(input.Status, part.Date)
	if err != nil {
		return nil, err
	}
	for row := range logged.Rows() {
		if row.Test == input.PCR {
			delete(dates, row.Person)
		}
	}
	for row := range part.Rows() {
		sampled, moves := dates[row.Person]
		if moves && isValidPCR(row) {
			retested[sample{row.Person, sampled}] = true
		}
	}
	return dates, nil
}

// awaitedRetests returns the people who await a retest on testDate, each with the date of the
// sample to retest. These are the people whom the latest round left in doubt and who have had no retest yet.
func (c *Change) awaitedRetests(testDate input.Day, retested map[sample]bool) (map[string]input.Day, error) {
	latestRound := input.Undated
	for _, date := range slices.Concat(c.dates(input.Results), c.dates(input.Pools), c.dates(input.Samples)) {
		if date <= testDate {
			latestRound = max(latestRound, date)
		}
	}
	dates := map[string]input.Day{}
	for sampled := testDate - 1; sampled >= testDate-retestWithin; sampled-- {
		tests, err := c.table(input.Status, sampled)
		if err != nil {
			return nil, err
		}
		samples, err := c.table(input.Samples, sampled)
		if err != nil {
			return nil, err
		}
		// A test that was moved once goes to the same date when its file is sent again.
		for row := range tests.Rows() {
			if row.Ran == testDate {
				dates[row.Person] = sampled
			}
		}
		for row := range cohort.ByPerson(tests, samples).Rows() {
			if isValidPCR(row) {
				retested[sample{row.Person, sampled}] = true
			}
		}
		if sampled != latestRound {
			continue
		}
		doubtful, err := c.inDoubt(sampled)
		if err != nil {
			return nil, err
		}
		for _, person := range doubtful {
			if !retested[sample{person, sampled}] {
				dates[person] = sampled
			}
		}
	}
	return dates, nil
}

func isValidPCR(row input.Row) bool { return row.Test == input.PCR && row.Result != input.Invalid }

// inDoubt returns the people of a round who are called for a retest, or who are in a
// positive or invalid pool and in no negative pool. A person may be listed twice.
//
// The list of cases asks only for the called retests. Intake must accept more, because a lab
// may retest a positive pool's members before the round is complete.
func (c *Change) inDoubt(date input.Day) ([]string, error) {
	pools, err := c.draft.Pools(date)
	if err != nil || pools.Layout.Table == nil {
		return nil, err
	}
	settings, _, err := cohort.Settings(c.view, date)
	if err != nil {
		return nil, err
	}
	layout := pools.Layout.Table
	suspect := make([]bool, len(layout.PersonIDs))
	cleared := make([]bool, len(layout.PersonIDs))
	for row, i := range layout.Person {
		result, _ := pools.ResultOf(int(layout.Group[row]), settings.CtCutoff)
		suspect[i] = suspect[i] || result == input.Positive || result == input.Invalid
		cleared[i] = cleared[i] || result == input.Negative
	}
	var people []string
	for i, person := range layout.PersonIDs {
		if suspect[i] && !cleared[i] {
			people = append(people, person)
		}
	}

	outcome := cohort.Outcome(c.view, date)
	if outcome.Type != eventlog.TypeDecision {
		return people, nil
	}
	decision, err := cohort.ReadDecision(c.view, outcome.Seq)
	if err != nil {
		return nil, err
	}
	for i, call := range decision.UnpackCalls() {
		if call == calls.Retest {
			people = append(people, decision.People[i])
		}
	}
	return people, nil
}

// checkLateRetests warns of PCRs that come soon after the latest round and that
// moveRetests has left under their own date. The sender may have meant them as retests.
func (c *Change) checkLateRetests() error {
	b := c.batchOf(input.Status)
	if len(b.pieces) == 0 || givesSampleDates(b) {
		return nil
	}
	rounds := c.dates(input.Results)
	if len(rounds) == 0 {
		return nil
	}
	latest := rounds[len(rounds)-1]
	for _, p := range b.pieces {
		hasPCR := p.Detail == nil || slices.ContainsFunc(p.Detail, func(d input.Detail) bool { return d.Test == input.PCR })
		soonAfter := latest < p.Date && p.Date <= latest+retestWithin
		if hasPCR && soonAfter && !c.draft.Has(input.Pools, p.Date) {
			c.warn(warning.FiledAsNewSamples, b.aboutPeople(p.PersonIDs, p.Date),
				"%s: the results of %s count toward the next round, as new samples of %s; if they are retests that %s asked for, give them that date",
				b.Source, p.Date, phrase.IDs(p.PersonIDs), phrase.Round(latest))
		}
	}
	return nil
}
