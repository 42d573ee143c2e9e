package replay

import (
	"cmp"
	"context"
	"slices"
)

// checkLoads checks what a decision says of viral loads and of the assay.
func (s *steps) checkLoads(context.Context) error {
	logged, now := s.logged.GetLoads(), s.recomputed.GetLoads()
	if err := same(s.at("whether it has viral loads"), logged != nil, s.round.HasLevels()); err != nil || now == nil || s.chaotic {
		return err
	}
	return cmp.Or(
		s.vector(s.at("concern"), logged.GetConcern(), now.GetConcern()),
		sameList(s.at("people with a Ct"), logged.GetFlagged(), now.GetFlagged()),
		s.numbers(s.at("estimated Cts"), widen(logged.GetCt(), logged.GetCtLow(), logged.GetCtHigh()), widen(now.GetCt(), now.GetCtLow(), now.GetCtHigh())),
		s.numbers(s.at("what was learned of the assay"),
			slices.Concat([]float64{logged.GetDetectionLimit(), logged.GetDilution()}, logged.GetScatters(), logged.GetLimits(), logged.GetGaps()),
			slices.Concat([]float64{now.GetDetectionLimit(), now.GetDilution()}, now.GetScatters(), now.GetLimits(), now.GetGaps())),
	)
}

func widen(lists ...[]float32) (all []float64) {
	for _, x := range slices.Concat(lists...) {
		all = append(all, float64(x))
	}
	return all
}
