package replay

import (
	"context"
	"fmt"
	"math"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/plugins/host"
)

// Steps that start from logged values forgive a small difference each, and
// those can add up. So a decision is also made again from the inputs alone:
// with the denoiser's own answers, and the state that replay itself arrived at.
// While every step gives the logged bits, the two are one computation.

// EndToEndTolerance is the most by which a probability may then differ, in a strict replay.
const EndToEndTolerance = 0.001

// lineage holds what replay's own decisions hand to the next round, by the
// event of the logged one, where that may differ from the log's.
type lineage struct {
	own map[uint64]*round.Carry
	// heirs counts the decisions yet to be replayed that follow on from each.
	heirs map[uint64]int
}

func previousOf(view eventlog.View, e eventlog.Entry) uint64 {
	return cohort.Previous(view.At(e.AsOf), e.Date).Seq
}

// newLineage notes which decisions those that are selected follow on from,
// directly or not.
func newLineage(view eventlog.View, opts Options) lineage {
	l, entries := lineage{make(map[uint64]*round.Carry), make(map[uint64]int)}, view.Since(0)
	for i := len(entries) - 1; i >= 0; i-- {
		if e := entries[i]; e.Type == eventlog.TypeDecision && (opts.selects(e.Date) || opts.Strict && l.heirs[e.Seq] > 0) {
			l.heirs[previousOf(view, e)]++
		}
	}
	return l
}

// inherit returns replay's own predecessor of a decision, or nil if that is the log's.
func (l lineage) inherit(view eventlog.View, e eventlog.Entry) *round.Carry {
	previous := previousOf(view, e)
	carry := l.own[previous]
	if l.heirs[previous]--; l.heirs[previous] == 0 {
		delete(l.own, previous)
	}
	return carry
}

// endToEnd compares a decision with the one that follows from the inputs alone.
func (s *steps) endToEnd(ctx context.Context, inherited *round.Carry) error {
	if len(s.Gaps) > 0 || !s.inexact && inherited == nil {
		return nil
	}
	spec := s.round.Spec
	if inherited != nil {
		spec.Previous = inherited
	}
	own, err := decodeAfresh(ctx, s.view.At(s.entry.AsOf), spec, s.process)
	if err != nil {
		s.loseDenoiser(err)
		return nil
	}
	if s.lineage.heirs[s.Event] > 0 {
		s.lineage.own[s.Event] = own
	}
	logged, now, worst := s.logged.GetProbability(), own.GetProbability(), 0
	for i := range logged {
		if difference := math.Abs(float64(logged[i] - now[i])); difference > s.EndToEndDifference {
			s.EndToEndDifference, s.inexact, worst = difference, true, i
		}
	}
	switch s.ChangedCalls = cohort.Changes(s.logged, own.Decision); {
	case !s.strict:
	case len(s.ChangedCalls) > 0:
		first := s.ChangedCalls[0]
		return diverges(s.at("call from the inputs alone"), first.Person, first.Before, first.After)
	case s.EndToEndDifference > EndToEndTolerance:
		return diverges(s.at("probability from the inputs alone"), s.people[worst], logged[worst], now[worst])
	}
	return nil
}

func decodeAfresh(ctx context.Context, view eventlog.View, spec round.Spec, process *host.Process) (*round.Carry, error) {
	r, _, err := round.AssembleChecked(view, spec)
	if err != nil {
		return nil, err
	}
	return r.Try(ctx, process)
}

func describeChange(c cohort.Change) string {
	return fmt.Sprintf("%s: %s%s would be %s%s", c.Person, c.Before, inBrackets(c.ProbabilityBefore), c.After, inBrackets(c.ProbabilityAfter))
}
