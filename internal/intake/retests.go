package intake

import (
	"maps"
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// checkRetests tells the sender which samples the PCRs are taken to be of, if the file does not say.
func (c *Change) checkRetests() error {
	b := c.batchOf(input.Status)
	if slices.Contains(b.given.Details, "sample_date") {
		return nil
	}
	retests := map[input.Day][]string{}
	newSamples := map[input.Day][]string{}
	for _, p := range b.pieces {
		tubes, err := cohort.EarlierTubes(c.drafted, p.Date)
		if err != nil {
			return err
		}
		for row := range p.Rows() {
			tube, isRetest := tubes[row.Person]
			switch {
			case row.Test != input.PCR || row.Ran != input.Undated:
			case isRetest:
				retests[tube.Date] = append(retests[tube.Date], row.Person)
			default:
				newSamples[p.Date] = append(newSamples[p.Date], row.Person)
			}
		}
	}
	for _, date := range slices.Sorted(maps.Keys(retests)) {
		c.warn(warning.FiledAsRetests, b.aboutPeople(retests[date], date),
			"%s: the tests of %s count as retests of the samples of %s; if they are of new samples, give their date as --sample-date",
			b.Source, phrase.IDs(retests[date]), date)
	}
	for _, date := range slices.Sorted(maps.Keys(newSamples)) {
		c.warnOfNewSamples(b, date, newSamples[date])
		err := c.warnOfOwedRetests(b, date, newSamples[date])
		if err != nil {
			return err
		}
	}
	return nil
}

// warnOfOwedRetests warns of PCRs that are taken for new samples of a date, although the retest of
// an earlier tube of the same person never came. The PCR may be that retest, run too late to be taken for one.
func (c *Change) warnOfOwedRetests(b *batch, date input.Day, people []string) error {
	if date <= input.FirstDay {
		return nil
	}
	// The list is of the day before, because a round of the date itself would settle the earlier doubt.
	list, err := cases.Read(c.view, date-1)
	if err != nil {
		return err
	}
	owedFor := map[string]input.Day{}
	for _, lapsed := range list.NeverRetested() {
		owedFor[lapsed.Person] = lapsed.Sample
	}
	for _, waiting := range list.Cases {
		// A disputed person is asked for a new sample, and so is a person whose own test was invalid.
		if waiting.State == cases.AwaitingRetest && !waiting.Disputed && waiting.Evidence != cases.InvalidTest {
			owedFor[waiting.Person] = waiting.Sample
		}
	}
	bySample := map[input.Day][]string{}
	for _, person := range people {
		sample := owedFor[person]
		if sample != input.Undated {
			bySample[sample] = append(bySample[sample], person)
		}
	}
	for _, sample := range slices.Sorted(maps.Keys(bySample)) {
		c.warn(warning.RetestOwed, b.aboutPeople(bySample[sample], sample),
			"%s: the tests of %s count as new samples of %s, but their samples of %s were never retested; if these tests are those retests, give %[4]s as --sample-date",
			b.Source, phrase.IDs(bySample[sample]), date, sample)
	}
	return nil
}

// warnOfNewSamples warns of PCRs that come soon after the latest round and are not taken for its retests.
func (c *Change) warnOfNewSamples(b *batch, date input.Day, people []string) {
	rounds := cohort.Rounds(c.drafted)
	rounds = slices.DeleteFunc(rounds, func(round input.Day) bool { return round > date && !cohort.HasRows(c.drafted, input.Results, round) })
	if len(rounds) == 0 {
		return
	}
	latest := rounds[len(rounds)-1]
	switch {
	case date <= latest || date > latest+cohort.RetestWithin:
	case cohort.HasRows(c.drafted, input.Results, latest):
		c.warn(warning.FiledAsNewSamples, b.aboutPeople(people, date),
			"%s: the results of %s count toward the next round, as new samples of %s; if they are retests that %s asked for, give them that date",
			b.Source, date, phrase.IDs(people), phrase.Round(latest))
	default:
		c.warn(warning.FiledAsNewSamples, b.aboutPeople(people, date),
			"%s: %s has no results yet; once it has, the tests of %s count as its retests wherever the pools call for one, and otherwise as new samples",
			b.Source, phrase.Round(latest), phrase.IDs(people))
	}
}

// checkAntigenDates warns of an antigen test that is given the date of a tube which was pooled on an earlier day.
// An antigen test is read at once from a swab of its own, and would explain the tube's pools by a later infection.
func (c *Change) checkAntigenDates() error {
	b := c.batchOf(input.Status)
	for _, p := range b.pieces {
		var people []string
		for i, detail := range p.Detail {
			if detail.Test == input.Antigen && detail.Ran > p.Date {
				people = append(people, p.PersonIDs[p.Person[i]])
			}
		}
		if len(people) == 0 || !slices.Contains(cohort.Rounds(c.drafted), p.Date) {
			continue
		}
		c.warn(warning.AntigenOfTube, b.aboutPeople(people, p.Date),
			"%s: the antigen tests of %s were done after %s, but have that round's date as the date of their samples; if they are of fresh swabs, retract this and leave the date of the sample out",
			b.Source, phrase.IDs(people), phrase.Round(p.Date))
	}
	return nil
}
