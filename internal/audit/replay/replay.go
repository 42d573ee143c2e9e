// Package replay recomputes a log's decisions and invitations from its inputs, to check them or
// to see what other settings would have made of them. It never writes.
package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// Options say what to replay.
type Options struct {
	// Date, if set, selects one round.
	Date *input.Day
	// Strict has a call or an invitation's reason that differs end to end count as a divergence. With Date
	// it also replays the rounds that lead up to it, and reports those that fail.
	Strict bool
	// Progress, if set, is told of each round as its turn comes.
	Progress func(input.Day)
}

func (o Options) selects(date input.Day) bool { return o.Date == nil || *o.Date == date }

func (o Options) report(date input.Day) {
	if o.Progress != nil {
		o.Progress(date)
	}
}

// ErrNoRound is wrapped by the error for a date on which nothing was decided.
var ErrNoRound = errors.New("the log has no decision")

// Run recomputes every decision, confirmation, withdrawal and invitation in view,
// superseded ones included. Each step starts from its logged inputs, so that a difference
// shows where it arose; then each decision is made from the inputs alone.
// A divergence goes into the report; an error means that the log could not be read.
func Run(ctx context.Context, view eventlog.View, plugins host.Config, opts Options) (*Report, error) {
	head, err := view.Head()
	if err != nil {
		return nil, err
	}
	denoisers := NewDenoisers(plugins)
	defer denoisers.Close()
	report := &Report{Head: head, Tolerance: Tolerance, Checks: []Check{}}
	lineage := newLineage(view, opts)
	for _, entry := range view.Since(0) {
		replay, ok := replayers[entry.Type]
		if leadsUp := opts.Strict && lineage.heirs[entry.Seq] > 0; !ok || !opts.selects(entry.Date) && !leadsUp {
			continue
		}
		opts.report(entry.Date)
		c := &checker{view: view, entry: entry, denoisers: denoisers, lineage: lineage, strict: opts.Strict, Check: Check{Event: entry.Seq, Type: entry.Type, Date: entry.Date, Gaps: []Gap{}}}
		err := replay(c, ctx)
		if errors.As(err, &c.Divergence) {
			err = nil
		}
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		if check := c.conclude(); opts.selects(entry.Date) || check.Verdict == Unchecked || check.Verdict == Diverged {
			report.Checks = append(report.Checks, check)
		}
	}
	if report.Unsettled, err = unsettled(view, opts); err != nil {
		return nil, err
	}
	if opts.Date != nil && len(report.Checks)+len(report.Unsettled) == 0 {
		return nil, NoRound(view, *opts.Date)
	}
	report.conclude()
	return report, nil
}

var replayers = map[eventlog.Type]func(*checker, context.Context) error{
	eventlog.TypeDecision:     (*checker).decision,
	eventlog.TypeConfirmation: (*checker).confirmation,
	eventlog.TypeWithdrawal:   (*checker).withdrawal,
	eventlog.TypeInvitation:   (*checker).invitation,
}

// Concluded returns, in order, the dates that have a decision, a failure or a withdrawal.
func Concluded(view eventlog.View) (dates []input.Day) {
	for _, typ := range []eventlog.Type{eventlog.TypeDecision, eventlog.TypeFailure, eventlog.TypeWithdrawal} {
		dates = append(dates, view.Dates(typ, input.Undated, input.LastDay)...)
	}
	slices.Sort(dates)
	return slices.Compact(dates)
}

// NoRound returns an ErrNoRound that says what took a date's calls away, or
// else which dates have decisions.
func NoRound(view eventlog.View, date input.Day) error {
	if outcome := cohort.Outcome(view, date); outcome.Type == eventlog.TypeFailure || outcome.Type == eventlog.TypeWithdrawal {
		record, err := view.Read(outcome.Seq)
		return cmp.Or(err, fmt.Errorf("%w for %s: its outcome is the %s in event %d (%s)", ErrNoRound, phrase.Round(date), outcome.Type, outcome.Seq,
			phrase.Printable(cmp.Or(record.GetFailure().GetCause(), record.GetWithdrawal().GetReason()))))
	}
	switch dates := cohort.Decided(view); {
	case len(dates) == 0:
		return fmt.Errorf("%w yet", ErrNoRound)
	case len(dates) == 1:
		return fmt.Errorf("%w for %s, only for %s", ErrNoRound, phrase.Round(date), phrase.Round(dates[0]))
	default:
		return fmt.Errorf("%w for %s; its %d rounds run from %s to %s", ErrNoRound, phrase.Round(date), len(dates), dates[0], dates[len(dates)-1])
	}
}

// unsettled returns the rounds whose standing outcome is not a decision that
// takes every input into account. Rounds that only wait for results are in order.
func unsettled(view eventlog.View, opts Options) ([]Unsettled, error) {
	dates := slices.Concat(cohort.Rounds(view), cohort.Decided(view))
	slices.Sort(dates)
	found := []Unsettled{}
	for _, date := range slices.Compact(dates) {
		if !opts.selects(date) {
			continue
		}
		why, err := WhyUnsettled(view, date)
		if err != nil {
			return nil, err
		}
		if why != "" {
			found = append(found, Unsettled{Date: date, Reason: why})
		}
	}
	return found, nil
}

// WhyUnsettled says why a round's calls are out of date or lacking, or nothing
// if they are current or the round is waiting for results.
func WhyUnsettled(view eventlog.View, date input.Day) (string, error) {
	outcome := cohort.Outcome(view, date)
	touched, news := round.Touched(view, date)
	switch {
	case outcome.Type == eventlog.TypeDecision && news:
		return fmt.Sprintf("its decision, event %d, is out of date: it does not take event %d into account", outcome.Seq, touched), nil
	case outcome.Type == eventlog.TypeFailure:
		record, err := view.ReadAs(outcome.Seq, eventlog.TypeFailure)
		return fmt.Sprintf("it has no calls, since event %d says that it failed: %s", outcome.Seq, record.GetFailure().GetCause()), err
	case outcome.Type == eventlog.TypeDecision:
		return "", nil
	}
	pools, err := cohort.ReadPools(view, date)
	if err != nil || !pools.Ready() {
		return "", err
	}
	return "it has its results, but no decision yet", nil
}
