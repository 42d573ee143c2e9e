package round

import (
	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/internal/maths/decoder"
	"github.com/gtpipe/gtpipe/internal/maths/levels"
)

// learned returns what the rounds before have shown of the assay and the bench.
func (s *Spec) learned() levels.Learned {
	if s.Previous == nil {
		return levels.Learned{}
	}
	return learnedIn(s.Previous.GetLoads())
}

// learnedIn reads what loggedFindings wrote.
func learnedIn(l *eventlog.Loads) levels.Learned {
	learned := levels.Learned{
		Limit: l.GetDetectionLimit(), Dilution: l.GetDilution(), Scatters: l.GetScatters(), Limits: l.GetLimits(), Gaps: l.GetGaps(),
		Background: l.GetBackground(),
	}
	for _, rate := range l.GetRates() {
		kind, known := levels.LearnedKind(rate.GetKind())
		if known {
			learned.Mishaps[kind] = levels.Tally{Events: rate.GetTotalEvents(), Chances: rate.GetTotalChances()}
		}
	}
	return learned
}

// loggedFindings returns what a decision logs of the assay and the bench.
func (r *Round) loggedFindings(f levels.Findings) *eventlog.Loads {
	learned := f.Learned
	loads := &eventlog.Loads{DetectionLimit: learned.Limit, Dilution: learned.Dilution, Scatters: learned.Scatters, Limits: learned.Limits, Gaps: learned.Gaps}
	if !r.HasMishaps() {
		return loads
	}
	loads.Background = learned.Background
	for kind := range levels.LearnedKinds {
		loads.Rates = append(loads.Rates, &eventlog.MishapRate{
			Kind: kind.String(), Events: f.Tallies[kind].Events, Chances: f.Tallies[kind].Chances,
			TotalEvents: learned.Mishaps[kind].Events, TotalChances: learned.Mishaps[kind].Chances,
		})
	}
	for _, m := range f.Mishaps {
		logged := &eventlog.Mishap{Kind: m.Kind.String(), Probability: float32(min(m.Probability, 1)), Pool: r.PoolIDs[m.Pool]}
		if m.Other != levels.None {
			logged.OtherPool = r.PoolIDs[m.Other]
		}
		if m.Person != levels.None {
			logged.Person = r.People[m.Person]
		}
		loads.Mishaps = append(loads.Mishaps, logged)
	}
	return loads
}

// Channel returns how the lab is expected to read, before the round's own results.
func (s *Spec) Channel() levels.Channel { return s.channel(s.learned()) }

// ChannelAfter returns how the lab reads, going by what the round's decision has learned.
func (s *Spec) ChannelAfter(d *eventlog.Decision) levels.Channel {
	return s.channel(learnedIn(d.GetLoads()))
}

func (s *Spec) channel(learned levels.Learned) levels.Channel {
	channel := learned.Channel(decoder.WithRates(s.assay(), s.Settings.FalsePositive, s.Settings.FalseNegative))
	if s.HasMishaps() {
		return channel.WithMishaps(learned.Mishaps)
	}
	return channel
}
