package replay

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gtpipe/gtpipe/eventlog"
)

// checkLoads checks what a decision says of viral loads, of the assay and of the bench.
func (s *steps) checkLoads(context.Context) error {
	logged, now := s.logged.GetLoads(), s.recomputed.GetLoads()
	err := same(s.at("whether it has viral loads"), logged != nil, s.round.HasLevels())
	if err != nil || now == nil || s.chaotic {
		return err
	}
	return cmp.Or(
		s.vector(s.at("concern"), logged.GetConcern(), now.GetConcern()),
		sameList(s.at("people with a Ct"), logged.GetFlagged(), now.GetFlagged()),
		s.numbers(s.at("estimated Cts"), widen(logged.GetCt(), logged.GetCtLow(), logged.GetCtHigh()), widen(now.GetCt(), now.GetCtLow(), now.GetCtHigh())),
		s.numbers(s.at("what was learned of the assay"),
			slices.Concat([]float64{logged.GetDetectionLimit(), logged.GetDilution()}, logged.GetScatters(), logged.GetLimits(), logged.GetGaps()),
			slices.Concat([]float64{now.GetDetectionLimit(), now.GetDilution()}, now.GetScatters(), now.GetLimits(), now.GetGaps())),
		s.checkMishaps(logged, now),
	)
}

// checkMishaps checks the mishaps that a decision names, and the rates that it hands to the next round.
func (s *steps) checkMishaps(logged, now *eventlog.Loads) error {
	loggedNames, loggedNumbers := flattenMishaps(logged)
	names, numbers := flattenMishaps(now)
	return cmp.Or(sameList(s.at("mishaps"), loggedNames, names), s.numbers(s.at("probabilities and rates of mishaps"), loggedNumbers, numbers))
}

// flattenMishaps returns the texts and the numbers of a decision's mishaps and rates. The mishaps
// are put in the order of their texts, because rounding can change the order of their probabilities.
func flattenMishaps(loads *eventlog.Loads) (names []string, numbers []float64) {
	nameOf := func(m *eventlog.Mishap) string {
		return fmt.Sprintf("%s %q %q %q", m.GetKind(), m.GetPool(), m.GetOtherPool(), m.GetPerson())
	}
	byName := func(a, b *eventlog.Mishap) int { return cmp.Compare(nameOf(a), nameOf(b)) }
	for _, m := range slices.SortedFunc(slices.Values(loads.GetMishaps()), byName) {
		names, numbers = append(names, nameOf(m)), append(numbers, float64(m.GetProbability()))
	}
	for _, rate := range loads.GetRates() {
		names = append(names, rate.GetKind())
		numbers = append(numbers, rate.GetEvents(), rate.GetChances(), rate.GetTotalEvents(), rate.GetTotalChances())
	}
	return names, append(numbers, loads.GetBackground())
}

func widen(lists ...[]float32) (all []float64) {
	for _, x := range slices.Concat(lists...) {
		all = append(all, float64(x))
	}
	return all
}
