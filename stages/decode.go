package stages

import (
	"cmp"
	"context"

	"github.com/gtpipe/gtpipe/eventlog"
)

// Decode decodes the round whose prior is event seq, and logs every iteration
// and then the decision, or else a failure. It does nothing for a prior that
// is not waiting, so a repeated message is harmless. After an error the prior
// is abandoned, and Prior starts the round again.
func (s *Stages) Decode(ctx context.Context, seq uint64) error {
	s.working.Lock()
	defer s.working.Unlock()
	a := s.attempt
	if a == nil || a.seq != seq {
		return nil
	}
	s.attempt = nil
	return s.logFailure(ctx, a.round.Spec, a.prior.GetProvenance().GetBasis(), s.decode(ctx, a))
}

func (s *Stages) decode(ctx context.Context, a *attempt) error {
	log, date := s.config.Log, a.round.Date
	recorder := newRecorder(log, date)
	decoded, err := a.round.Decode(ctx, a.prior.GetProbability(), a.process, func(it *eventlog.Iteration) error {
		it.Prior = a.seq
		s.report(Progress{Date: date, Iteration: int(it.GetNumber())})
		return recorder.add(it)
	})
	err = cmp.Or(recorder.wait(), err)
	if err != nil {
		return err
	}
	decision, state := decoded.Decision, decoded.State
	decision.Prior, decision.Provenance, decision.PeopleAt = a.seq, a.prior.GetProvenance(), a.peopleAt
	decision.Revision = uint32(len(log.View().Entries(eventlog.TypeDecision, date)) + 1)
	_, err = log.Append(func(appender *eventlog.Appender) {
		decision.Iterations = recorder.finish(appender)
		if state != nil {
			state.Prior = a.seq
			decision.State = appender.Add(date, state).Seq
		}
		appender.Add(date, decision)
	})
	return err
}
