package intake

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/warning"
)

// misdatedWithin is how many days from a result's date a waiting round is looked for.
const misdatedWithin = 7

// warnOfWaitingRound looks at results whose date has no pools. It warns if a round of a nearby date is waiting
// for all of those results, as when a lab dates its file by the day of the run and not by the day of the samples.
func (c *Change) warnOfWaitingRound(b *batch, results canonical.Dated) error {
	if results.Date == input.Undated || results.Len() == 0 {
		return nil
	}
	for _, date := range c.drafted.Dates(eventlog.TypePools, max(results.Date-misdatedWithin, input.FirstDay), results.Date+misdatedWithin) {
		pools, err := cohort.ReadPools(c.drafted, date)
		if err != nil {
			return err
		}
		withThese := cohort.MatchResults(pools.Layout.Table, results.Table)
		answered := 0
		for pool, row := range withThese.Result {
			if row != canonical.Absent && pools.Result[pool] == canonical.Absent {
				answered++
			}
		}
		if answered < results.Len() {
			continue
		}
		about := b.about()
		about.Dates = []input.Day{results.Date, date}
		c.warn(warning.OtherRoundWaits, about,
			"%s: the results are dated %s, which has no pools, but the round of %s is waiting for these very pools; a result takes the date of its samples, so check the date",
			b.Source, results.Date, date)
		return nil
	}
	return nil
}
