package intake

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// unknownRows gathers the rows of a batch that name an unknown person or pool. One
// message reports them all, by the row that comes first in the file.
type unknownRows struct {
	count    int
	subjects warning.Subjects
	// code is that of the first row, unless a later row has a severe code and the first row has not.
	code warning.Code
	// cause describes the first row, whose line is subjects.Line.
	cause string
}

func (u *unknownRows) add(part canonical.Dated, row int, code warning.Code, format string, args ...any) {
	line := part.Row(row).Line
	isFirst := u.count == 0 || line < u.subjects.Line
	if isFirst {
		u.subjects.Line = line
		u.cause = fmt.Sprintf(format, args...)
	}
	if u.code.Severity() != warning.Severe && (isFirst || code.Severity() == warning.Severe) {
		u.code = code
	}
	u.count++
	if !slices.Contains(u.subjects.Dates, part.Date) {
		u.subjects.Dates = append(u.subjects.Dates, part.Date)
	}
}

// refusal returns the error that reports the rows.
func (u *unknownRows) refusal() *input.Error {
	err := &input.Error{File: u.subjects.File, Line: u.subjects.Line, Cause: u.cause}
	if u.count > 1 {
		err.Cause += " (and " + phrase.Count(u.count-1, "more such row") + ")"
	}
	return err
}

// checkPeopleAreListed compares every person in the submission with the list of people, if there is a list.
func (c *Change) checkPeopleAreListed() error {
	if len(c.batches) == 0 {
		return nil
	}
	listed, err := c.listedBy(input.LastDay)
	if err != nil || listed == nil {
		return err
	}
	for _, b := range c.batches {
		if b.given.Kind == input.People {
			c.checkLeavers(b, listed)
			continue
		}
		unknown, err := c.unlistedPeople(b, listed)
		if err != nil {
			return err
		}
		if unknown.count == 0 {
			continue
		}
		refusal := unknown.refusal()
		if c.sub.Strict {
			return refusal
		}
		w := warning.New(unknown.code, unknown.subjects, "%v; they count as a person without a family until they are listed", refusal)
		c.warnings = append(c.warnings, w.Plainly("%v; check the id", refusal))
	}
	return nil
}

// unlistedPeople finds the rows whose id is neither a listed person nor the barcode of a sample.
func (c *Change) unlistedPeople(b *batch, listed *input.Table) (unknownRows, error) {
	unknown := unknownRows{subjects: b.about()}
	for _, part := range b.parts {
		places := canonical.Places(part.PersonIDs, listed.PersonIDs)
		if !slices.Contains(places, canonical.Absent) {
			continue
		}
		samples, err := c.table(input.Samples, part.Date)
		if err != nil {
			return unknown, err
		}
		owners := cohort.Barcodes(samples)
		var tubes map[string]cohort.Tube
		if b.given.Kind == input.Status {
			tubes, err = cohort.EarlierTubes(c.drafted, part.Date)
			if err != nil {
				return unknown, err
			}
		}
		isUnknown := make([]bool, len(places))
		for i, id := range part.PersonIDs {
			isUnknown[i] = places[i] == canonical.Absent && owners[id] == "" && !tubes[id].ByBarcode
			if isUnknown[i] {
				unknown.subjects.People = append(unknown.subjects.People, id)
			}
		}
		for _, column := range [][]uint32{part.Person, part.Other} {
			for row, i := range column {
				if isUnknown[i] {
					unknown.add(part, row, warning.UnlistedPerson, "person %q is not on the list of people", part.PersonIDs[i])
				}
			}
		}
	}
	return unknown, nil
}

// checkPoolsAreKnown compares every result with its round's layout.
func (c *Change) checkPoolsAreKnown() error {
	b := c.batchOf(input.Results)
	if len(b.parts) == 0 {
		return nil
	}
	cohortHasPools := len(c.dates(input.Pools)) > 0
	unknown := unknownRows{subjects: b.about()}
	for _, part := range b.parts {
		layout, err := cohort.Layout(c.drafted, part.Date)
		if err != nil {
			return err
		}
		if layout.Table == nil {
			err = c.warnOfWaitingRound(b, part)
			if err != nil {
				return err
			}
		}
		for _, row := range cohort.MatchResults(layout.Table, part.Table).Stray {
			pool := part.GroupIDs[row]
			unknown.subjects.Pools = append(unknown.subjects.Pools, pool)
			switch {
			case layout.Table != nil:
				unknown.add(part, int(row), warning.UnknownPool,
					"pool %q is not in the pools%s (if it is no pool, declare it with --positive-control, --negative-control or --ignore-sample)",
					pool, forDate(part.Date))
			case part.Date == input.Undated && cohortHasPools:
				unknown.add(part, int(row), warning.UndatedResult, "the result of pool %q has no date, but the pools have; give --date", pool)
			default:
				unknown.add(part, int(row), warning.NoPoolsYet, "pool %q has a result, but there are no pools%s", pool, forDate(part.Date))
			}
		}
	}
	if unknown.count == 0 {
		return nil
	}
	// Until the cohort has some layout, there is nothing to show that a result is wrong.
	if c.sub.Strict && cohortHasPools {
		return unknown.refusal()
	}
	c.warn(unknown.code, unknown.subjects, "%v; the result is kept, and counts once its pool is known", unknown.refusal())
	return nil
}
