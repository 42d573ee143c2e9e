package daemon

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/stages"
)

// Refused reports whether an error is the fault of what was sent, so that
// sending it again would not help. The text of such an error may hold ids.
func Refused(err error) bool {
	return errors.As(err, new(*input.Error)) || errors.Is(err, stages.ErrConflict)
}

// noteInput logs and counts a submission. Of a refusal only the line is safe to log.
func (c *Cohort) noteInput(what string, sub stages.Submission, receipt stages.Receipt, err error) {
	logger := c.logger.With().Str("kind", what).Str("actor", sub.Actor).Logger()
	result := "logged"
	switch {
	case sub.DryRun || errors.Is(err, context.Canceled):
		return
	case Refused(err):
		result = "refused"
		event := logger.Warn()
		if fault := new(*input.Error); errors.As(err, fault) && (*fault).Line > 0 {
			event.Int("line", (*fault).Line)
		}
		event.Msg("input refused")
	case err != nil:
		result = "failed"
		event := logger.Error()
		// The reader puts the file's name into its errors.
		if errors.Is(err, eventlog.ErrWrite) || errors.Is(err, eventlog.ErrDamaged) || errors.Is(err, ErrUnavailable) {
			event.Err(err)
		}
		event.Msg("input not logged")
	case receipt.Events == 0:
		result = "unchanged"
		logger.Info().Msg("input changes nothing")
	default:
		event := logger.Info().Uint64("seq", receipt.Head.Seq).Int("warnings", len(receipt.Warnings))
		for _, b := range receipt.Batches {
			event.Uint64("batch", b.Seq).Int("added", b.Added).Int("changed", b.Changed).Int("dropped", b.Dropped)
		}
		event.Msg("input logged")
	}
	c.daemon.metrics.inputs.WithLabelValues(c.name, what, result).Inc()
}

// watch logs and counts the outcomes after event seq, until the cohort closes.
func (c *Cohort) watch(seq uint64) {
	for view, entry := range c.entries(c.life, seq) {
		if entry.Type == eventlog.TypeConfirmation {
			c.timer.take(entry.Date)
		}
		if !isOutcome(entry.Type) {
			continue
		}
		if record, err := view.Read(entry.Seq); err != nil {
			c.logger.Error().Err(err).Msg("outcome unreadable")
		} else {
			c.noteOutcome(c.describe(record))
		}
	}
}

func (c *Cohort) noteOutcome(o Outcome) {
	m := c.daemon.metrics
	m.outcomes.WithLabelValues(c.name, o.Type.String()).Inc()
	logger := c.logger.With().Stringer("date", o.Date).Uint64("seq", o.Seq).Stringer("head", o.Hash).Logger()
	began, timed := c.timer.take(o.Date)
	switch o.Type {
	case eventlog.TypeFailure:
		logger.Error().Str("reason", o.Reason).Msg("round failed")
	case eventlog.TypeWithdrawal:
		logger.Warn().Str("reason", o.Reason).Msg("round withdrawn")
	default:
		codes := []string{}
		for _, w := range o.Warnings {
			codes = append(codes, string(w.Code))
			m.warnings.WithLabelValues(c.name, string(w.Code)).Inc()
		}
		if timed {
			m.roundSeconds.WithLabelValues(c.name).Observe(max(o.Time.Sub(began), 0).Seconds())
		}
		logger.Info().Int("revision", o.Revision).Int("positive", o.Counts.Positive).Int("retest", o.Counts.Retest).Strs("warnings", codes).
			Str("denoiser", o.Denoiser.Name).Str("sha256", o.Denoiser.SHA256).Msg("round decoded")
	}
}

// noteStall logs when decoding stops and when it goes on. Only the patrol calls it.
func (c *Cohort) noteStall() {
	stall := c.pipeline.Stalled()
	if stall != nil && !c.stalled {
		c.logger.Error().Err(stall).Msg("decoding paused")
	} else if stall == nil && c.stalled {
		c.logger.Info().Msg("decoding resumed")
	}
	c.stalled = stall != nil
}

// roundTimer remembers when the work on each round began.
type roundTimer struct {
	mu    sync.Mutex
	began map[input.Day]time.Time
}

func (t *roundTimer) note(p stages.Progress) {
	if p.Iteration > 0 {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.began == nil {
		t.began = make(map[input.Day]time.Time)
	}
	t.began[p.Date] = time.Now()
}

func (t *roundTimer) take(date input.Day) (time.Time, bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	began, ok := t.began[date]
	delete(t.began, date)
	return began, ok
}
