package intake

import (
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/phrase"
)

// addCloses closes the rounds that the submission names. Closing a round that is
// complete, or closed already, logs nothing.
func (c *Change) addCloses() error {
	rounds := c.dates(input.Results)
	for _, date := range c.sub.Close {
		if !slices.Contains(rounds, date) {
			return fmt.Errorf("closing %s %w: it has no results", phrase.Round(date), ErrConflict)
		}
	}
	for _, date := range rounds {
		named := slices.Contains(c.sub.Close, date)
		if !named && (!c.sub.CloseAll || c.staysDecided(date)) {
			continue
		}
		pools, err := cohort.ReadPools(c.drafted, date)
		if err != nil {
			return err
		}
		if named && len(pools.Missing) == len(pools.Result) {
			return fmt.Errorf("closing %s %w: none of its results belongs to a known pool", phrase.Round(date), ErrConflict)
		}
		if len(pools.Missing) > 0 && !pools.Closed {
			c.after = append(c.after, event{date, &eventlog.Close{Actor: c.sub.Actor}})
		}
	}
	return nil
}

// staysDecided reports whether a round is decided, and keeps the pools and results that
// it was decided on. Such a round needs no closing, so CloseAll need not read its rows.
func (c *Change) staysDecided(date input.Day) bool {
	_, hasNews := round.Touched(c.drafted, date)
	return !hasNews && cohort.Outcome(c.view, date).Type == eventlog.TypeDecision
}

// addRetries asks for rounds to be decoded again. If an earlier retry is still waiting, nothing is logged.
func (c *Change) addRetries() error {
	for _, date := range c.sub.Retry {
		outcome := cohort.Outcome(c.view, date)
		if outcome.Seq == 0 || outcome.Type == eventlog.TypeWithdrawal {
			return fmt.Errorf("retrying %s %w: it has neither failed nor been decoded", phrase.Round(date), ErrConflict)
		}
		retryWaiting := c.view.Last(eventlog.TypeRetry, date).Seq > outcome.AsOf
		if !retryWaiting {
			c.after = append(c.after, event{date, &eventlog.Retry{Actor: c.sub.Actor}})
		}
	}
	return nil
}
