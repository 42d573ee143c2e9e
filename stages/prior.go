package stages

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/phrase"
	"github.com/gtpipe/gtpipe/plugins/host"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// attempt is a round whose prior is logged and which is open in a denoiser.
type attempt struct {
	round   *round.Round
	process *host.Process
	prior   *eventlog.Prior
	// seq is the prior's event, and peopleAt the event that lists its people.
	seq, peopleAt uint64
}

// Step is what the prior stage did. Both fields are 0 if a round is still
// waiting to be decoded.
type Step struct {
	// Prior is the prior that was logged, to hand to Decode.
	Prior uint64
	// Settled is the last event of a log in which no round is left to decode.
	Settled uint64
}

// Prior logs the prior of the earliest round that needs decoding. On the way it
// confirms decisions that new events do not change, and withdraws those whose
// round is no longer complete. A denoiser's fault is logged as the round's
// failure; an error means that the work must be tried again.
func (s *Stages) Prior(ctx context.Context) (Step, error) {
	s.working.Lock()
	defer s.working.Unlock()
	if s.attempt != nil {
		return Step{}, nil
	}
	for s.failed == nil {
		if err := ctx.Err(); err != nil {
			return Step{}, err
		}
		view := s.config.Log.View().Recent()
		date, touched, ok := s.finder.next(view)
		if !ok {
			return Step{Settled: view.Seq()}, nil
		}
		if err := s.examine(ctx, view, date, touched); err != nil {
			return Step{}, err
		}
		if s.attempt != nil {
			return Step{Prior: s.attempt.seq}, nil
		}
	}
	return Step{}, s.failed
}

func (s *Stages) examine(ctx context.Context, view eventlog.View, date input.Day, touched uint64) error {
	pools, err := cohort.ReadPools(view, date)
	if err != nil {
		return err
	}
	if !pools.Ready() {
		return s.setAside(view, date, touched, pools)
	}
	delete(s.finder.incomplete, date)
	s.report(Progress{Date: date})
	spec, process, err := round.Prepare(ctx, view, date, s.host)
	if err == nil {
		err = s.begin(ctx, view, spec, process, pools)
	}
	// If the denoiser failed to start, the days that it reads are unknown. The failure
	// records the widest window, so that any new side input leads to another try.
	basis := &eventlog.Basis{AsOf: view.Seq(), ContactsFrom: int32(max(date-sdk.MaxDays, input.FirstDay))}
	return s.logFailure(ctx, spec, basis, err)
}

// setAside leaves a round until it has news again, and takes back its outcome.
func (s *Stages) setAside(view eventlog.View, date input.Day, touched uint64, pools *cohort.Pools) error {
	if outcome := cohort.Outcome(view, date); outcome.Seq != 0 && outcome.Type != eventlog.TypeWithdrawal {
		reason := "the round has no pools any more"
		if len(pools.Missing) > 0 {
			reason = "the round now lacks the results of " + phrase.Count(len(pools.Missing), "pool")
		}
		if _, err := s.append(date, &eventlog.Withdrawal{Basis: &eventlog.Basis{AsOf: view.Seq()}, Reason: reason}); err != nil {
			return err
		}
	}
	s.finder.incomplete[date] = touched
	return nil
}

// begin sets s.attempt, unless the round's last decision can be confirmed.
func (s *Stages) begin(ctx context.Context, view eventlog.View, spec round.Spec, process *host.Process, pools *cohort.Pools) error {
	r, err := round.Assemble(view, spec, pools)
	if err != nil {
		return err
	}
	// A new round's fingerprint is hashed while the denoiser works.
	provenance := sync.OnceValue(func() *eventlog.Provenance { return r.Provenance(s.config.Software) })
	go provenance()
	if confirmed, err := s.confirm(view, r.Date, provenance); confirmed || err != nil {
		return err
	}
	probability, err := process.Open(ctx, r.Side)
	if err != nil {
		return err
	}
	prior := r.Prior(probability, process.Shape())
	prior.Provenance = provenance()
	if r.Previous != nil && len(r.Previous.People) == len(r.People) {
		prior.PeopleAt = r.Previous.GetPeopleAt()
	} else {
		prior.People = eventlog.JoinIDs(r.People)
	}
	seq, err := s.append(r.Date, prior)
	if err != nil {
		return err
	}
	// The denoiser has these now, and they are most of a large round's memory.
	r.Side, r.Previous = nil, nil
	s.attempt = &attempt{round: r, process: process, prior: prior, seq: seq, peopleAt: prior.PeopleAt}
	if prior.PeopleAt == 0 {
		s.attempt.peopleAt = seq
	}
	return nil
}

// confirm logs that a round's decision still holds, if it does.
func (s *Stages) confirm(view eventlog.View, date input.Day, now func() *eventlog.Provenance) (bool, error) {
	last := cohort.Outcome(view, date)
	if last.Type != eventlog.TypeDecision || view.Last(eventlog.TypeRetry, date).Seq > last.AsOf {
		return false, nil
	}
	record, err := view.ReadAs(last.Seq, eventlog.TypeDecision)
	if err != nil || !bytes.Equal(record.GetDecision().GetProvenance().GetFingerprint(), now().GetFingerprint()) {
		return false, err
	}
	_, err = s.append(date, &eventlog.Confirmation{Basis: now().GetBasis(), Decision: last.Seq})
	return true, err
}

// logFailure logs cause as the round's failure. A cancellation, and a fault of the
// log or of the machine, say nothing about the round, and are returned without being logged.
func (s *Stages) logFailure(ctx context.Context, spec round.Spec, basis *eventlog.Basis, cause error) error {
	if cause == nil || ctx.Err() != nil || errors.Is(cause, eventlog.ErrWrite) || errors.Is(cause, eventlog.ErrDamaged) || errors.Is(cause, host.ErrMachine) {
		return cause
	}
	failure := &eventlog.Failure{Basis: basis, Denoiser: spec.Settings.Denoiser, Cause: strings.ToValidUTF8(cause.Error(), "?")}
	if _, err := s.append(spec.Date, failure); err != nil {
		return err
	}
	if s.config.StopOnFailure {
		s.failed = fmt.Errorf("%s failed: %w", phrase.Round(spec.Date), cause)
	}
	return nil
}

func (s *Stages) append(date input.Day, body eventlog.Body) (seq uint64, err error) {
	_, err = s.config.Log.Append(func(a *eventlog.Appender) { seq = a.Add(date, body).Seq })
	return seq, err
}
