package intake

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/warning"
)

// checkLeavers warns of leavers who are still members on the latest list of people,
// which happens when a list with a later date has them.
func (c *Change) checkLeavers(b *batch, latest *input.Table) {
	var members []string
	for _, p := range b.pieces {
		for i, place := range canonical.Places(p.PersonIDs, latest.PersonIDs) {
			if p.DetailOf(i).Left != input.Undated && latest.DetailOf(int(place)).Left == input.Undated {
				members = append(members, p.PersonIDs[i])
			}
		}
	}
	if len(members) > 0 {
		c.warn(warning.LeaverOverridden, b.aboutPeople(members),
			"%s has leavers whom a list of a later date keeps as members: %s; if they have left, send these rows with today's date",
			b.Source, phrase.IDs(members))
	}
}

// fewRounds is a number of decided rounds that the pipeline can look at again without a noticeable delay.
const fewRounds = 14

// checkJoiners looks at the people whom undated rows add to the list, and warns of
// newcomers without a date of joining.
//
// checkJoiners also sets b.keepsRounds if the rows change no family or risk of a past round.
// Otherwise a list that is sent every day would make the pipeline look at every past round every day.
func (c *Change) checkJoiners(b *batch, after *input.Table, diff canonical.Difference) error {
	decided := cohort.Decided(c.view)
	if len(decided) < 2 {
		return nil
	}
	lastOutcome := cohort.Outcome(c.view, decided[len(decided)-1])
	lastDecision, err := cohort.ReadDecision(c.view, lastOutcome.Seq)
	if err != nil {
		return err
	}
	var undatedJoiners []string
	addsDecodedPerson := false
	for _, i := range diff.Added {
		row := after.Row(int(i))
		_, decoded := lastDecision.Find(row.Person)
		if decoded {
			addsDecodedPerson = true
		} else if row.Joined == input.Undated {
			undatedJoiners = append(undatedJoiners, row.Person)
		}
	}
	if len(undatedJoiners) > 0 {
		c.warn(warning.UndatedJoiners, b.aboutPeople(undatedJoiners),
			"%s adds %s without a date, so earlier rounds list them as untested; a column joined keeps them out of those",
			b.Source, phrase.IDs(undatedJoiners))
	}
	if addsDecodedPerson || b.rewritesPast || len(b.parts) > 1 || len(decided) <= fewRounds {
		return nil
	}
	// A round that is being decoded may have people whom the last decision lacks.
	decoding, err := awaitsDecoding(c.view)
	b.keepsRounds = !decoding
	return err
}

// awaitsDecoding reports whether some round is ready and has inputs that its outcome has not seen.
func awaitsDecoding(view eventlog.View) (bool, error) {
	for _, date := range view.Dates(eventlog.TypeResults, input.Undated, input.LastDay) {
		_, hasNews := round.Touched(view, date)
		if !hasNews {
			continue
		}
		pools, err := cohort.ReadPools(view, date)
		if err != nil {
			return false, err
		}
		if pools.Ready() {
			return true, nil
		}
	}
	return false, nil
}
