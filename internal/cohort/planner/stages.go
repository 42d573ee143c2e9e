package planner

import (
	"slices"

	"github.com/gtpipe/gtpipe/calls"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/internal/cohort/round"
	"github.com/gtpipe/gtpipe/internal/maths/riskpools"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// newStages describes a foreseen round's lab and families, for computing what a plan is expected to cost.
func newStages(r *round.Round, then riskpools.Then, shape sdk.Shape) *riskpools.Stages {
	channel := r.Channel()
	return &riskpools.Stages{
		Then: then, Channel: channel, Catch: r.Catch(channel), Shape: round.ShapeOf(shape), NoCts: !r.HasLevels(),
		Thresholds:       calls.Thresholds{Positive: r.Settings.PositiveThreshold, Retest: r.Settings.RetestThreshold},
		TransfersPerTest: r.Settings.TransfersPerTest, Family: r.Side.Family, SharedRisk: sharedRisk(r),
	}
}

// sharedRisk estimates how much cases cluster in families, from the people whom the round before tested.
func sharedRisk(r *round.Round) float64 {
	if r.Side.Family == nil {
		return 0
	}
	probability := slices.Repeat([]float32{-1}, len(r.People))
	if r.Previous != nil {
		called := r.Previous.UnpackCalls()
		for before, now := range canonical.Places(r.Previous.People, r.People) {
			if now != canonical.Absent && called[before] != calls.Untested {
				probability[now] = r.Previous.GetProbability()[before]
			}
		}
	}
	return riskpools.SharedRisk(r.Side.Family, probability)
}
